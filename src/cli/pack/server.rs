//! Finds or creates the sessions that `pack --server` sends its items to.

use packline_api::{
    Decimal, Duration, Kind, Open, Rotate, SessionRequest, SettingsView, StockRequest, StockView,
};
use packline_client::Client;
use packline_lists::{ItemEquality, RetryIds};
use packline_session::{PackingSettings, check_session_id};

use super::remote::{RemotePlacer, with_pack_advice};
use crate::cli::Failure;

pub struct Server {
    client: Client,
    session: String,
    id_prefix: Option<String>,
    file_name: String,
    /// Whether the settings were read from the session, so that it need not be created.
    session_exists: bool,
}

/// Returns the request that would create a session with these settings.
fn request_for(settings: SettingsView) -> Result<SessionRequest, Failure> {
    let size_request =
        |StockView { id, size, count, cost, max_weight, tare, trim, .. }| StockRequest {
            id: Some(id),
            size,
            count: count.map(Decimal::from),
            cost: Some(cost),
            max_weight,
            tare,
            trim,
            _non_exhaustive: (),
        };
    Ok(SessionRequest {
        kind: Some(require_known("kind", &settings.kind)?),
        container: if settings.stock.is_some() { Vec::new() } else { settings.container },
        stock: settings.stock.map(|stock| stock.into_iter().map(size_request).collect()),
        algorithm: Some(settings.algorithm),
        m: settings.m.map(|m| u64::from(m).into()),
        p: settings.p,
        classes: settings.classes.map(|classes| u64::from(classes).into()),
        max_height: settings.max_height,
        resolution: settings.resolution,
        rotate: settings.rotate.map(|rotate| require_known("rotate", &rotate)).transpose()?,
        gap: settings.gap,
        trim: settings.trim,
        max_weight: settings.max_weight,
        max_bins: settings.max_bins.map(Decimal::from),
        max_open_bins: settings.max_open_bins.map(Decimal::from),
        support: settings.support,
        guillotine: settings.guillotine,
        keep_for: settings.keep_for.map(Duration),
        ..SessionRequest::default()
    })
}

fn require_known<T: Copy + std::fmt::Display>(
    setting: &str,
    value: &Open<T>,
) -> Result<T, Failure> {
    value.known().ok_or_else(|| {
        let value = value.to_string();
        Failure::failed(format!("the session's {setting} is {value:?}: upgrade this program"))
    })
}

impl Server {
    pub fn new(
        client: Client,
        session: &str,
        id_prefix: Option<String>,
        file_name: String,
    ) -> Result<Self, Failure> {
        check_session_id(session)
            .map_err(|refusal| Failure::usage(format!("--session: {refusal}")))?;
        Ok(Self {
            client,
            session: session.to_owned(),
            id_prefix,
            file_name,
            session_exists: false,
        })
    }

    /// Reads the session's settings. The inner failure says that there is no such session.
    pub fn existing_settings(&mut self) -> Result<Result<SessionRequest, Failure>, Failure> {
        match self.client.session(&self.session).get() {
            Ok(session) if session.settings.kind == Kind::Mesh => Err(Failure::usage(format!(
                "session {:?} is a mesh, which takes no items: name another",
                self.session
            ))),
            Ok(session) => {
                self.session_exists = true;
                request_for(session.into_inner().settings).map(Ok)
            }
            Err(error) if error.is_not_found() => Ok(Err(with_pack_advice(error))),
            Err(error) => Err(with_pack_advice(error)),
        }
    }

    /// Opens the session for a material, or for the whole list. The session is created, or must
    /// already have these settings.
    pub fn open(
        &self,
        material: Option<&str>,
        settings: SessionRequest,
    ) -> Result<RemotePlacer, Failure> {
        let id = material.map_or(self.session.clone(), |name| format!("{}-{name}", self.session));
        check_session_id(&id).map_err(|refusal| {
            Failure::usage(format!("--session is too long to take a material's name: {refusal}"))
        })?;
        let settings = SessionRequest { id: Some(id.clone()), ..settings };
        let parsed = PackingSettings::new(&settings).map_err(Failure::usage)?;
        if material.is_some() || !self.session_exists {
            self.client.create_session(&settings).map_err(with_pack_advice)?;
        }
        let rotate = settings.rotate.unwrap_or(Rotate::None);
        let equality = ItemEquality { lengths: parsed.lengths, weights: parsed.weights, rotate };
        let ids = RetryIds::new(self.id_prefix.clone(), &self.file_name, equality);
        RemotePlacer::open(self.client.session(&id), id, parsed.kind(), ids)
    }
}
