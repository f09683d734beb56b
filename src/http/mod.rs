//! The REST API. A handler reads the request, asks the engine and shapes the answer.

mod access;
mod batch;
mod body;
mod closed_bin;
mod current_mesh;
mod entry;
mod events;
mod examples;
mod hosts;
mod items;
mod jobs;
mod large_bodies;
mod layers;
mod metrics;
mod openapi;
mod operations;
mod outages;
mod pack;
mod pages;
mod params;
mod pictures;
mod plain_text;
mod plan;
mod problem;
mod read;
mod routes;
mod server;
mod sessions;
mod single;
mod tokens;
mod usage;

use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::extract::State;
use axum::http::{Method, Uri};
use packline_api::ProblemCode as Code;
use tracing_appender::non_blocking::ErrorCounter;

use crate::engine::Engine;
use crate::fairness::SharedLimit;
pub use access::{Access, Origins, Tokens};
use access::{Action, Caller, NamedTokens};
use large_bodies::LargeBodies;
use problem::Problem;
use routes::Routes;
pub use server::{listen, serve};

#[derive(Clone, Copy, Debug)]
pub struct HttpLimits {
    pub body_bytes: usize,
    pub large_bodies: usize,
    pub buffered_bytes: usize,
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
    limits: HttpLimits,
    large_bodies: LargeBodies,
    /// Counts the connections on which a request has been authorized.
    connections: SharedLimit,
    metrics: metrics::Metrics,
}

impl App {
    pub fn new(
        engine: Arc<Engine>,
        access: Access,
        limits: HttpLimits,
        dropped_log_lines: ErrorCounter,
    ) -> Arc<Self> {
        Arc::new(Self {
            tokens: NamedTokens::new(engine.store().is_shared()),
            engine,
            access,
            limits,
            large_bodies: LargeBodies::new(&limits),
            connections: SharedLimit::new("max_connections", limits.connections),
            metrics: metrics::Metrics::new(dropped_log_lines),
        })
    }
}

type AppState = State<Arc<App>>;
type Result<T> = std::result::Result<T, Problem>;

fn router(app: Arc<App>) -> Router {
    let (api, document, actions) = Routes::new()
        .merge(sessions::routes())
        .merge(items::routes())
        .merge(pack::routes())
        .merge(plan::routes())
        .merge(read::routes())
        .merge(jobs::routes())
        .merge(hosts::routes())
        .merge(outages::routes())
        .merge(usage::routes())
        .merge(events::routes())
        .merge(pictures::routes())
        .merge(operations::routes())
        .merge(tokens::routes())
        .into_parts();
    let router = api
        .merge(openapi::routes(document))
        .merge(crate::web::router())
        .fallback(no_route)
        .method_not_allowed_fallback(wrong_method)
        .with_state(app.clone());
    layers::apply(router, app, actions)
}

async fn no_route(uri: Uri) -> Problem {
    let detail = format!("there is no route {}: /docs lists them all", uri.path());
    Problem::new(Code::NoRoute, detail)
}

async fn wrong_method(method: Method, uri: Uri) -> Problem {
    let detail = format!("{} does not take {method}: use a method in the Allow header", uri.path());
    Problem::new(Code::WrongMethod, detail)
}
