//! A schema for each family of sessions, so that a client learns from `kind` which fields there are.

use packline_api::{Kind, SessionRequest, SessionView, SettingsView};
use serde_json::Value;

use super::schemas::{Object, derived, reference, tagged_union, words};

pub fn split_by_kind(schemas: &mut Value) {
    let settings = SessionRequest::default().settings_by_kind();
    let [of_packing, of_mesh] = [settings.packing, settings.mesh]
        .map(|settings| settings.into_iter().map(|(name, _)| name).collect::<Vec<_>>());
    let mesh = |whole: &Value| {
        Object::of(whole)
            .keeping(|name| !of_packing.contains(&name) && name != "m")
            .requiring(&of_mesh)
            .with("kind", words(&[Kind::Mesh]))
    };
    let session = derived::<SessionView>();

    schemas["PackingSession"] = Object::of(&session)
        .keeping(|name| !of_mesh.contains(&name))
        .requiring(&["m"])
        .with("kind", words(&[Kind::Bins, Kind::Strip]))
        .with("stats", reference("PackingStats"))
        .described("A session of bins or a strip. Settings that play no part in it are left out.");
    schemas["MeshSession"] =
        mesh(&session).with("stats", reference("MeshStats")).described("A session that runs jobs.");
    schemas["MeshSettings"] = mesh(&derived::<SettingsView>()).described("The settings of a mesh.");
    schemas["Session"] = tagged_union(
        schemas,
        &["PackingSession", "MeshSession"],
        "kind",
        "A session with its settings and how far it has come.",
    );
}
