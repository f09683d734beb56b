//! What happens around every request: its id, the access check, its metrics and its log line.

use std::time::Instant;

use axum::extract::{MatchedPath, Request, State};
use axum::http::{HeaderName, HeaderValue, Method};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use prometheus_client::encoding::EncodeLabelSet;
use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use prometheus_client::registry::Registry;

use super::{Problem, Shared};

const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");

/// Labels come from the program's own short lists, never from the request's text.
#[derive(Clone, Debug, PartialEq, Eq, Hash, EncodeLabelSet)]
struct Route {
    method: &'static str,
    route: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, EncodeLabelSet)]
struct Answer {
    status: u16,
    #[prometheus(flatten)]
    route: Route,
}

pub struct Metrics {
    requests: Family<Answer, Counter>,
    seconds: Family<Route, Histogram>,
}

impl Default for Metrics {
    fn default() -> Self {
        let seconds = || Histogram::new(exponential_buckets(0.000_25, 2.0, 16));
        Self { requests: Family::default(), seconds: Family::new_with_constructor(seconds) }
    }
}

impl Metrics {
    pub fn report(&self, registry: &mut Registry) {
        registry.register("requests", "Requests answered", self.requests.clone());
        registry.register("request_seconds", "Time until the answer begins", self.seconds.clone());
    }
}

pub async fn around(State(app): Shared, request: Request, next: Next) -> Response {
    let began = Instant::now();
    let id = request.headers().get(REQUEST_ID).filter(|id| is_plain(id.as_bytes())).cloned();
    let id = id.unwrap_or_else(new_request_id);
    let (uri, method) = (request.uri().clone(), method_label(request.method()));
    let route = request.extensions().get::<MatchedPath>().map_or("other", MatchedPath::as_str);
    let route = Route { method, route: route.to_owned() };

    let mut response = match app.access.check(&request) {
        Ok(()) => app.large_bodies.limit_answer(next.run(request).await, method == "GET").await,
        Err(problem) => problem.into_response(),
    };

    let (status, seconds) = (response.status().as_u16(), began.elapsed().as_secs_f64());
    app.metrics.seconds.get_or_create(&route).observe(seconds);
    app.metrics.requests.get_or_create(&Answer { status, route }).inc();

    // The query and the headers stay out of the log, because a client may put a token there.
    let (request_id, path) = (id.to_str().unwrap_or_default(), uri.path());
    match response.extensions().get::<Problem>() {
        Some(Problem { code, detail, .. }) if status >= 500 => {
            tracing::warn!(request_id, method, path, status, seconds, code, detail, "failed");
        }
        Some(Problem { code, .. }) => {
            tracing::info!(request_id, method, path, status, seconds, code, "refused");
        }
        None => tracing::debug!(request_id, method, path, status, seconds, "answered"),
    }

    response.headers_mut().insert(REQUEST_ID, id);
    response
}

pub fn new_request_id() -> HeaderValue {
    HeaderValue::try_from(format!("{:016x}", fastrand::u64(..))).expect("hex digits suit a header")
}

/// A proxy's id is kept if it can be logged and echoed as it stands.
fn is_plain(id: &[u8]) -> bool {
    let allowed = |byte: &u8| byte.is_ascii_alphanumeric() || b"-_.".contains(byte);
    (1..=64).contains(&id.len()) && id.iter().all(allowed)
}

fn method_label(method: &Method) -> &'static str {
    ["GET", "POST", "PATCH", "DELETE", "HEAD"]
        .into_iter()
        .find(|known| method == known)
        .unwrap_or("other")
}
