//! The reads of a job's command, and of the claims for which job tokens stand.

use std::sync::Arc;

use packline_api::JobCommand;
use packline_core::scheduling::{JobIndex, Launch, Owner};
use packline_session::SessionKey;

use crate::store::error::Result;
use crate::store::executor::Executor;
use crate::store::rows::{CommandRow, parse_launch};
use crate::store::sql::Sql;
use crate::store::table::row;

/// The attempt that a job is running.
pub struct RunningAttempt {
    pub session_id: Arc<str>,
    pub owner: Owner,
    pub attempt: u32,
    pub launch: Launch,
}

row!(AttemptRow in "jobs", key 0, upsert false {
    session_id: Arc<str>,
    owner: Owner,
    attempt: u32,
    launch: Option<Arc<str>>,
});

impl Executor<'_> {
    pub async fn command(
        &mut self,
        session: SessionKey,
        job: JobIndex,
    ) -> Result<Option<JobCommand>> {
        let mut rows =
            self.rows(Sql::select::<CommandRow>(session).with("AND job = ?", job)).await?;
        rows.pop().map(CommandRow::into_command).transpose()
    }

    /// Counts the stored commands, without relying on the rows of their jobs.
    pub async fn count_commands(&mut self, session: SessionKey) -> Result<u64> {
        let sql = Sql::new("SELECT count(*) FROM commands").with("WHERE session = ?", session);
        Ok(self.column(sql).await?.pop().unwrap_or(0))
    }

    /// Returns `None` unless the job is running.
    pub async fn running_attempt(
        &mut self,
        session: SessionKey,
        job: JobIndex,
    ) -> Result<Option<RunningAttempt>> {
        let sql = Sql::new("SELECT sessions.id, owner, attempt, launch")
            .then("FROM jobs JOIN sessions ON incarnation = session")
            .with("WHERE session = ?", session)
            .with("AND job = ? AND state = 'running'", job);
        let Some(AttemptRow { session_id, owner, attempt, launch }) = self.rows(sql).await?.pop()
        else {
            return Ok(None);
        };
        Ok(Some(RunningAttempt { session_id, owner, attempt, launch: parse_launch(&launch)? }))
    }
}
