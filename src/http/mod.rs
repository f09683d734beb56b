//! The REST API. A handler reads the request, asks the engine and shapes the answer.

mod access;
mod batch;
mod body;
mod bulk;
mod code;
mod cors;
mod current_mesh;
mod events;
mod examples;
mod items;
mod jobs;
mod log;
mod metrics;
mod openapi;
mod operations;
mod outages;
mod params;
mod pictures;
mod plain_text;
mod problem;
mod routes;
mod server;
mod sessions;
mod tokens;
mod unread;

use std::sync::Arc;
use std::time::{Duration, Instant};

use axum::extract::{Request, State};
use axum::http::{HeaderValue, Method, Uri, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use axum::{Router, middleware};
use tokio::sync::Semaphore;
use tracing_appender::non_blocking::ErrorCounter;

pub use access::{Access, Tokens};
pub use cors::Origins;
pub use server::serve;

use crate::engine::Engine;
use access::{Action, Caller, NamedTokens};
use bulk::LargeBodies;
use code::Code;
use problem::Problem;
use routes::{Needs, Routes};

#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub body_bytes: usize,
    pub large_bodies: usize,
    pub json_depth: usize,
    pub connections: usize,
    pub header_time: Duration,
    pub body_time: Duration,
    pub send_time: Duration,
}

/// What every handler shares.
pub struct App {
    engine: Arc<Engine>,
    access: Access,
    tokens: Arc<NamedTokens>,
    limits: Limits,
    large_bodies: LargeBodies,
    pictures: Arc<Semaphore>,
    metrics: metrics::Metrics,
}

impl App {
    pub fn new(
        engine: Arc<Engine>,
        access: Access,
        limits: Limits,
        dropped_log_lines: ErrorCounter,
    ) -> Arc<Self> {
        Arc::new(Self {
            tokens: NamedTokens::new(engine.store().is_shared()),
            engine,
            access,
            limits,
            large_bodies: LargeBodies::new(limits.large_bodies),
            pictures: Arc::new(Semaphore::new(pictures::MAX_AT_ONCE)),
            metrics: metrics::Metrics::new(dropped_log_lines),
        })
    }
}

type Shared = State<Arc<App>>;
type Result<T> = std::result::Result<T, Problem>;

fn router(app: Arc<App>) -> Router {
    let (api, document, needs) = Routes::new()
        .merge(sessions::routes())
        .merge(items::routes())
        .merge(jobs::routes())
        .merge(outages::routes())
        .merge(events::routes())
        .merge(pictures::routes())
        .merge(operations::routes())
        .merge(tokens::routes())
        .into_parts();
    let origins = app.access.allowed_origins.clone();
    let router = api
        .merge(openapi::routes(document))
        .merge(crate::web::router())
        .fallback(no_route)
        .method_not_allowed_fallback(wrong_method)
        .layer(middleware::from_fn_with_state((app.clone(), Arc::new(needs)), around))
        .with_state(app);
    cors::allow(origins, router)
}

/// What happens around every handler. It is one layer because each would cost a request several
/// allocations.
async fn around(
    State((app, needs)): State<(Arc<App>, Arc<Needs>)>,
    mut request: Request,
    next: Next,
) -> Response {
    let (began, action) = (Instant::now(), needs.of(&request));
    let (mut entry, route) = (log::Entry::of(&request, action), metrics::Route::of(&request));
    let body = unread::Watch::of(&mut request);

    let answer = answer_if_allowed(&app, action, request, next, &mut entry).await;
    let mut response = answer.unwrap_or_else(IntoResponse::into_response);

    body.drain_or_close(&mut response).await;
    forbid_sniffing(&mut response);
    let seconds = began.elapsed().as_secs_f64();
    app.metrics.count(route, response.status(), seconds);
    entry.write(&mut response, seconds);
    response
}

async fn answer_if_allowed(
    app: &App,
    action: Option<Action>,
    mut request: Request,
    next: Next,
    entry: &mut log::Entry,
) -> Result<Response> {
    let is_read = request.method().is_safe();
    let identify = app.access.identify(request.uri().path(), request.headers(), &app.tokens);
    let caller = identify.await?;
    if let Some(caller) = &caller {
        entry.caller = Some(caller.clone());
        access::authorize(caller, action, &mut request).await?;
        request.extensions_mut().insert(caller.clone());
    }
    let response = match caller {
        Some(caller) if is_read => caller.until_revoked(next.run(request)).await,
        // A write that has begun is answered, or its client could not know whether it happened.
        _ => next.run(request).await,
    };
    Ok(app.large_bodies.limit_answer(response, is_read).await)
}

/// An answer holds users' text, so a browser must never take it for another type than it says.
fn forbid_sniffing(response: &mut Response) {
    let nosniff = HeaderValue::from_static("nosniff");
    response.headers_mut().insert(header::X_CONTENT_TYPE_OPTIONS, nosniff);
}

async fn no_route(uri: Uri) -> Problem {
    let detail = format!("there is no route {}: /docs lists them all", uri.path());
    Problem::new(Code::NoRoute, detail)
}

async fn wrong_method(method: Method, uri: Uri) -> Problem {
    let detail = format!("{} does not take {method}: use a method in the Allow header", uri.path());
    Problem::new(Code::WrongMethod, detail)
}
