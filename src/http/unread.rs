//! Deals with a request's body that its handler left unread, as most refusals do.
//!
//! The connection cannot carry another request until the body is out of the way. Left alone, hyper
//! closes it without saying so, and the client's next request fails.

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

/// Receives the body if the handler drops it before its end.
pub struct Watch {
    rest: Option<oneshot::Receiver<Body>>,
    /// Reading would tell a client that sent `Expect: 100-continue` to send the body after all.
    awaits_continue: bool,
}

impl Watch {
    pub fn of(request: &mut Request) -> Self {
        let awaits_continue = request.headers().contains_key(header::EXPECT);
        let rest = (!request.body().is_end_stream()).then(|| {
            let (sender, receiver) = oneshot::channel();
            let body = std::mem::take(request.body_mut());
            *request.body_mut() = Body::new(Watched { body, watch: Some(sender) });
            receiver
        });
        Self { rest, awaits_continue }
    }

    /// Reads the rest of a small body, or else announces that the connection will close.
    pub async fn drain_or_close(self, response: &mut Response) {
        let Some(rest) = self.rest.and_then(|mut rest| rest.try_recv().ok()) else { return };
        if self.awaits_continue || !Box::pin(drain(rest)).await {
            response.headers_mut().insert(header::CONNECTION, HeaderValue::from_static("close"));
        }
    }
}

/// Whether the body came to its end.
async fn drain(body: Body) -> bool {
    if body.size_hint().lower() > MAX_DRAINED_BYTES as u64 {
        return false;
    }
    let all = Limited::new(body, MAX_DRAINED_BYTES).collect();
    matches!(tokio::time::timeout(DRAIN_TIME, all).await, Ok(Ok(_)))
}

struct Watched {
    body: Body,
    /// Gone once the body has been read to its end.
    watch: Option<oneshot::Sender<Body>>,
}

impl HttpBody for Watched {
    type Data = Bytes;
    type Error = axum::Error;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, axum::Error>>> {
        let frame = ready!(Pin::new(&mut self.body).poll_frame(context));
        if frame.is_none() || self.body.is_end_stream() {
            self.watch = None;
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

impl Drop for Watched {
    fn drop(&mut self) {
        if let Some(watch) = self.watch.take() {
            drop(watch.send(std::mem::take(&mut self.body)));
        }
    }
}
