//! A session's changes as server-sent events.

use std::convert::Infallible;
use std::time::Duration;

use axum::body::{Body, Bytes};
use axum::extract::State;
use axum::http::HeaderMap;
use axum::response::IntoResponse;
use futures_util::{Stream, StreamExt, stream};
use packline_api::Event;
use packline_session::{EventNumber, Incarnation};
use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::routes;

use super::params::{Path, Query};
use super::{Action, AppState, Caller, Problem, Result, Routes};
use crate::engine::{Delivery, Resume, Subscriber};

/// A quiet stream sends a comment this often, so that proxies and clients know it is alive.
/// Some clients give up after 5 s of silence.
const KEEP_ALIVE_INTERVAL: Duration = Duration::from_secs(2);
const SSE_COMMENT: Bytes = Bytes::from_static(b":\n\n");

pub fn routes() -> Routes {
    Routes::new().allow(Action::Read, routes!(follow_events))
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
/// There is one for every change, numbered from 1. The `data` of each is an `Event`. The answer does
/// not end, so read it as a stream. Events that were deleted with old history are skipped, and a
/// stream that resumes from one gets 410 if a later one was deleted too.
///
/// An open stream whose next events are deleted ends there.
#[utoipa::path(get, path = "/v1/sessions/{id}/events", tag = "Sessions",
    params(EventQuery, ("Last-Event-ID" = Option<u64>, Header, description = "Resumes after this event")),
    responses((status = 200, content_type = "text/event-stream", body = String, description = "The stream")))]
async fn follow_events(
    State(app): AppState,
    caller: Caller,
    Path(id): Path<String>,
    Query(query): Query<EventQuery>,
    headers: HeaderMap,
) -> Result<impl IntoResponse> {
    let after = EventNumber(last_event_id(&headers)?.or(query.after).unwrap_or(0));
    let resume = Resume { after, incarnation: query.incarnation.map(Incarnation) };
    let subscriber = app.engine.follow(&id, caller.id(), resume).await?;
    // The stream opens with an SSE comment, which makes proxies pass the headers on before the
    // first event.
    let text = stream::iter([SSE_COMMENT])
        .chain(with_keep_alive(stream::unfold(Some(subscriber), next_text)));
    let headers = [
        ("content-type", "text/event-stream"),
        ("cache-control", "no-cache"),
        ("x-accel-buffering", "no"),
    ];
    Ok((headers, Body::from_stream(text.map(Ok::<_, Infallible>))))
}

/// Returns the next part of the stream, together with the subscriber if the stream continues.
async fn next_text(subscriber: Option<Subscriber>) -> Option<(Bytes, Option<Subscriber>)> {
    let mut subscriber = subscriber?;
    Some(match subscriber.next().await? {
        Delivery::Events(text) => (text, Some(subscriber)),
        Delivery::Deleted(by) => {
            let event = Event::new("session.deleted", by);
            (format!("event: {}\ndata: {}\n\n", event.kind, event.to_json()).into(), None)
        }
    })
}

/// Sends a comment whenever `text` yields nothing for a while. This does not interrupt a slow read
/// of events.
fn with_keep_alive(text: impl Stream<Item = Bytes>) -> impl Stream<Item = Bytes> {
    stream::unfold(Box::pin(text), |mut text| async {
        let next = tokio::time::timeout(KEEP_ALIVE_INTERVAL, text.next())
            .await
            .unwrap_or(Some(SSE_COMMENT));
        Some((next?, text))
    })
}

fn last_event_id(headers: &HeaderMap) -> Result<Option<u64>> {
    let Some(value) = headers.get("last-event-id").filter(|value| !value.is_empty()) else {
        return Ok(None);
    };
    let number = value.to_str().ok().and_then(|text| text.parse().ok());
    let advice = "give the number of the last event you have";
    number
        .map(Some)
        .ok_or_else(|| Problem::invalid(format!("Last-Event-ID is {value:?}: {advice}")))
}
