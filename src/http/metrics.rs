//! The metrics of requests.

use axum::extract::{MatchedPath, Request};
use axum::http::{Method, StatusCode};
use prometheus_client::encoding::EncodeLabelSet;
use prometheus_client::metrics::counter::{ConstCounter, Counter};
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use prometheus_client::registry::Registry;
use tracing_appender::non_blocking::ErrorCounter;

/// The labels of a request. Their values come from fixed lists and never from the request's text,
/// so the number of series is bounded.
#[derive(Clone, Debug, PartialEq, Eq, Hash, EncodeLabelSet)]
pub struct Route {
    method: &'static str,
    route: String,
}

impl Route {
    pub fn of(request: &Request) -> Self {
        let route = request.extensions().get::<MatchedPath>().map_or("other", MatchedPath::as_str);
        Self { method: method_name(request.method()), route: route.to_owned() }
    }
}

pub fn method_name(method: &Method) -> &'static str {
    let known = ["GET", "POST", "PUT", "PATCH", "DELETE", "HEAD"];
    known.into_iter().find(|known| method == known).unwrap_or("other")
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, EncodeLabelSet)]
struct AnswerLabels {
    status: u16,
    #[prometheus(flatten)]
    route: Route,
}

pub struct Metrics {
    requests: Family<AnswerLabels, Counter>,
    seconds: Family<Route, Histogram>,
    dropped_log_lines: ErrorCounter,
}

impl Metrics {
    pub fn new(dropped_log_lines: ErrorCounter) -> Self {
        // The buckets go from a quarter of a millisecond to 8 s.
        let histogram = || Histogram::new(exponential_buckets(0.000_25, 2.0, 16));
        let seconds: Family<_, _> = Family::new_with_constructor(histogram);
        Self { requests: Family::default(), seconds, dropped_log_lines }
    }

    pub fn count(&self, route: Route, status: StatusCode, seconds: f64) {
        self.seconds.get_or_create(&route).observe(seconds);
        self.requests.get_or_create(&AnswerLabels { status: status.as_u16(), route }).inc();
    }

    pub fn report(&self, registry: &mut Registry) {
        registry.register("requests", "Requests answered", self.requests.clone());
        registry.register("request_seconds", "Time until the answer begins", self.seconds.clone());
        registry.register(
            "dropped_log_lines",
            "Log lines lost because standard error was not read fast enough",
            ConstCounter::new(self.dropped_log_lines.dropped_lines() as u64),
        );
    }
}
