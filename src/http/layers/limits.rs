//! Limits the connections and the unread answers of each holder.

use std::sync::Arc;

use axum::extract::Request;
use axum::http::{HeaderValue, header};
use axum::response::IntoResponse;
use futures_util::TryFutureExt;
use futures_util::future::{Either, ready};
use parking_lot::Mutex;

use super::LayerState;
use super::middleware::{Answer, Next};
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

pub fn enforce<S: Next>(
    state: &Arc<LayerState>,
    request: Request,
    next: &mut S,
) -> impl Future<Output = Answer> + use<S> {
    let (app, holder) = (&state.app, request.extensions().get::<Holder>().copied());
    if let Some(holder) = holder
        && let Some(connection) = request.extensions().get::<CountedConnection>()
        && let Err(reached) = connection.count_against(holder, &app.connections)
    {
        let close = [(header::CONNECTION, HeaderValue::from_static("close"))];
        return Either::Left(ready(Ok((close, Problem::from(reached)).into_response())));
    }
    let holder = holder.unwrap_or_else(|| CallerId::NOBODY.without_session());
    let is_read = request.method().is_safe();
    let app = app.clone();
    let answer = next.call(request);
    Either::Right(
        answer.map_ok(move |response| app.large_bodies.limit_answer(response, holder, is_read)),
    )
}
