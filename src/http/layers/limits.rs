//! Limits the connections and the unread answers of each holder.

use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::{HeaderValue, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use parking_lot::Mutex;

use super::LayerState;
use crate::fairness::{CallerId, Holder, LimitReached, Portion, SharedLimit};
use crate::http::Problem;

/// Counts a connection against the holder of its latest request. The server adds it to the
/// extensions of each request on that connection.
#[derive(Clone, Default)]
pub struct CountedConnection(Arc<Mutex<Option<Portion>>>);

impl CountedConnection {
    fn count_against(&self, holder: Holder, limit: &SharedLimit) -> Result<(), LimitReached> {
        let mut portion = self.0.lock();
        portion.take_if(|portion| portion.holder() != holder);
        if portion.is_none() {
            *portion = Some(limit.try_take(holder, 1)?);
        }
        Ok(())
    }
}

pub async fn enforce(
    State(state): State<Arc<LayerState>>,
    request: Request,
    next: Next,
) -> Response {
    let (app, holder) = (&state.app, request.extensions().get::<Holder>().copied());
    if let Some(holder) = holder
        && let Some(connection) = request.extensions().get::<CountedConnection>()
        && let Err(reached) = connection.count_against(holder, &app.connections)
    {
        let close = [(header::CONNECTION, HeaderValue::from_static("close"))];
        return (close, Problem::from(reached)).into_response();
    }
    let holder = holder.unwrap_or_else(|| CallerId::NOBODY.without_session());
    let is_read = request.method().is_safe();
    app.large_bodies.limit_answer(next.run(request).await, holder, is_read)
}
