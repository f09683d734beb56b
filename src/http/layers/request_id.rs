//! The id that links an answer to its line in the log.

use axum::extract::Request;
use axum::http::{HeaderName, HeaderValue};
use tower_http::request_id::{MakeRequestId, RequestId};

const X_REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");

/// Gives a request that has no id a random one.
#[derive(Clone, Copy)]
pub struct RandomRequestId;

impl MakeRequestId for RandomRequestId {
    fn make_request_id<B>(&mut self, _: &Request<B>) -> Option<RequestId> {
        Some(new_request_id().into())
    }
}

/// Returns 16 random hex digits.
pub fn new_request_id() -> HeaderValue {
    let random = fastrand::u64(..);
    let digits: [u8; 16] =
        std::array::from_fn(|place| b"0123456789abcdef"[(random >> (4 * place)) as usize % 16]);
    HeaderValue::from_bytes(&digits).expect("hex digits are valid in a header")
}

/// Keeps the id that a proxy has sent only if it is safe to log and to send back.
pub fn remove_if_unusable(mut request: Request) -> Request {
    let is_allowed = |byte: &u8| byte.is_ascii_alphanumeric() || b"-_.".contains(byte);
    let is_usable = |id: &[u8]| (1..=64).contains(&id.len()) && id.iter().all(is_allowed);
    if request.headers().get(X_REQUEST_ID).is_some_and(|id| !is_usable(id.as_bytes())) {
        request.headers_mut().remove(X_REQUEST_ID);
    }
    request
}

/// Returns the id that the first layers have given the request.
pub fn of(request: &Request) -> HeaderValue {
    let id = request.extensions().get().map(RequestId::header_value);
    id.cloned().unwrap_or(HeaderValue::from_static(""))
}
