//! The layers through which every request passes, between the router and its handler.
//!
//! The layers and the router cost the busiest route about a fifth of its rate. A way past the router
//! won back 5%, which does not pay for a second path through the code.

mod access;
mod cors;
mod limits;
mod record;
mod request_id;
mod unread_body;

use std::sync::Arc;

use axum::Router;
use axum::extract::{Request, State};
use axum::http::{HeaderValue, header};
use axum::middleware::{Next, from_fn_with_state};
use axum::response::{IntoResponse, Response};
use tower::ServiceBuilder;
use tower_http::ServiceBuilderExt;
use tower_http::trace::TraceLayer;
use tracing::Span;

use super::routes::RequiredActions;
use super::{Action, App, Caller};
use crate::fairness::CallerId;
use cors::CorsPolicy;
pub use limits::CountedConnection;
use record::Record;
pub use request_id::new_request_id;
use unread_body::UnreadBody;

/// The state of [`admit_and_record`].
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
        .layer(from_fn_with_state(state, admit_and_record));
    router.layer(layers)
}

/// Our own steps share one layer, because each `from_fn` clones and boxes the services inside it for
/// every request.
async fn admit_and_record(
    State(state): State<Arc<LayerState>>,
    mut request: Request,
    next: Next,
) -> Response {
    let action = state.actions.of(&request);
    let record = Record::begin(&request, action);
    let body = UnreadBody::watch(&mut request);
    let mut response = match access::identify(&state.app, &mut request).await {
        Ok(caller) => {
            let mut response = run_as(&state.app, caller.as_ref(), action, request, next).await;
            // The log names the token.
            if let Some(caller) = caller.filter(|caller| !matches!(caller, Caller::Anonymous)) {
                response.extensions_mut().insert(caller);
            }
            response
        }
        Err(problem) => {
            // Only a dropped body can be drained.
            drop(request);
            problem.into_response()
        }
    };
    body.drain_or_close(&mut response).await;
    record.finish(&state.app, &response);
    response
}

/// Runs the request's handler, if the caller may call it and is within its limits. A path that is
/// open to all has no caller.
async fn run_as(
    app: &App,
    caller: Option<&Caller>,
    action: Option<Action>,
    mut request: Request,
    next: Next,
) -> Response {
    let mut holder = CallerId::NOBODY.without_session();
    if let Some(caller) = caller {
        holder = match access::admit(caller, action, &mut request).await {
            Ok(holder) => holder,
            Err(problem) => return problem.into_response(),
        };
        if let Some(refusal) = limits::count_connection(app, holder, &request) {
            return refusal;
        }
    }
    let is_read = request.method().is_safe();
    let response = match caller.filter(|_| is_read) {
        Some(caller) => Box::pin(caller.clone().until_revoked(next.run(request))).await,
        // A write that has begun is answered, or its client could not know if it happened.
        None => next.run(request).await,
    };
    app.large_bodies.limit_answer(response, holder, is_read)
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
