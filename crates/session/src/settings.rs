//! The settings of a session, whatever its kind.

use packline_api::{Kind, SessionRequest, SettingsView};
use sha2::{Digest, Sha256};

use super::{Cause, MeshSettings, PackingSettings, RequestRefusal};

const MAX_ID_LENGTH: usize = 64;

/// Checked settings with every default filled in, so that equivalent requests give equal settings.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SessionSettings {
    Packing(PackingSettings),
    Mesh(MeshSettings),
}

impl SessionSettings {
    pub fn new(request: &SessionRequest) -> Result<Self, RequestRefusal> {
        if request.container.is_empty() && request.stock.is_none() && request.hosts.is_none() {
            let complaint = "has 0 numbers or is missing: give 1, 2 or 3 sides, or a stock";
            return Err(Cause::Invalid.of_field("container", complaint));
        }
        match request.kind {
            Some(Kind::Mesh) => MeshSettings::new(request).map(Self::Mesh),
            None if request.hosts.is_some() => MeshSettings::new(request).map(Self::Mesh),
            _ => PackingSettings::new(request).map(Self::Packing),
        }
    }

    pub fn view(&self) -> SettingsView {
        match self {
            Self::Packing(packing) => packing.view(),
            Self::Mesh(mesh) => mesh.view(),
        }
    }

    /// Checks that `request` asks for these settings. The refusal names the first setting that
    /// differs.
    pub(super) fn check_same(
        &self,
        id: &str,
        request: &SessionRequest,
    ) -> Result<(), RequestRefusal> {
        let requested = &match (self, Self::new(request)?) {
            (Self::Mesh(existing), Self::Mesh(_)) => {
                Self::Mesh(existing.settings_for_repeated_create(request)?)
            }
            (_, requested) => requested,
        };
        if self == requested {
            return Ok(());
        }
        Err(different_settings_error(id, [self, requested].map(Self::view)))
    }
}

impl PackingSettings {
    /// Reads the settings of a list that is packed without a session.
    pub fn of_whole_list(request: &SessionRequest) -> Result<Self, RequestRefusal> {
        let unused = [("id", request.id.is_some()), ("keep_for", request.keep_for.is_some())];
        if let Some((setting, _)) = unused.into_iter().find(|&(_, is_given)| is_given) {
            let complaint = "has no meaning here, since nothing is stored: leave it out";
            return Err(Cause::Invalid.of_field(setting, complaint));
        }
        let kind = request.kind.unwrap_or(Kind::Bins);
        if kind != Kind::Mesh
            && let SessionSettings::Packing(settings) =
                SessionSettings::new(&SessionRequest { kind: Some(kind), ..request.clone() })?
        {
            return Ok(settings);
        }
        Err(Cause::Invalid.of_field("kind", "is mesh, which takes no items: give bins or strip"))
    }
}

/// `views` are the existing settings and the requested ones.
pub(super) fn different_settings_error(id: &str, views: [SettingsView; 2]) -> RequestRefusal {
    let [existing, wanted] = views.map(|view| serde_json::json!(view));
    let views = [&existing, &wanted].into_iter().filter_map(|view| view.as_object());
    let keys = views.flat_map(|view| view.keys()).map(String::as_str);
    let name =
        ["kind", "hosts"].into_iter().chain(keys).find(|&name| existing[name] != wanted[name]);
    let name = name.unwrap_or("container");
    let detail = format!(
        "session {id:?} exists with {name} {}, not {}: choose another id, or delete it first",
        existing[name], wanted[name]
    );
    Cause::SessionExists.with_detail(detail).with_field("id")
}

/// Returns the id for a session that is created with an `Idempotency-Key`: the key itself if it is
/// a valid id, and otherwise its hash.
pub fn session_id_from_key(key: &str) -> String {
    if check_session_id(key).is_ok() {
        return key.to_owned();
    }
    Sha256::digest(key)[..16].iter().map(|byte| format!("{byte:02x}")).collect()
}

/// Checks that an id needs no escaping in a URL, a header or a file name.
pub fn check_session_id(id: &str) -> Result<(), RequestRefusal> {
    let allowed = |c: char| c.is_ascii_alphanumeric() || matches!(c, '.' | '_' | '-');
    if id.len() <= MAX_ID_LENGTH
        && id.starts_with(|c: char| c.is_ascii_alphanumeric())
        && id.chars().all(allowed)
    {
        return Ok(());
    }
    let shown: String = id.chars().take(MAX_ID_LENGTH + 1).collect();
    Err(Cause::Invalid.of_field(
        "id",
        format_args!(
            "is {shown:?}: give 1 to {MAX_ID_LENGTH} letters, digits, '.', '_' or '-', \
         starting with a letter or digit"
        ),
    ))
}
