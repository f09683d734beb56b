//! A session's changes as server-sent events.

use std::convert::Infallible;

use axum::extract::State;
use axum::http::HeaderMap;
use axum::response::sse::{Event, KeepAlive};
use axum::response::{IntoResponse, Sse};
use futures_util::{StreamExt, stream};
use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::routes;

use super::params::{Path, Query};
use super::{Problem, Result, Routes, Shared};
use crate::engine::{Page, Resume};
use crate::session::StoredEvent;
use crate::wire;

pub fn routes() -> Routes {
    Routes::new().routes(routes!(follow_events))
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct EventQuery {
    /// The number of the last event not to send. `Last-Event-ID` overrides it.
    after: Option<u64>,
    /// Answers 409 unless the session is this incarnation.
    incarnation: Option<u64>,
}

/// Follow a session's events
///
/// There is one for every change, numbered from 1 without gaps.
#[utoipa::path(get, path = "/v1/sessions/{id}/events", tag = "Sessions",
    params(EventQuery, ("Last-Event-ID" = Option<u64>, Header, description = "Resumes after this event")),
    responses((status = 200, content_type = "text/event-stream", body = String, description = "The stream")))]
async fn follow_events(
    State(app): Shared,
    Path(id): Path<String>,
    Query(query): Query<EventQuery>,
    headers: HeaderMap,
) -> Result<impl IntoResponse> {
    let after = last_event_id(&headers)?.or(query.after).unwrap_or(0);
    let pages = app.engine.follow(&id, Resume { after, incarnation: query.incarnation }).await?;
    let events = pages.flat_map(|page| {
        stream::iter(match page {
            Page::Events(events) => events
                .iter()
                .map(|event| frame(event, Event::default().id(event.number.to_string())))
                .collect(),
            Page::Deleted => vec![frame(
                &StoredEvent::new(0, &wire::Event::new("session.deleted")),
                Event::default(),
            )],
        })
    });
    // The comment makes proxies pass the headers on before the first event.
    let events =
        stream::iter([Event::default().comment("")]).chain(events).map(Ok::<_, Infallible>);
    Ok(([("x-accel-buffering", "no")], Sse::new(events).keep_alive(KeepAlive::default())))
}

fn frame(event: &StoredEvent, start: Event) -> Event {
    start.event(&event.kind).data(&event.data)
}

fn last_event_id(headers: &HeaderMap) -> Result<Option<u64>> {
    let Some(value) = headers.get("last-event-id").filter(|value| !value.is_empty()) else {
        return Ok(None);
    };
    let number = value.to_str().ok().and_then(|text| text.parse().ok());
    let way_out = "give the number of the last event you have";
    number
        .map(Some)
        .ok_or_else(|| Problem::invalid(format!("Last-Event-ID is {value:?}: {way_out}")))
}
