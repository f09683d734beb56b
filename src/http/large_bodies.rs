//! Limits the number and the total size of the large requests and answers that are in memory at
//! once.
//!
//! Requests and answers have separate limits on their bytes. So clients that leave their answers
//! unread cannot block batches, and batches that wait for their turn cannot block lists.

use axum::body::{Bytes, HttpBody};
use axum::response::{IntoResponse, Response};
use futures_util::FutureExt;
use http_body_util::BodyExt;

use super::{HttpLimits, Result};
use crate::fairness::{Holder, Portion, SharedLimit};

pub const LARGE_BYTES: usize = 64 * 1024;

pub struct LargeBodies {
    count: SharedLimit,
    request_bytes: SharedLimit,
    answer_bytes: SharedLimit,
}

/// The right to hold one large body in memory.
pub struct BodyPermit {
    _count: Portion,
    pub bytes: Portion,
}

/// An answer's bytes, with a permit that is released when the connection has sent the last byte.
struct BytesWithPermit(Bytes, #[expect(dead_code, reason = "it is only held")] BodyPermit);

impl AsRef<[u8]> for BytesWithPermit {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

impl LargeBodies {
    pub fn new(limits: &HttpLimits) -> Self {
        let new_byte_limit = || SharedLimit::new("max_buffered_bytes", limits.buffered_bytes);
        let count = SharedLimit::new("max_large_bodies", limits.large_bodies);
        Self { count, request_bytes: new_byte_limit(), answer_bytes: new_byte_limit() }
    }

    /// Takes or enlarges `permit`, so that it covers a request of this size in memory. A small
    /// request needs no permit.
    pub fn admit_request(
        &self,
        permit: &mut Option<BodyPermit>,
        holder: Holder,
        bytes: usize,
    ) -> Result<()> {
        match permit {
            Some(permit) => permit.bytes.grow_to(bytes)?,
            None if bytes <= LARGE_BYTES => {}
            None => *permit = Some(self.try_permit(&self.request_bytes, holder, bytes)?),
        }
        Ok(())
    }

    fn try_permit(&self, limit: &SharedLimit, holder: Holder, bytes: usize) -> Result<BodyPermit> {
        let _count = self.count.try_take(holder, 1)?;
        Ok(BodyPermit { _count, bytes: limit.try_take(holder, bytes)? })
    }

    /// Attaches a permit to a large answer. If no permit is left, the answer to a read is replaced
    /// by a 503. The answer to a write is always sent, so call
    /// [`check_answers`](Self::check_answers) before a large write.
    pub fn limit_answer(&self, response: Response, holder: Holder, is_read: bool) -> Response {
        let length = response.body().size_hint().exact().unwrap_or(0) as usize;
        if length <= LARGE_BYTES {
            return response;
        }
        let permit = match self.try_permit(&self.answer_bytes, holder, length) {
            Ok(permit) => permit,
            Err(problem) if is_read => return problem.into_response(),
            Err(_) => BodyPermit {
                _count: self.count.take_anyway(holder, 1),
                bytes: self.answer_bytes.take_anyway(holder, length),
            },
        };
        let (head, body) = response.into_parts();
        // A body of known length is already in memory.
        let bytes =
            body.collect().now_or_never().and_then(|read| read.ok()).unwrap_or_default().to_bytes();
        Response::from_parts(head, Bytes::from_owner(BytesWithPermit(bytes, permit)).into())
    }

    /// Fails if the holder's unread answers leave no room for another answer of this size.
    pub fn check_answers(&self, holder: Holder, bytes: usize) -> Result<()> {
        if bytes > LARGE_BYTES {
            self.answer_bytes.try_take(holder, bytes)?;
        }
        Ok(())
    }
}
