//! Who sent a request.

use std::future::pending;
use std::mem::discriminant;
use std::sync::Arc;

use axum::body::{Body, HttpBody};
use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use axum::response::{IntoResponse, Response};
use futures_util::StreamExt;
use packline_api::Role;

use super::Action;
use super::job_token::RunningJob;
use super::named::Grant;
use crate::engine::Intent;
use crate::fairness::{CallerId, Holder};
use crate::http::{Problem, Result};
use crate::token::{MAX_PRIORITY, SessionList, Token};

/// The sender of a request. A handler that receives a `Caller` can assume that the caller is
/// allowed to perform the route's action on the session in the path.
#[derive(Clone)]
pub enum Caller {
    /// Anyone, on a server without tokens.
    Anonymous,
    /// The token at this position in the setting `write_tokens`.
    WriteToken(usize),
    /// The token at this position in the setting `read_tokens`.
    ReadToken(usize),
    Named(Grant),
    /// The command of a running job.
    Job(Arc<RunningJob>),
}

impl Caller {
    fn missing_error() -> Problem {
        Problem::internal("this route is open to all, and so has no caller")
    }

    fn token(&self) -> Option<&Token> {
        if let Self::Named(grant) = self { Some(grant.token()) } else { None }
    }

    /// The name that becomes a job's owner and an event's `by`. Only named tokens and jobs have one.
    pub fn name(&self) -> Option<Arc<str>> {
        match self {
            Self::Job(job) => Some(job.name()),
            _ => self.token().map(|token| token.name.clone()),
        }
    }

    /// The id under which the caller's use of the server is counted. Without tokens, all clients
    /// are one caller, and so are all jobs of one owner.
    pub fn id(&self) -> CallerId {
        let position = match self {
            Self::WriteToken(position) | Self::ReadToken(position) => Some(position),
            Self::Anonymous | Self::Named(_) => None,
            Self::Job(job) => return CallerId::of((discriminant(self), &job.owner)),
        };
        CallerId::of((discriminant(self), position, self.token().map(|token| &token.name)))
    }

    /// The account against which a request about this session, or about no session, is counted.
    pub fn holder(&self, session: Option<&str>) -> Holder {
        session.map_or_else(|| self.id().without_session(), |id| self.id().in_session(id))
    }

    pub fn read_intent(&self) -> Intent {
        Intent::read(self.id())
    }

    /// The intent of a write, whose events will name this caller.
    pub fn write_intent(&self) -> Intent {
        Intent::write(self.id()).with_actor(self.name())
    }

    /// Names the token in the log and in errors: by its name, or by its position in the settings.
    pub fn label(&self) -> Option<String> {
        match self {
            Self::Anonymous => None,
            Self::WriteToken(position) => Some(format!("write_tokens[{position}]")),
            Self::ReadToken(position) => Some(format!("read_tokens[{position}]")),
            Self::Named(_) | Self::Job(_) => self.name().map(|name| name.to_string()),
        }
    }

    pub fn role(&self) -> Role {
        match self {
            Self::Anonymous | Self::WriteToken(_) => Role::Admin,
            Self::ReadToken(_) => Role::Reader,
            Self::Job(_) => Role::User,
            Self::Named(grant) => grant.token().role,
        }
    }

    /// Whether the caller is an admin of the sessions that it sees.
    pub fn is_admin(&self) -> bool {
        self.role() == Role::Admin
    }

    pub fn may(&self, action: Action) -> bool {
        action.roles().contains(&self.role())
            && (self.sees_everything() || !action.is_server_wide())
    }

    /// The owner that a job must have for this caller to end or extend it, or `None` if any owner
    /// will do.
    pub fn required_owner(&self) -> Option<Arc<str>> {
        self.name().filter(|_| self.role() == Role::User)
    }

    pub fn max_priority(&self) -> i32 {
        let default_priority = if self.is_admin() { MAX_PRIORITY } else { 0 };
        self.token().map_or(default_priority, |token| token.max_priority)
    }

    /// The sessions that the caller sees, or `None` if it sees all sessions.
    pub fn sessions(&self) -> Option<&SessionList> {
        match self {
            Self::Job(job) => Some(&job.session),
            _ => self.token().map(|token| &token.sessions).filter(|sessions| !sessions.is_all()),
        }
    }

    pub fn sees_everything(&self) -> bool {
        self.sessions().is_none()
    }

    pub fn sees(&self, session: &str) -> bool {
        self.sessions().is_none_or(|sessions| sessions.contains(session))
    }

    /// Checks that the caller may create a session with this id. The error does not reveal whether
    /// such a session exists.
    pub fn check_new_session(&self, id: Option<&str>) -> Result<()> {
        match self.sessions() {
            Some(sessions) if !id.is_some_and(|id| sessions.contains(id)) => {
                let patterns = sessions.patterns().collect::<Vec<_>>().join(", ");
                Err(Problem::forbidden(format!(
                    "this token may create only the sessions {patterns}: give such an id"
                )))
            }
            _ => Ok(()),
        }
    }

    /// Checks that the token is still valid. Call it after any wait whose length the client
    /// controls.
    pub async fn confirm(&self) -> Result<()> {
        if let Self::Named(grant) = self { grant.confirm().await } else { Ok(()) }
    }

    /// Completes when the token is deleted, or when the server can no longer check that it still
    /// exists.
    pub async fn revoked(&self) -> Problem {
        if let Self::Named(grant) = self { grant.revoked().await } else { pending().await }
    }

    /// Waits for the answer to a read. If the token is revoked first, as during a long poll, the
    /// answer is an error. If it is revoked while the answer streams, the stream ends.
    pub async fn until_revoked(self, answer: impl Future<Output = Response>) -> Response {
        if self.token().is_none() {
            return answer.await;
        }
        let response = tokio::select! {
            biased;
            response = answer => response,
            problem = Box::pin(self.revoked()) => return problem.into_response(),
        };
        if response.body().size_hint().exact().is_some() {
            return response;
        }
        let revoked = async move { self.revoked().await };
        response.map(|body| Body::from_stream(body.into_data_stream().take_until(revoked)))
    }
}

impl<S: Sync> FromRequestParts<S> for Caller {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self> {
        parts.extensions.get().cloned().ok_or_else(Self::missing_error)
    }
}

/// The caller, together with the session in the path.
impl<S: Sync> FromRequestParts<S> for Holder {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self> {
        parts.extensions.get().copied().ok_or_else(Caller::missing_error)
    }
}
