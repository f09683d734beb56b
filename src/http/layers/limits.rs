//! Limits the connections of each holder.

use std::sync::Arc;

use axum::extract::Request;
use axum::http::{HeaderValue, header};
use axum::response::{IntoResponse, Response};
use parking_lot::Mutex;

use crate::fairness::{Holder, LimitReached, Portion, SharedLimit};
use crate::http::{App, Problem};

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

/// Returns a refusal if the holder has no room for the request's connection.
pub fn count_connection(app: &App, holder: Holder, request: &Request) -> Option<Response> {
    let connection = request.extensions().get::<CountedConnection>()?;
    let reached = connection.count_against(holder, &app.connections).err()?;
    let close = [(header::CONNECTION, HeaderValue::from_static("close"))];
    Some((close, Problem::from(reached)).into_response())
}
