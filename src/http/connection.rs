//! Counts each connection against the caller and the session of its latest request.

use std::sync::{Arc, Mutex, PoisonError};

use axum::extract::Request;
use axum::http::{HeaderValue, header};
use axum::response::{IntoResponse, Response};

use super::Problem;
use crate::fairness::{Holder, Portion, SharedLimit};

/// Lives as long as its connection, and is among the extensions of each request on it.
#[derive(Clone, Default)]
pub struct Connection(Arc<Mutex<Option<Portion>>>);

impl Connection {
    /// If the holder has all the connections that it may, gives the refusal, which closes this one.
    pub fn count(request: &Request, holder: Holder, limit: &SharedLimit) -> Option<Response> {
        let Self(counted) = request.extensions().get()?;
        let mut counted = counted.lock().unwrap_or_else(PoisonError::into_inner);
        counted.take_if(|portion| portion.holder() != holder);
        if counted.is_some() {
            return None;
        }
        let reached = limit.try_take(holder, 1).map(|portion| *counted = Some(portion)).err()?;
        let close = [(header::CONNECTION, HeaderValue::from_static("close"))];
        Some((close, Problem::from(reached)).into_response())
    }
}
