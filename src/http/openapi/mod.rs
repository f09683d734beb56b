//! The OpenAPI document and its viewer.
//!
//! Most of the document is derived from the routes and the types of `packline_api`. The modules
//! here add what a derived schema cannot express, and what a generated client needs to be exact.

mod events;
mod operations;
mod schemas;
mod sessions;
mod viewer;

use axum::Router;
use axum::body::Bytes;
use axum::http::header;
use axum::routing::get;
use serde_json::{Value, json};
use utoipa::openapi::security::{Http, HttpAuthScheme, SecurityScheme};
use utoipa::openapi::{Info, OpenApi};

pub use operations::operations;

pub fn routes<S: Clone + Send + Sync + 'static>(derived: OpenApi) -> Router<S> {
    let json = Bytes::from(document(derived).to_string());
    let answer = ([(header::CONTENT_TYPE, "application/json")], json);
    viewer::routes().route("/openapi.json", get(async move || answer))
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
    schemas::reference_page_entries(schemas);
    schemas::remove_nulls_that_are_never_sent(schemas);
    // The snapshots come last, because their fields can be both absent and null.
    events::add_snapshots(schemas);
    document
}
