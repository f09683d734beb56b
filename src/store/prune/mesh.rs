//! Deletes a mesh's ended jobs and outages, and its other old events.

use super::{ENTRIES_PER_STEP, Expiring, Pruning};
use crate::store::error::Result;
use crate::store::sql::Sql;
use crate::store::usage::add_to_hours;
use crate::store::value_lists::json_array;

/// A step takes no further job once its jobs have this many rows of events.
const EVENTS_PER_STEP: u64 = 1024;

/// A held job keeps the end that it lost, so the time alone does not show that a job is over. The
/// first task of an array stays until the next job that is kept is no task of that array.
const JOBS: Expiring = Expiring {
    table: "jobs",
    key: "job",
    time: "end_ms",
    condition: "outcome IS NOT NULL AND (coalesce(task, 1) > 0 OR coalesce((\
        SELECT later.task FROM jobs AS later WHERE later.session = jobs.session \
        AND later.job > jobs.job ORDER BY later.job LIMIT 1), 0) = 0)",
};
const OUTAGES: Expiring =
    Expiring { table: "outages", key: "outage", time: "end_ms", condition: "true" };
/// The events of a mesh that are about no job or outage.
const SESSION_EVENTS: Expiring =
    Expiring { table: "events", key: "number", time: "at_ms", condition: "true" };
pub(super) const EXPIRING: [Expiring; 3] = [JOBS, OUTAGES, SESSION_EVENTS];

impl Pruning<'_> {
    pub(super) async fn prune_mesh(&mut self) -> Result<()> {
        self.delete_jobs().await?;
        self.delete_outages().await?;
        self.delete_session_events().await?;
        self.delete_runs_of_moves().await
    }

    async fn delete_jobs(&mut self) -> Result<()> {
        let columns = "job, coalesce(task, 0), \
            (SELECT count(*) FROM events WHERE session = $1 AND job = jobs.job)";
        let (mut jobs, mut events) = (Vec::new(), 0);
        for [job, task, its_events] in self.oldest(&JOBS, columns).await? {
            if events >= EVENTS_PER_STEP {
                self.step.has_more = true;
                break;
            }
            jobs.push(job);
            events += its_events;
            // The next step may find that the array's first task can go too.
            self.step.has_more |= task > 0;
        }
        if !jobs.is_empty() {
            let sql = Sql::new("").with("", self.session);
            let add_usage = add_to_hours(&self.transaction.is_among(JOBS.key));
            self.transaction.execute(sql.with(&add_usage, json_array(&jobs))).await?;
        }
        self.delete_events_about(&JOBS, &jobs).await?;
        for table in ["jobs", "job_tags", "job_names", "commands", "spans"] {
            self.delete(table, JOBS.key, &jobs).await?;
        }
        self.step.deleted.jobs = jobs.len() as u64;
        self.totals.jobs += jobs.len() as u64;
        Ok(())
    }

    async fn delete_outages(&mut self) -> Result<()> {
        let outages = self.oldest::<1>(&OUTAGES, OUTAGES.key).await?.into_flattened();
        self.delete_events_about(&OUTAGES, &outages).await?;
        self.delete(OUTAGES.table, OUTAGES.key, &outages).await?;
        self.step.deleted.outages = outages.len() as u64;
        self.totals.outages += outages.len() as u64;
        Ok(())
    }

    async fn delete_session_events(&mut self) -> Result<()> {
        let numbers = self.oldest::<1>(&SESSION_EVENTS, SESSION_EVENTS.key).await?.into_flattened();
        self.delete_events(&numbers).await
    }

    /// Deletes the runs whose jobs are all deleted. This scans the runs that must stay, so it waits
    /// for a step that has nothing else left to do.
    async fn delete_runs_of_moves(&mut self) -> Result<()> {
        if self.step.has_more {
            return Ok(());
        }
        let sql = Sql::new("SELECT last_event, last_event - first_event + 1 FROM moves")
            .with("WHERE session = ?", self.session)
            .with("AND last_event < ?", self.totals.last_event)
            .then("AND (SELECT min(job) FROM jobs WHERE session = $1 AND job >= lowest_job")
            .then("AND job <= highest_job) IS NULL")
            .order_and_limit("last_event", ENTRIES_PER_STEP);
        let runs = self.select(sql).await?;
        self.totals.events += runs.iter().map(|[_, moves]| moves).sum::<u64>();
        self.delete("moves", "last_event", &Vec::from_iter(runs.iter().map(|run| run[0]))).await
    }

    async fn delete_events_about(&mut self, kind: &Expiring, keys: &[u64]) -> Result<()> {
        if keys.is_empty() {
            return Ok(());
        }
        let sql = self.where_among("SELECT number FROM events", kind.key, keys);
        let numbers = self.transaction.column(sql).await?;
        self.delete_events(&numbers).await
    }
}
