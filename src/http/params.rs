//! Reads paths, queries and headers, and refuses them with problem documents.

use std::sync::Arc;

use axum::extract::{self, FromRequestParts};
use axum::http::request::Parts;
use axum::http::{HeaderName, StatusCode, Uri};
use packline_api as api;
use packline_core::scheduling::Millis;
use packline_session::{self as session, Accepted, Cause, Mode};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use utoipa::IntoParams;

use super::{Problem, Result};

const IDEMPOTENCY_KEY: HeaderName = HeaderName::from_static("idempotency-key");

pub struct Path<T>(pub T);

impl<T: DeserializeOwned + Send, S: Sync + Send> FromRequestParts<S> for Path<T> {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self> {
        match extract::Path::from_request_parts(parts, state).await {
            Ok(extract::Path(value)) if !has_nul(parts.uri.path()) => Ok(Self(value)),
            _ => Err(bad_path(&parts.uri)),
        }
    }
}

fn bad_path(uri: &Uri) -> Problem {
    let advice = "check the session's id, and give an index as a whole number. \
                   To find a job or an item by its id, filter their list by job_id or item_id";
    Cause::NotFound.with_detail(format!("there is nothing at {}: {advice}", uri.path())).into()
}

/// Whether URL-encoded text holds U+0000. No id holds that character, and PostgreSQL fails on any
/// text that does.
fn has_nul(encoded: &str) -> bool {
    encoded.contains("%00")
}

/// A query string. `T` must deny unknown fields, so that a mistyped parameter is refused.
pub struct Query<T>(pub T);

impl<T: DeserializeOwned, S: Sync> FromRequestParts<S> for Query<T> {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self> {
        parse_query(&parts.uri).map(Self)
    }
}

pub fn parse_query<T: DeserializeOwned>(uri: &Uri) -> Result<T> {
    let query = uri.query().unwrap_or_default();
    if has_nul(query) {
        return Err(Problem::invalid("the query holds the character U+0000: remove it"));
    }
    extract::Query::try_from_uri(uri).map(|query| query.0).map_err(|rejection| {
        let text = rejection.body_text();
        let cause = text.split_once(": ").map_or(text.as_str(), |(_, cause)| cause);
        let refusal = Cause::Invalid.with_detail(format!("in the query {query:?}, {cause}"));
        match cause.split_once(": ") {
            Some((parameter, _)) if !parameter.contains(' ') => {
                refusal.with_field(parameter).into()
            }
            _ => refusal.into(),
        }
    })
}

/// Parses a query whose `repeated` parameters may come several times, and returns their values
/// apart. axum's parser accepts each name only once.
pub fn parse_query_with_lists<T: DeserializeOwned, const N: usize>(
    uri: &Uri,
    repeated: [&str; N],
) -> Result<(T, [Vec<String>; N])> {
    let mut others: Vec<(String, String)> = parse_query(uri)?;
    let lists = repeated.map(|repeated_name| {
        others.extract_if(.., |(name, _)| name == repeated_name).map(|(_, value)| value).collect()
    });
    let others = url::form_urlencoded::Serializer::new(String::new()).extend_pairs(others).finish();
    let uri =
        format!("/?{others}").parse().map_err(|_| Problem::invalid("the query is too long"))?;
    Ok((parse_query(&uri)?, lists))
}

/// The query of a route that has no parameters. Any parameter is refused.
#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct NoParams {}

/// A boolean in a query. A plain `bool` would refuse `True`, which Python clients send.
#[derive(Clone, Copy, Deserialize, PartialEq)]
#[serde(try_from = "String")]
pub struct Switch(pub bool);

impl TryFrom<String> for Switch {
    type Error = String;

    fn try_from(text: String) -> std::result::Result<Self, String> {
        api::boolean(&text).map(Self).ok_or_else(|| format!("{text:?} is not true or false"))
    }
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct DryRun {
    /// Answers as it would now, and changes nothing.
    #[param(value_type = Option<bool>)]
    dry_run: Option<Switch>,
}

impl DryRun {
    pub fn mode(&self) -> Mode {
        if self.dry_run == Some(Switch(true)) { Mode::DryRun } else { Mode::Apply }
    }
}

/// The query of a request that sends one item or job.
#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct EntryQuery {
    /// Answers as it would now, and changes nothing.
    #[param(value_type = Option<bool>)]
    dry_run: Option<Switch>,
    /// Random text that makes a retry safe, as an `id` does, but is never shown. A session remembers
    /// its latest 1,000.
    #[param(value_type = Option<String>, min_length = 1, max_length = 64)]
    pub retry_key: Option<Arc<str>>,
}

impl EntryQuery {
    pub fn mode(&self) -> Mode {
        DryRun { dry_run: self.dry_run }.mode()
    }
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct Paging {
    /// 100 unless set.
    #[param(minimum = 1, maximum = 10000)]
    pub limit: Option<usize>,
    /// The `next` of the page before.
    #[param(value_type = Option<String>)]
    pub after: Option<u64>,
}

/// Returns the first index of the page that follows the cursor `after`.
pub fn first_index(after: Option<u64>) -> u64 {
    after.map_or(0, |after| after.saturating_add(1))
}

/// Parses a time in a query. `now` is the mesh's current time.
pub fn time(field: &str, text: Option<&str>, now: Millis) -> Result<Option<Millis>> {
    let time = text.map(str::parse).transpose();
    let time = time.map_err(|error| {
        Cause::Invalid.with_detail(format!("{field}: {error}")).with_mentioned_field(field)
    })?;
    Ok(session::fields::time(field, time, now)?)
}

/// The header `Idempotency-Key`, without the quotes that its standard puts around it.
pub struct IdempotencyKey(pub Option<Arc<str>>);

impl IdempotencyKey {
    pub fn bytes(&self) -> usize {
        self.0.as_deref().map_or(0, str::len)
    }

    /// Gives an id to the entry at this position of a batch, unless it has one.
    pub fn name_entry(&self, id: &mut Option<Arc<str>>, position: usize) {
        if id.is_none() {
            *id = self.0.as_ref().map(|key| format!("{key}/{position}").into());
        }
    }
}

impl<S: Sync> FromRequestParts<S> for IdempotencyKey {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self> {
        let Some(value) = parts.headers.get(IDEMPOTENCY_KEY) else { return Ok(Self(None)) };
        let key = str::from_utf8(value.as_bytes())
            .map_err(|_| Problem::invalid("Idempotency-Key is not UTF-8: send plain text"))?;
        let unquoted = key.strip_prefix('"').and_then(|key| key.strip_suffix('"'));
        Ok(Self(Some(unquoted.unwrap_or(key).into())))
    }
}

pub fn status_of<T>(accepted: &Accepted<T>) -> StatusCode {
    if accepted.is_new { StatusCode::CREATED } else { StatusCode::OK }
}
