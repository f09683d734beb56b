//! A request's id and its line in the log.

use axum::extract::Request;
use axum::http::{HeaderName, HeaderValue, header};
use axum::response::Response;

use super::metrics::method_name;
use super::{Action, Caller, Problem};

const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");
/// Longer than the path of any route. A client without a token can send one of 64 KiB.
const MAX_PATH_BYTES: usize = 256;

/// What is kept of a request until it is answered.
pub struct Entry {
    id: HeaderValue,
    method: &'static str,
    /// A copy, because a `Uri` would keep hyper from using its read buffer again. The query and the
    /// headers stay out of the log, because a client may put a token there.
    path: Box<str>,
    is_audited: bool,
    pub caller: Option<Caller>,
}

impl Entry {
    pub fn of(request: &Request, action: Option<Action>) -> Self {
        let given = request.headers().get(REQUEST_ID).filter(|id| is_plain(id.as_bytes()));
        let path = request.uri().path();
        Self {
            id: given.cloned().unwrap_or_else(new_request_id),
            method: method_name(request.method()),
            path: path[..path.floor_char_boundary(MAX_PATH_BYTES)].into(),
            is_audited: !request.method().is_safe() && action.is_some_and(Action::is_audited),
            caller: None,
        }
    }

    /// Logs the request, and gives its answer the same id.
    pub fn write(self, response: &mut Response, seconds: f64) {
        let (request_id, method) = (self.id.to_str().unwrap_or_default(), self.method);
        let (path, status) = (&*self.path, response.status().as_u16());
        let by = || self.caller.as_ref().and_then(Caller::label);
        match response.extensions().get::<Problem>() {
            Some(Problem { code, document }) if status >= 500 => {
                tracing::warn!(
                    request_id,
                    by = by(),
                    method,
                    path,
                    status,
                    seconds,
                    code = code.name(),
                    detail = document.detail,
                    "failed"
                );
            }
            Some(Problem { code, .. }) => {
                tracing::info!(
                    request_id,
                    by = by(),
                    method,
                    path,
                    status,
                    seconds,
                    code = code.name(),
                    "refused"
                );
            }
            None if self.is_audited => {
                // The path of a request that creates something does not say what.
                let location = response.headers().get(header::LOCATION);
                let location = location.and_then(|location| location.to_str().ok());
                tracing::info!(
                    request_id,
                    by = by(),
                    method,
                    path,
                    status,
                    seconds,
                    location,
                    "answered"
                );
            }
            None => {
                tracing::debug!(request_id, by = by(), method, path, status, seconds, "answered")
            }
        }
        response.headers_mut().insert(REQUEST_ID, self.id);
    }
}

pub fn new_request_id() -> HeaderValue {
    let random = fastrand::u64(..);
    let digits: [u8; 16] =
        std::array::from_fn(|place| b"0123456789abcdef"[(random >> (4 * place)) as usize % 16]);
    HeaderValue::from_bytes(&digits).expect("hex digits suit a header")
}

/// A proxy's id is kept if it can be logged and echoed as it stands.
fn is_plain(id: &[u8]) -> bool {
    let allowed = |byte: &u8| byte.is_ascii_alphanumeric() || b"-_.".contains(byte);
    (1..=64).contains(&id.len()) && id.iter().all(allowed)
}
