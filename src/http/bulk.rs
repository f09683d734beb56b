//! Bounds the memory of large bodies, coming and going, far below one for each connection.

use std::sync::Arc;

use axum::body::{Bytes, HttpBody};
use axum::response::{IntoResponse, Response};
use http_body_util::BodyExt;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::{Problem, Result};

pub const LARGE_BYTES: usize = 64 * 1024;

pub struct LargeBodies {
    seats: Arc<Semaphore>,
    limit: usize,
}

/// The right to hold one large body in memory.
pub type Seat = OwnedSemaphorePermit;

/// Keeps its seat until the connection has sent the last byte.
struct Seated(Bytes, #[expect(dead_code, reason = "it is only held")] Seat);

impl AsRef<[u8]> for Seated {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

impl LargeBodies {
    pub fn new(limit: usize) -> Self {
        Self { seats: Arc::new(Semaphore::new(limit)), limit }
    }

    pub fn take_seat(&self) -> Result<Seat> {
        self.seats.clone().try_acquire_owned().map_err(|_| {
            Problem::overloaded(format!("the server is at max_large_bodies ({})", self.limit))
        })
    }

    /// Seats a large answer. Where there is no seat, a read is refused, but a write has happened
    /// and is answered all the same.
    pub async fn seat(&self, response: Response, is_read: bool) -> Response {
        if response.body().size_hint().exact().is_none_or(|bytes| bytes <= LARGE_BYTES as u64) {
            return response;
        }
        let seat = match self.take_seat() {
            Ok(seat) => seat,
            Err(problem) => return if is_read { problem.into_response() } else { response },
        };
        let (head, body) = response.into_parts();
        let bytes = body.collect().await.unwrap_or_default().to_bytes();
        Response::from_parts(head, Bytes::from_owner(Seated(bytes, seat)).into())
    }
}
