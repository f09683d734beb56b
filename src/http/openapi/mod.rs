//! The OpenAPI document and its viewer.
//!
//! The routes and the types of `wire` give most of it. The modules here add what their derived
//! schemas cannot say, and what a generated client needs to be exact.

mod events;
mod operations;
mod schemas;
mod sessions;

use axum::Router;
use serde_json::{Value, json};
use utoipa::openapi::security::{Http, HttpAuthScheme, SecurityScheme};
use utoipa::openapi::{Info, OpenApi};
use utoipa_swagger_ui::{Config, SwaggerUi};

pub use operations::operations;

pub fn routes<S: Clone + Send + Sync + 'static>(derived: OpenApi) -> Router<S> {
    // Without a validator the viewer asks nothing of another host.
    let viewer = Config::default().use_base_layout().validator_url("none");
    let docs = SwaggerUi::new("/docs").config(viewer);
    docs.external_url_unchecked("/openapi.json", document(derived)).into()
}

fn document(mut derived: OpenApi) -> Value {
    derived.info = Info::new("Packline", env!("CARGO_PKG_VERSION"));
    derived.info.description = Some(
        "On-line packing and job scheduling. Open a session, send one item or job a request, \
         and get at once a durable answer: a placement, or processors and a promised start."
            .into(),
    );
    let bearer = SecurityScheme::Http(Http::new(HttpAuthScheme::Bearer));
    derived.components.get_or_insert_default().add_security_scheme("token", bearer);
    operations::complete(&mut derived.paths);

    let mut document = json!(derived);
    schemas::remove_null_bodies(&mut document["paths"]);
    let schemas = &mut document["components"]["schemas"];
    sessions::split_by_kind(schemas);
    events::add(schemas);
    schemas::name_the_entries_of_pages(schemas);
    schemas::remove_nulls_that_are_never_sent(schemas);
    // After that, since a snapshot's fields can be both absent and null.
    events::add_snapshots(schemas);
    document
}
