//! Reads a body of JSON or a file, within the limits.

use std::sync::Arc;

use axum::body::HttpBody;
use axum::extract::{FromRequest, FromRequestParts, Request};
use axum::http::request::Parts;
use axum::http::{HeaderMap, header};
use encoding_rs::Encoding;
use http_body_util::BodyExt;
use packline_session::{Cause, RequestRefusal};
use serde::Deserialize;
use serde::de::DeserializeOwned;

use super::examples::Example;
use super::large_bodies::{BodyPermit, LARGE_BYTES};
use super::params::{NoParams, Query};
use super::{App, Caller, Code, Problem, Result};
use crate::fairness::Holder;

/// A body of up to this size is parsed in a few milliseconds, even if it is a batch of invalid
/// entries.
const MAX_INLINE_PARSE_BYTES: usize = 4096;
const JSON_TYPES: [&str; 2] = ["application/json", "application/merge-patch+json"];

/// A body that was parsed as a `T`. A large body has a permit, which the handler keeps until it
/// ends.
pub struct Body<T>(pub T, pub Option<BodyPermit>);

/// A body that has arrived, and is not yet parsed.
pub struct RawBody {
    bytes: Vec<u8>,
    pub holder: Holder,
    permit: Option<BodyPermit>,
}

impl<T: DeserializeOwned + Example> FromRequest<Arc<App>> for Body<T> {
    type Rejection = Problem;

    async fn from_request(request: Request, app: &Arc<App>) -> Result<Self> {
        let mut body = RawBody::from_request(request, app).await?;
        Ok(Self(body.read(app, |json, _| parse(json)).await?, body.permit))
    }
}

impl FromRequest<Arc<App>> for RawBody {
    type Rejection = Problem;

    async fn from_request(request: Request, app: &Arc<App>) -> Result<Self> {
        let (head, body) = request.into_parts();
        check_media_type(&head.headers)?;
        Self::receive(head, body, app).await
    }
}

impl RawBody {
    async fn receive(mut head: Parts, body: axum::body::Body, app: &App) -> Result<Self> {
        let caller = Caller::from_request_parts(&mut head, &()).await?;
        let holder = Holder::from_request_parts(&mut head, &()).await?;
        // The head is dropped early, because hyper cannot reuse its read buffer while the head
        // exists.
        drop(head);
        let time_limit = app.limits.body_time;
        let received = tokio::time::timeout(time_limit, collect(body, holder, app))
            .await
            .map_err(|_| {
                let detail =
                    format!("the body did not arrive within {time_limit:?}: send it sooner");
                Problem::new(Code::BodyTooSlow, detail)
            })??;
        caller.confirm().await?;
        Ok(received)
    }

    /// Converts the body to UTF-8, checks its depth, and calls `parse` with the body and its
    /// permit. Unless the body is short, this waits for a turn and runs off the threads that serve
    /// HTTP.
    pub async fn read<T>(
        &mut self,
        app: &App,
        parse: impl FnOnce(&[u8], &mut Option<BodyPermit>) -> Result<T>,
    ) -> Result<T> {
        let (mut bytes, max_depth) = (std::mem::take(&mut self.bytes), app.limits.json_depth);
        let length = bytes.len();
        let work = || {
            // Windows tools put a byte-order mark into files, which are then sent with `curl --json
            // @file`.
            if let Some((encoding, _)) = Encoding::for_bom(&bytes) {
                bytes = encoding.decode_with_bom_removal(&bytes).0.into_owned().into_bytes();
            }
            if is_deeper_than(&bytes, max_depth) {
                let cause = format!("it is nested over {max_depth} deep, which no request needs");
                return Err(unreadable(cause));
            }
            parse(&bytes, &mut self.permit)
        };
        if length <= MAX_INLINE_PARSE_BYTES {
            return work();
        }
        let _turn = app.engine.lanes().bodies.take(self.holder).await;
        tokio::task::block_in_place(work)
    }
}

/// A file of any media type, with the permit of a large body.
pub struct FileBody(pub Vec<u8>, pub Option<BodyPermit>);

impl FromRequest<Arc<App>> for FileBody {
    type Rejection = Problem;

    async fn from_request(request: Request, app: &Arc<App>) -> Result<Self> {
        let (head, body) = request.into_parts();
        RawBody::receive(head, body, app).await.map(|body| Self(body.bytes, body.permit))
    }
}

/// A body that may be left out, and then needs no `Content-Type`. The request must have no query.
pub struct OptionalBody<T>(pub T);

/// The extractor for a write that takes no input. It refuses any parameter or field, so that a
/// `dry_run` is not silently ignored.
pub type NoInput = OptionalBody<NoParams>;

impl<T: DeserializeOwned + Example + Default> FromRequest<Arc<App>> for OptionalBody<T> {
    type Rejection = Problem;

    async fn from_request(request: Request, app: &Arc<App>) -> Result<Self> {
        let (mut head, body) = request.into_parts();
        Query::<NoParams>::from_request_parts(&mut head, app).await?;
        let mut body = RawBody::receive(head, body, app).await?;
        let value = body.read(app, |json, _| {
            if json.trim_ascii().is_empty() { Ok(T::default()) } else { parse(json) }
        });
        value.await.map(Self)
    }
}

fn check_media_type(headers: &HeaderMap) -> Result<()> {
    let is_plain_json =
        headers.get(header::CONTENT_TYPE).is_some_and(|given| given == JSON_TYPES[0]);
    if is_plain_json && !headers.contains_key(header::CONTENT_ENCODING) {
        return Ok(());
    }
    let header_text =
        |name| headers.get(name).map(|value| String::from_utf8_lossy(value.as_bytes()));
    let given = header_text(header::CONTENT_TYPE).unwrap_or("missing".into());
    let media_type = given.split(';').next().unwrap_or_default().trim();
    let detail = match header_text(header::CONTENT_ENCODING) {
        Some(coding) if coding != "identity" => {
            format!("Content-Encoding is {coding}: send the body uncompressed")
        }
        _ if JSON_TYPES.iter().any(|json| media_type.eq_ignore_ascii_case(json)) => return Ok(()),
        _ => format!("Content-Type is {given}: send application/json"),
    };
    Err(Problem::new(Code::NotJson, detail))
}

async fn collect(mut body: axum::body::Body, holder: Holder, app: &App) -> Result<RawBody> {
    let (mut bytes, mut permit) = (Vec::new(), None);
    loop {
        // The announced length counts too, so that a body that is too large is refused before it
        // arrives.
        let expected = bytes.len().saturating_add(body.size_hint().lower() as usize);
        if expected > app.limits.body_bytes {
            let limit = app.limits.body_bytes;
            let detail = format!("the body is over {limit} bytes: send it in smaller batches");
            return Err(Problem::new(Code::BodyTooLarge, detail));
        }
        if bytes.len() > LARGE_BYTES {
            app.large_bodies.admit_request(&mut permit, holder, bytes_once_parsed(expected))?;
        }
        // A body that is known to be complete is not polled again, which saves a timer and a task
        // switch.
        let frame = if body.is_end_stream() { None } else { body.frame().await };
        let Some(frame) = frame else { return Ok(RawBody { bytes, holder, permit }) };
        let frame = frame.map_err(|error| unreadable(format!("it broke off ({error})")))?;
        bytes.extend_from_slice(frame.data_ref().map_or(&[], |data| data));
    }
}

/// Estimates the memory that a batch of this length takes once it is parsed, so that it can be
/// refused before it is received. Short entries take several times their length, but that extra is
/// capped, because a batch has at most 10,000 entries.
fn bytes_once_parsed(length: usize) -> usize {
    length.saturating_mul(2).saturating_add(length.saturating_mul(6).min(4 << 20))
}

fn is_deeper_than(json: &[u8], limit: usize) -> bool {
    let (mut depth, mut in_string, mut is_escaped) = (0usize, false, false);
    json.iter().any(|&byte| {
        match byte {
            _ if is_escaped => is_escaped = false,
            b'\\' => is_escaped = in_string,
            b'"' => in_string = !in_string,
            b'[' | b'{' if !in_string => depth += 1,
            b']' | b'}' if !in_string => depth = depth.saturating_sub(1),
            _ => {}
        }
        depth > limit
    })
}

/// Parses one JSON object, and names the field at fault if it is not a `T`.
pub fn parse<'a, T: Deserialize<'a> + Example>(json: &'a [u8]) -> Result<T> {
    // The first character is checked, because serde would also accept an array of the fields in
    // their order.
    let is_object = json.trim_ascii_start().starts_with(b"{");
    if is_object && let Ok(value) = serde_json::from_slice(json) {
        return Ok(value);
    }
    serde_json::from_slice::<&serde_json::value::RawValue>(json).map_err(unreadable)?;
    let deserializer = &mut serde_json::Deserializer::from_slice(json);
    match serde_path_to_error::deserialize::<_, T>(deserializer) {
        Err(error) if is_object => Err(refusal_for(&error).into()),
        _ => Err(Problem::invalid(format!(
            "this is not a JSON object: send one, such as {}",
            T::JSON
        ))),
    }
}

fn refusal_for(error: &serde_path_to_error::Error<serde_json::Error>) -> RequestRefusal {
    let (path, cause) = (error.path().to_string(), error.inner().to_string());
    let cause = cause.rsplit_once(" at line ").map_or(cause.as_str(), |(cause, _)| cause);
    let invalid = |detail: String| Cause::Invalid.with_detail(detail);
    if let Some(name) = cause.strip_prefix("missing field ") {
        let name = name.trim_matches('`');
        let field = if path == "." { name.to_owned() } else { format!("{path}.{name}") };
        return invalid(format!("{cause}: add it")).with_field(&field);
    }
    match cause {
        _ if path == "." => invalid(cause.to_owned()),
        _ if cause.starts_with("unknown field") => invalid(cause.to_owned()).with_field(&path),
        _ => invalid(format!("{path}: {}", cause.replace("a sequence", "an array")))
            .with_mentioned_field(&path),
    }
}

fn unreadable(cause: impl std::fmt::Display) -> Problem {
    let detail = format!("the body cannot be read as JSON: {cause}");
    Problem::new(Code::Unreadable, detail)
}
