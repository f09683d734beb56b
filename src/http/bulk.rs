//! Limits how many large requests and answers are in memory at once, to far fewer than there are
//! connections.

use std::sync::Arc;

use axum::body::{Bytes, HttpBody};
use axum::response::{IntoResponse, Response};
use http_body_util::BodyExt;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::{Problem, Result};

pub const LARGE_BYTES: usize = 64 * 1024;

pub struct LargeBodies {
    permits: Arc<Semaphore>,
    limit: usize,
}

/// The right to hold one large body in memory.
pub type BodyPermit = OwnedSemaphorePermit;

/// Keeps its permit until the connection has sent the last byte.
struct BytesWithPermit(Bytes, #[expect(dead_code, reason = "it is only held")] BodyPermit);

impl AsRef<[u8]> for BytesWithPermit {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

impl LargeBodies {
    pub fn new(limit: usize) -> Self {
        Self { permits: Arc::new(Semaphore::new(limit)), limit }
    }

    pub fn try_permit(&self) -> Result<BodyPermit> {
        self.permits.clone().try_acquire_owned().map_err(|_| {
            Problem::overloaded(format!("the server is at max_large_bodies ({})", self.limit))
        })
    }

    /// Makes a large answer hold a permit. If there is none, a read is refused, but a write has happened
    /// and is answered all the same.
    pub async fn limit_answer(&self, response: Response, is_read: bool) -> Response {
        if response.body().size_hint().exact().is_none_or(|bytes| bytes <= LARGE_BYTES as u64) {
            return response;
        }
        let permit = match self.try_permit() {
            Ok(permit) => permit,
            Err(problem) => return if is_read { problem.into_response() } else { response },
        };
        let (head, body) = response.into_parts();
        let bytes = body.collect().await.unwrap_or_default().to_bytes();
        Response::from_parts(head, Bytes::from_owner(BytesWithPermit(bytes, permit)).into())
    }
}
