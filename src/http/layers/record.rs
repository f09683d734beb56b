//! Counts each request in the metrics, and writes its line in the log.

use std::time::Instant;

use axum::extract::Request;
use axum::http::{HeaderValue, Method, header};
use axum::response::Response;
use tracing::Level;

use super::request_id;
use crate::http::metrics::{Route, method_name};
use crate::http::{Action, App, Caller, Problem};

/// This is longer than the path of any route. A client without a token can send a path of 64 KiB.
const MAX_PATH_BYTES: usize = 256;

/// The query and the headers stay out of the log, because a client may put a token there.
pub fn logged_path(request: &Request) -> &str {
    let path = request.uri().path();
    &path[..path.floor_char_boundary(MAX_PATH_BYTES)]
}

/// What the metrics and the log need to know about a request once it is answered.
pub struct Record {
    began: Instant,
    route: Route,
    request_id: HeaderValue,
    method: &'static str,
    /// The path is copied, because holding the `Uri` would keep hyper from reusing its read buffer.
    path: String,
    is_audited: bool,
}

impl Record {
    pub fn begin(request: &Request, action: Option<Action>) -> Self {
        Self {
            began: Instant::now(),
            route: Route::of(request),
            request_id: request_id::of(request),
            method: method_name(request.method()),
            path: logged_path(request).to_owned(),
            // The only PUT is a launcher's heartbeat, which would fill the log.
            is_audited: !request.method().is_safe()
                && request.method() != Method::PUT
                && action.is_some_and(Action::is_audited),
        }
    }

    pub fn finish(self, app: &App, response: &Response) {
        let Self { began, route, request_id, method, path, is_audited } = self;
        let (status, seconds) = (response.status(), began.elapsed().as_secs_f64());
        app.metrics.count(route, status, seconds);
        // The line has all the fields itself, so it is not put in the request's span.
        macro_rules! log_request {
            ($level:expr, $($further_fields:tt)+) => {
                tracing::event!(
                    parent: None,
                    $level,
                    request_id = request_id.to_str().unwrap_or_default(),
                    by = response.extensions().get().and_then(Caller::label),
                    method,
                    path,
                    status = status.as_u16(),
                    seconds,
                    $($further_fields)+
                )
            };
        }
        match response.extensions().get::<Problem>() {
            Some(Problem { code, document }) if status.is_server_error() => {
                log_request!(Level::WARN, code = code.name(), detail = document.detail, "failed");
            }
            Some(Problem { code, .. }) => log_request!(Level::INFO, code = code.name(), "refused"),
            None if is_audited => {
                // Only the location says what a request has created.
                let location = response.headers().get(header::LOCATION);
                log_request!(
                    Level::INFO,
                    location = location.and_then(|url| url.to_str().ok()),
                    "answered"
                );
            }
            None => log_request!(Level::DEBUG, "answered"),
        }
    }
}
