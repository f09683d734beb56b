//! Submits one item or job, and makes a retry with a `retry_key` safe.

use std::ops::ControlFlow;
use std::sync::Arc;

use axum::body::Bytes;
use axum::http::{HeaderValue, header};
use axum::response::{IntoResponse, Response};
use packline_session::{Accepted, Session};

use super::entry::Entry;
use super::pages::JsonText;
use super::params::{EntryQuery, IdempotencyKey, status_of};
use super::{App, Caller, Problem, Result};
use crate::engine::Intent;

pub async fn submit_one<E: Entry>(
    app: &App,
    caller: &Caller,
    id: &str,
    mut entry: E,
    IdempotencyKey(key): IdempotencyKey,
    query: EntryQuery,
) -> Result<Response> {
    if entry.id().is_none() {
        *entry.id() = key;
    }
    entry.authorize(caller)?;
    let mode = query.mode();
    let mut intent = Intent { mode, ..caller.write_intent() };
    let accepted = match query.retry_key {
        // The future is boxed, or it would enlarge the future of every request.
        Some(key) => Box::pin(submit_with_retry_key(app, id, intent, entry, key)).await?,
        None => {
            entry.declare_needs(&mut intent, None);
            app.engine.run(id, intent, move |session| entry.submit(session, mode)).await?
        }
    };
    response_for::<E>(id, &accepted)
}

/// Builds the response directly, because this is the busiest route, and axum's tuples and `format!`
/// are slower.
fn response_for<E: Entry>(id: &str, accepted: &Accepted<E::View>) -> Result<Response> {
    let mut response = JsonText::of(&accepted.value)?.into_response();
    *response.status_mut() = status_of(accepted);
    if accepted.is_new {
        let mut index = itoa::Buffer::new();
        let index = index.format(E::index(&accepted.value));
        let location = ["/v1/sessions/", id, "/", E::PLURAL, "/", index].concat();
        let location = HeaderValue::from_maybe_shared(Bytes::from(location));
        response.headers_mut().insert(
            header::LOCATION,
            location.map_err(|error| Problem::internal(error.to_string()))?,
        );
    }
    Ok(response)
}

/// Submits the entry, unless the session knows the key. For a known key it returns the first answer
/// again.
async fn submit_with_retry_key<E: Entry>(
    app: &App,
    id: &str,
    intent: Intent,
    entry: E,
    key: Arc<str>,
) -> Result<Accepted<E::View>> {
    // An ended job or an item of a closed bin is fetched from the store only if the request's intent
    // refers to it. So if the session knows the key, the request runs a second time, with an intent
    // that refers to the key's job or item.
    let (entry, mode, mut known_index) = (Arc::new(entry), intent.mode, None);
    loop {
        let mut intent = intent.clone();
        entry.declare_needs(&mut intent, known_index);
        let (entry, key) = (entry.clone(), key.clone());
        let submit = move |session: &mut Session| match session.retry_keys().entry(&key)? {
            None => {
                let accepted = entry.submit(session, mode)?;
                if accepted.is_new {
                    session.remember_retry_key(key.clone(), E::index(&accepted.value));
                }
                Ok(ControlFlow::Break(accepted))
            }
            Some(index) if known_index == Some(index) => {
                let value = entry.first_answer(session, index)?;
                Ok(ControlFlow::Break(Accepted { value, is_new: false }))
            }
            Some(index) => Ok(ControlFlow::Continue(index)),
        };
        match app.engine.run(id, intent, submit).await? {
            ControlFlow::Break(accepted) => return Ok(accepted),
            ControlFlow::Continue(index) => known_index = Some(index),
        }
    }
}
