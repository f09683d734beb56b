//! The reads of jobs.

mod condition;
mod filter;

pub use filter::{JobFilter, StartCursor};

use super::error::Result;
use super::executor::Executor;
use super::rows::JobRow;
use super::sql::Sql;
use super::table::Field;
use crate::session::{NamedJob, SessionKey};
use crate::wire::JobRef;

/// Well under either database's limit on a statement's parameters.
const KEYS_PER_QUERY: usize = 256;

impl Executor<'_> {
    pub async fn live_jobs(&mut self, session: SessionKey) -> Result<Vec<NamedJob>> {
        let sql = Sql::select::<JobRow>(session);
        self.named_jobs(sql.then("AND state IN ('waiting', 'held', 'running')")).await
    }

    /// Those of the named jobs that exist.
    pub async fn jobs_named(
        &mut self,
        session: SessionKey,
        names: Vec<JobRef>,
    ) -> Result<Vec<NamedJob>> {
        let (mut indexes, mut ids) = (Vec::new(), Vec::new());
        for name in names {
            match name {
                JobRef::Index(index) => indexes.push(index),
                JobRef::Id(id) => ids.push(id),
            }
        }
        let mut jobs = self.jobs_with(session, "job", indexes).await?;
        jobs.extend(self.jobs_with(session, "id", ids).await?);
        Ok(jobs)
    }

    async fn jobs_with<F: Field + Ord + Clone>(
        &mut self,
        session: SessionKey,
        column: &str,
        mut values: Vec<F>,
    ) -> Result<Vec<NamedJob>> {
        values.sort_unstable();
        values.dedup();
        let mut jobs = Vec::new();
        for values in values.chunks(KEYS_PER_QUERY) {
            let sql = Sql::select::<JobRow>(session).then(&format!("AND {column} IN (NULL"));
            let sql = values.iter().fold(sql, |sql, value| sql.with(", ?", value.clone()));
            jobs.extend(self.named_jobs(sql.then(")")).await?);
        }
        Ok(jobs)
    }

    async fn named_jobs(&mut self, sql: Sql) -> Result<Vec<NamedJob>> {
        self.rows(sql).await?.into_iter().map(JobRow::into_job).collect()
    }
}
