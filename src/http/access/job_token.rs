//! The caller that a job token stands for: the command of one attempt of one job.

use std::sync::Arc;

use axum::http::Method;
use packline_core::scheduling::{JobIndex, Owner};

use crate::engine::Engine;
use crate::fairness::CallerId;
use crate::http::{Problem, Result};
use crate::token::{JobToken, SessionList};

/// The routes that `packline extend` needs. The list of jobs only finds the job by its id.
const ROUTES: [(Method, &str); 4] = [
    (Method::GET, "/v1/sessions/{id}"),
    (Method::GET, "/v1/sessions/{id}/jobs"),
    (Method::GET, "/v1/sessions/{id}/jobs/{index}"),
    (Method::POST, "/v1/sessions/{id}/jobs/{index}/extend"),
];

pub struct RunningJob {
    pub session: SessionList,
    pub index: JobIndex,
    pub attempt: u32,
    pub owner: Owner,
}

impl RunningJob {
    /// Finds the attempt whose claim gave this token. Fails unless that attempt is running.
    pub(super) async fn find(engine: &Engine, token: JobToken) -> Result<Arc<Self>> {
        let read = engine.read_stored(CallerId::NOBODY.without_session(), async |mut store| {
            store.running_attempt(token.session, token.job).await
        });
        let digest = token.digest().0;
        let running = read.await?.filter(|running| {
            running.launch.claim_on(token.part).is_some_and(|claim| claim.key == digest)
        });
        let running = running.ok_or_else(|| {
            Problem::unauthorized("a job's token works only while that attempt of the job runs")
        })?;
        Ok(Arc::new(Self {
            session: SessionList::new(&[running.session_id])?,
            index: token.job,
            attempt: running.attempt,
            owner: running.owner,
        }))
    }

    /// The name in events and in the log. No named token can have it.
    pub fn name(&self) -> Arc<str> {
        format!("job {}", self.index).into()
    }

    /// `index` is the job's index in the request's path, if the route has one.
    pub(super) fn check_route(
        &self,
        method: &Method,
        route: &str,
        index: Option<&str>,
    ) -> Result<()> {
        let is_own = index.is_none_or(|index| index.parse() == Ok(self.index.0));
        let is_allowed = ROUTES.iter().any(|allowed| (&allowed.0, allowed.1) == (method, route));
        if is_own && is_allowed { Ok(()) } else { Err(self.forbidden()) }
    }

    pub fn forbidden(&self) -> Problem {
        Problem::forbidden(format!(
            "the token of job {} may only read and extend that job: use a token of your own",
            self.index
        ))
    }
}
