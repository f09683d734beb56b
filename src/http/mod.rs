//! The REST API. A handler reads the request, asks the engine and shapes the answer.

mod access;
mod batch;
mod body;
mod bulk;
mod events;
mod items;
mod jobs;
mod observe;
mod openapi;
mod operations;
mod outages;
mod params;
mod pictures;
mod problem;
mod server;
mod sessions;

use std::sync::Arc;
use std::time::Duration;

use axum::extract::State;
use axum::http::{HeaderValue, Method, StatusCode, Uri, header};
use axum::response::Response;
use axum::{Router, middleware};
use tokio::sync::Semaphore;
use tower::ServiceBuilder;
use utoipa_axum::router::OpenApiRouter;

pub use access::{Access, Tokens};
pub use server::serve;

use crate::engine::Engine;
use bulk::LargeBodies;
use problem::Problem;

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
    limits: Limits,
    large_bodies: LargeBodies,
    pictures: Arc<Semaphore>,
    metrics: observe::Metrics,
}

type Shared = State<Arc<App>>;
type Routes = OpenApiRouter<Arc<App>>;
type Result<T> = std::result::Result<T, Problem>;

fn router(engine: Arc<Engine>, access: Access, limits: Limits) -> Router {
    let app = Arc::new(App {
        engine,
        access,
        limits,
        large_bodies: LargeBodies::new(limits.large_bodies),
        pictures: Arc::new(Semaphore::new(pictures::MAX_AT_ONCE)),
        metrics: observe::Metrics::default(),
    });
    let (api, document) = Routes::new()
        .merge(sessions::routes())
        .merge(items::routes())
        .merge(jobs::routes())
        .merge(outages::routes())
        .merge(events::routes())
        .merge(pictures::routes())
        .merge(operations::routes())
        .split_for_parts();
    api.merge(openapi::routes(document))
        .merge(crate::web::router())
        .fallback(no_route)
        .method_not_allowed_fallback(wrong_method)
        .layer(
            ServiceBuilder::new()
                .map_response(forbid_sniffing)
                .layer(middleware::from_fn_with_state(app.clone(), observe::around)),
        )
        .with_state(app)
}

/// An answer holds users' text, so a browser must never take it for another type than it says.
fn forbid_sniffing(mut response: Response) -> Response {
    let nosniff = HeaderValue::from_static("nosniff");
    response.headers_mut().insert(header::X_CONTENT_TYPE_OPTIONS, nosniff);
    response
}

async fn no_route(uri: Uri) -> Problem {
    let detail = format!("there is no route {}: /docs lists them all", uri.path());
    Problem::new(StatusCode::NOT_FOUND, "no-route", detail)
}

async fn wrong_method(method: Method, uri: Uri) -> Problem {
    let detail = format!("{} does not take {method}: use a method in the Allow header", uri.path());
    Problem::new(StatusCode::METHOD_NOT_ALLOWED, "wrong-method", detail)
}
