//! The reads of jobs.
//!
//! SQLite has no statistics on these tables, so it would rather scan a session's whole history than
//! use an index that lacks some of the selected columns. Each query therefore finds the keys in a
//! subquery.

mod condition;
mod filter;
mod holdings;
mod launch;

use std::collections::HashSet;
use std::sync::Arc;

use packline_api::JobRef;
use packline_core::scheduling::{JobIndex, Millis};
use packline_session::{JobRecord, SessionKey};

use super::error::Result;
use super::executor::Executor;
use super::rows::JobRow;
use super::sql::Sql;
use super::table::{Field, row};
pub use filter::{JobFilter, StartCursor};
pub use holdings::Holding;

/// This is well under either database's limit on a statement's parameters.
const KEYS_PER_QUERY: usize = 256;

row!(JobId in "jobs", key 0, upsert false {
    job: JobIndex,
    id: Option<Arc<str>>,
});

impl Executor<'_> {
    /// Returns the live jobs, and the first task of each array that has a live task.
    pub async fn jobs_to_hold(&mut self, session: SessionKey) -> Result<Vec<JobRecord>> {
        let mut jobs = self.job_records(select_live(session)).await?;
        let live = HashSet::<JobIndex>::from_iter(jobs.iter().map(|record| record.job.index));
        let first_tasks = jobs.iter().map(|record| record.job.first_task());
        let ended = first_tasks.filter(|first| !live.contains(first)).collect();
        jobs.extend(self.jobs_with(session, "job", ended).await?);
        Ok(jobs)
    }

    /// Returns the first indexes of up to `limit` arrays, from the index `first` on.
    pub async fn first_tasks(
        &mut self,
        session: SessionKey,
        first: u64,
        limit: usize,
    ) -> Result<Vec<JobIndex>> {
        let sql = Sql::new("SELECT job FROM jobs").with("WHERE session = ? AND task = 0", session);
        self.column(sql.with("AND job >= ?", first).order_and_limit("job", limit)).await
    }

    /// Returns the ids of up to `limit` jobs, from the index `first` on.
    pub async fn job_ids(
        &mut self,
        session: SessionKey,
        first: JobIndex,
        limit: usize,
    ) -> Result<Vec<JobId>> {
        let sql = Sql::select::<JobId>(session).with("AND job >= ?", first);
        self.rows(sql.order_and_limit("job", limit)).await
    }

    /// Returns the jobs with these indexes or ids. A name that matches no job is ignored.
    pub async fn jobs_named(
        &mut self,
        session: SessionKey,
        names: Vec<JobRef>,
    ) -> Result<Vec<JobRecord>> {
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

    /// The query must use the index on the jobs' end times. The `+ 0` stops the planner from using
    /// the primary key instead.
    pub(super) async fn first_job_ending_after(
        &mut self,
        session: SessionKey,
        time: Millis,
    ) -> Result<Option<u64>> {
        let sql = Sql::new("SELECT min(job + 0) FROM jobs").with("WHERE session = ?", session);
        Ok(self.column(sql.with("AND end_ms > ?", time)).await?.pop().flatten())
    }

    async fn jobs_with<F: Field + Ord + Clone>(
        &mut self,
        session: SessionKey,
        column: &str,
        mut values: Vec<F>,
    ) -> Result<Vec<JobRecord>> {
        values.sort_unstable();
        values.dedup();
        let mut jobs = Vec::new();
        for values in values.chunks(KEYS_PER_QUERY) {
            jobs.extend(self.job_records(select_with(session, column, values)).await?);
        }
        Ok(jobs)
    }

    async fn job_records(&mut self, sql: Sql) -> Result<Vec<JobRecord>> {
        self.rows(sql).await?.into_iter().map(JobRow::into_job).collect()
    }
}

/// Begins a query for jobs. The caller adds the subquery's condition, and closes its bracket.
fn select_where(session: SessionKey) -> Sql {
    Sql::select::<JobRow>(session).then("AND job IN (SELECT job FROM jobs WHERE session = $1 AND")
}

fn select_live(session: SessionKey) -> Sql {
    select_where(session).then("state IN ('waiting', 'held', 'running'))")
}

fn select_with<F: Field + Clone>(session: SessionKey, column: &str, values: &[F]) -> Sql {
    let sql = select_where(session).then(&format!("{column} IN (NULL"));
    values.iter().fold(sql, |sql, value| sql.with(", ?", value.clone())).then("))")
}

#[cfg(test)]
mod tests {
    use packline_session::EventNumber;

    use super::*;
    use crate::store::events::select_of_job;
    use crate::store::table::Type;
    use crate::store::{Location, OpenMode, Store};

    #[tokio::test]
    async fn sqlite_does_not_walk_the_history_for_a_few_jobs() {
        let folder = tempfile::tempdir().unwrap();
        let location = Location::Sqlite(folder.path().join("test.db"));
        let store =
            Store::open(&location, OpenMode::Serve { max_wal_bytes: u64::MAX }).await.unwrap();
        let (session, ids) = (SessionKey(1), vec![Arc::<str>::from("id"); KEYS_PER_QUERY]);
        for (sql, index) in [
            (select_live(session), "jobs_by_state"),
            (select_with(session, "id", &ids), "jobs_by_id"),
            (
                select_of_job(session, JobIndex(0), EventNumber(0), EventNumber(9))
                    .order_and_limit("number", 9),
                "events_by_job",
            ),
        ] {
            let types = [Type::Int, Type::Int, Type::Int, Type::Text];
            let plan = store.reader().cells(sql.prefixed("EXPLAIN QUERY PLAN"), &types).await;
            let plan = format!("{:?}", plan.unwrap());
            assert!(plan.contains(index), "{plan}");
            for scan in ["(session=?)", "(session=? AND number<?)", "(session=? AND number>?"] {
                assert!(!plan.contains(scan), "{plan}");
            }
        }
    }
}
