//! Deals with a request's body that its handler left unread, as most refusals do.
//!
//! The connection cannot carry another request until the body has been read. Otherwise hyper
//! closes the connection without saying so, and the client's next request fails.

use std::pin::Pin;
use std::task::{Context, Poll, ready};
use std::time::Duration;

use axum::body::{Body, Bytes, HttpBody};
use axum::extract::Request;
use axum::http::{HeaderValue, header};
use axum::response::Response;
use http_body_util::{BodyExt, Limited};
use hyper::body::{Frame, SizeHint};
use tokio::sync::oneshot;

/// Reading more, or waiting longer, would cost more than the client's new connection does.
const MAX_DRAINED_BYTES: usize = 64 * 1024;
const DRAIN_TIME: Duration = Duration::from_millis(500);

/// Receives a request's body if the body is dropped before its end.
pub struct UnreadBody {
    body: oneshot::Receiver<Body>,
    /// A read would tell a client that sent `Expect: 100-continue` to send the body after all.
    awaits_continue: bool,
}

impl UnreadBody {
    pub fn watch(request: &mut Request) -> Self {
        let (sender, receiver) = oneshot::channel();
        if !request.body().is_end_stream() {
            let body = std::mem::take(request.body_mut());
            *request.body_mut() = Body::new(WatchedBody { body, unread: Some(sender) });
        }
        Self { body: receiver, awaits_continue: request.headers().contains_key(header::EXPECT) }
    }

    /// Reads the rest of a small body that has been dropped. If that is not possible, the answer
    /// announces that the connection will close.
    pub async fn drain_or_close(mut self, response: &mut Response) {
        if let Ok(body) = self.body.try_recv()
            && (self.awaits_continue || !Box::pin(drain(body)).await)
        {
            response.headers_mut().insert(header::CONNECTION, HeaderValue::from_static("close"));
        }
    }
}

/// Returns whether the body was read to its end.
async fn drain(body: Body) -> bool {
    if body.size_hint().lower() > MAX_DRAINED_BYTES as u64 {
        return false;
    }
    let reading = Limited::new(body, MAX_DRAINED_BYTES).collect();
    matches!(tokio::time::timeout(DRAIN_TIME, reading).await, Ok(Ok(_)))
}

/// A body that sends itself back to the layer if it is dropped before its end.
struct WatchedBody {
    body: Body,
    /// `None` once the body has been read to its end.
    unread: Option<oneshot::Sender<Body>>,
}

impl HttpBody for WatchedBody {
    type Data = Bytes;
    type Error = axum::Error;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        state: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, axum::Error>>> {
        let frame = ready!(Pin::new(&mut self.body).poll_frame(state));
        if frame.is_none() || self.body.is_end_stream() {
            self.unread = None;
        }
        Poll::Ready(frame)
    }

    fn is_end_stream(&self) -> bool {
        self.body.is_end_stream()
    }

    fn size_hint(&self) -> SizeHint {
        self.body.size_hint()
    }
}

impl Drop for WatchedBody {
    fn drop(&mut self) {
        if let Some(sender) = self.unread.take() {
            drop(sender.send(std::mem::take(&mut self.body)));
        }
    }
}
