//! A schema for each family of sessions, so that a client learns from `kind` which fields there are.

use packline_api::{Kind, PackRequest, SessionRequest, SessionView, SettingsView};
use serde_json::{Value, json};

use super::schemas::{Object, derived, reference, string_enum, tagged_union};

pub fn split_by_kind(schemas: &mut Value) {
    let settings = SessionRequest::default().settings_by_kind();
    let [packing_fields, mesh_fields] = [settings.packing, settings.mesh]
        .map(|settings| settings.into_iter().map(|(name, _)| name).collect::<Vec<_>>());
    // Only some meshes have hosts, and the events that earlier versions stored lack the others.
    let sometimes_absent = ["hosts", "host_timeout", "shares", "eviction_notice", "preemptible"];
    let is_always_there = |name: &&str| !sometimes_absent.contains(name);
    let always_in_a_mesh = Vec::from_iter(mesh_fields.iter().copied().filter(is_always_there));
    let mesh_schema = |whole: &Value| {
        Object::of(whole)
            .keeping(|name| !packing_fields.contains(&name) && name != "m")
            .requiring(&always_in_a_mesh)
            .with("kind", string_enum(&[Kind::Mesh]))
    };
    let packing_schema = |whole: &Value| {
        Object::of(whole)
            .keeping(|name| !mesh_fields.contains(&name))
            .requiring(&["m"])
            .with("kind", string_enum(&[Kind::Bins, Kind::Strip]))
    };
    let session = derived::<SessionView>();

    schemas["PackingSession"] = packing_schema(&session)
        .with("stats", reference("PackingStats"))
        .described("A session of bins or a strip. Settings that play no part in it are left out.");
    schemas["MeshSession"] = mesh_schema(&session)
        .with("stats", reference("MeshStats"))
        .described("A session that runs jobs.");
    schemas["MeshSettings"] =
        mesh_schema(&derived::<SettingsView>()).described("The settings of a mesh.");
    schemas["PackingSettings"] =
        packing_schema(&derived::<SettingsView>()).described("The settings of bins or a strip.");
    let is_for_a_list =
        |name: &str| !mesh_fields.contains(&name) && !["id", "keep_for"].contains(&name);
    schemas["PackRequest"] = Object::of(&derived::<PackRequest>())
        .keeping(is_for_a_list)
        .described("A list of items, with the settings of a packing session.");
    schemas["PackRequest"]["additionalProperties"] = false.into();
    schemas["PackRequest"]["examples"] =
        json!([{"container": [512, 512], "items": [{"size": [200, 180], "quantity": 3}]}]);
    let families = ["PackingSettings", "MeshSettings"];
    schemas["Settings"] = tagged_union(schemas, &families, "kind", "The settings of a session.");
    schemas["Session"] = tagged_union(
        schemas,
        &["PackingSession", "MeshSession"],
        "kind",
        "A session with its settings and how far it has come.",
    );
}
