//! The layers through which every request passes, between the router and its handler.
//!
//! The layers and the router cost the busiest route about a quarter of its rate. A way past the
//! router won back 5%, and so did cheaper layers of our own. Neither pays for a second path through
//! the code.

mod access;
mod cors;
mod limits;
mod record;
mod request_id;
mod unread_body;

use std::sync::Arc;

use axum::Router;
use axum::extract::Request;
use axum::http::{HeaderValue, header};
use axum::middleware::{from_fn, from_fn_with_state};
use tower::ServiceBuilder;
use tower_http::ServiceBuilderExt;
use tower_http::trace::TraceLayer;
use tracing::Span;

use super::App;
use super::routes::RequiredActions;
use cors::CorsPolicy;
pub use limits::CountedConnection;
pub use request_id::new_request_id;

/// What the layers share.
struct LayerState {
    app: Arc<App>,
    actions: RequiredActions,
}

/// Puts the layers around every route. A request meets them from the first to the last.
pub fn apply(router: Router, app: Arc<App>, actions: RequiredActions) -> Router {
    let cors = CorsPolicy::new(&app.access.allowed_origins);
    let state = Arc::new(LayerState { app, actions });
    // `record` writes the request's one line in the log, so this layer only gives the span.
    let trace = TraceLayer::new_for_http().make_span_with(request_span);
    let trace = trace.on_request(()).on_response(()).on_failure(()).on_eos(());

    let layers = ServiceBuilder::new()
        .map_request(request_id::remove_if_unusable)
        .set_x_request_id(request_id::RandomRequestId)
        .propagate_x_request_id()
        .layer(trace)
        // An answer holds users' text, so a browser must not guess its media type.
        .override_response_header(
            header::X_CONTENT_TYPE_OPTIONS,
            HeaderValue::from_static("nosniff"),
        )
        // CORS comes before access: a preflight has no token, and a page must be able to read a 401.
        .option_layer(cors.map(|policy| from_fn_with_state(policy, cors::allow_listed_origins)))
        .layer(from_fn_with_state(state.clone(), record::count_and_log))
        .layer(from_fn(unread_body::drain_or_close))
        .layer(from_fn_with_state(state.clone(), access::check))
        .layer(from_fn_with_state(state, limits::enforce));
    router.layer(layers)
}

/// With the log level `debug`, each line that is logged during a request shows this span.
fn request_span(request: &Request) -> Span {
    tracing::debug_span!(
        "request",
        id = request_id::of(request).to_str().unwrap_or_default(),
        method = super::metrics::method_name(request.method()),
        path = record::logged_path(request),
    )
}
