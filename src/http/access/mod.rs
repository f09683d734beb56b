//! Authentication and authorization: who is calling, and whether the caller may do what it asks.

mod caller;
mod configured;
mod job_token;
mod jobs;
mod named;
mod origins;
mod site;

use std::sync::Arc;

use axum::http::{HeaderMap, Method, header};
pub use packline_api::Action;
use packline_api::Role;
use packline_session::RequestRefusal;

use super::{Code, Problem, Result};
use crate::engine::Engine;
use crate::token::{JobToken, Secret};
pub use caller::Caller;
pub use configured::Tokens;
use job_token::RunningJob;
pub use named::NamedTokens;
pub use origins::Origins;

/// The server's settings about access.
pub struct Access {
    pub read_tokens: Tokens,
    pub write_tokens: Tokens,
    /// The domain names under which a server without tokens is reached.
    pub allowed_hosts: Vec<String>,
    /// The other sites whose pages may call from a browser.
    pub allowed_origins: Origins,
}

impl Access {
    pub fn is_anonymous(&self) -> bool {
        self.read_tokens.is_empty() && self.write_tokens.is_empty()
    }

    /// Finds the caller from the request's token. Returns `None` on a path that needs no token.
    pub(super) async fn identify(
        &self,
        path: &str,
        headers: &HeaderMap,
        named: &Arc<NamedTokens>,
        engine: &Engine,
    ) -> Result<Option<Caller>> {
        if !needs_token(path) {
            return Ok(None);
        }
        // The request's origin is checked only on a server without tokens, because another site's
        // page cannot make a browser add a token.
        if self.is_anonymous() {
            site::check(headers, self)?;
            return Ok(Some(Caller::Anonymous));
        }
        let token = bearer_token(headers).ok_or_else(|| {
            Problem::unauthorized("there is no token: send Authorization: Bearer TOKEN")
        })?;
        let caller = match (self.write_tokens.position(token), self.read_tokens.position(token)) {
            (Some(position), _) => Some(Caller::WriteToken(position)),
            (_, Some(position)) => Some(Caller::ReadToken(position)),
            _ => match (Secret::parse(token), JobToken::parse(token)) {
                (Some(secret), _) => named.find(&secret.digest()).await?.map(Caller::Named),
                // The future is boxed, or it would enlarge the future of every request.
                (_, Some(token)) => {
                    Some(Caller::Job(Box::pin(RunningJob::find(engine, token)).await?))
                }
                _ => None,
            },
        };
        let unknown_token_detail = "the token is not known: ask the server's operator for one";
        caller.map(Some).ok_or_else(|| Problem::unauthorized(unknown_token_detail))
    }
}

/// What a request asks for.
pub struct Target<'a> {
    pub action: Option<Action>,
    pub method: &'a Method,
    /// The path as it is declared, such as `/v1/sessions/{id}`.
    pub route: &'a str,
    /// The `id` and the `index` in the path.
    pub session: Option<&'a str>,
    pub index: Option<&'a str>,
}

/// Checks that the caller may make this request.
pub fn authorize(caller: &Caller, target: Target) -> Result<()> {
    let Target { action, method, route, session, index } = target;
    if let Some(id) = session.filter(|id| !caller.sees(id)) {
        return Err(RequestRefusal::no_session(id).into());
    }
    if let Caller::Job(job) = caller {
        return job.check_route(method, route, index);
    }
    if caller.role() == Role::Reader && !method.is_safe() {
        let detail = "this token may only read: use a write token";
        return Err(Problem::new(Code::ReadOnly, detail));
    }
    match action {
        Some(action) if !caller.may(action) => Err(Problem::forbidden(format!(
            "the token {} may not {}: that needs {}",
            caller.label().unwrap_or_default(),
            action.description(),
            action.requirement(),
        ))),
        _ => Ok(()),
    }
}

/// Only the API and the metrics hold data. Health checks, the docs and the page are open.
pub fn needs_token(path: &str) -> bool {
    path.starts_with("/v1/") || path == "/metrics"
}

fn bearer_token(headers: &HeaderMap) -> Option<&str> {
    let (scheme, token) = headers.get(header::AUTHORIZATION)?.to_str().ok()?.split_once(' ')?;
    scheme.eq_ignore_ascii_case("bearer").then(|| token.trim())
}
