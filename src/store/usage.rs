//! What each owner has used of a mesh.
//!
//! A job's last run is in its own row, so an ordinary job stores nothing for its usage. Lost runs and
//! past loans are in `spans`. Pruning adds both to `usage_hours`, as a step up in the hour of the start
//! and a step down in the hour of the end. So a run takes two rows at most, however long it was, and the
//! sum between any two full hours is exact.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use packline_core::scheduling::{JobIndex, Millis, Owner, RecentUse};
use packline_session::SessionKey;

use super::error::Result;
use super::executor::Executor;
use super::rows::{LAST_RUN, LOAN, LOST_RUN, RecentUseRow, SpanRow, UsageHourRow, owner_of};
use super::sql::Sql;
use super::table::{Row, row};

const HOUR: Millis = 3_600_000;

/// One owner's usage. The amounts are processor-milliseconds, which can exceed 64 bits.
#[derive(Default)]
pub struct Usage {
    pub jobs: u64,
    /// The sum of the waits of those jobs, in milliseconds.
    pub waited: f64,
    pub held: f64,
    pub borrowed: f64,
    pub lost: f64,
}

row!(SumRow in "usage_hours", key 0, upsert false {
    owner: Arc<str>,
    kind: u32,
    amount: f64,
    runs: u64,
    waited: f64,
});

/// Returns a query for the runs and loans of the jobs that meet `condition`. `$1` must be the session.
fn select_spans(condition: &str) -> String {
    // A job that never ran ends when it starts, and nobody has reported on it.
    let has_run = "(state = 'running' OR outcome IN ('completed', 'error') \
        OR outcome IS NOT NULL AND end_ms > start_ms)";
    let times = "coalesce(owner, '') AS owner, processors, end_ms";
    format!(
        "SELECT {LAST_RUN} AS kind, {times}, start_ms, start_ms - submitted_ms AS wait_ms FROM jobs \
             WHERE session = $1 AND {condition} AND {has_run} \
         UNION ALL SELECT kind, {times}, start_ms, 0 FROM spans WHERE session = $1 AND {condition} \
         UNION ALL SELECT {LOAN}, {times}, borrowed_since_ms, 0 FROM jobs \
             WHERE session = $1 AND borrowed_since_ms IS NOT NULL AND job IN \
             (SELECT job FROM jobs WHERE session = $1 AND state = 'running' AND {condition})"
    )
}

fn real(expression: &str) -> String {
    format!("CAST({expression} AS DOUBLE PRECISION)")
}

/// Returns a statement that adds the jobs that meet `condition` to `usage_hours`. `$1` must be the
/// session.
pub(super) fn add_to_hours(condition: &str) -> String {
    let table = UsageHourRow::TABLE;
    let (key, sums) = table.columns.split_at(table.key);
    let additions = sums.iter().map(|sum| format!("{sum} = usage_hours.{sum} + excluded.{sum}"));
    let (processors, wait) = (real("processors"), real("wait_ms"));
    // A span that ends on the hour has no part in the hour that follows.
    let steps = format!(
        "SELECT *, start_ms + is_end * (end_ms - start_ms) AS time_ms, \
             CASE WHEN is_end = 1 AND end_ms > start_ms THEN end_ms - 1 ELSE start_ms END / {HOUR} AS hour \
         FROM ({}) AS deleted CROSS JOIN (SELECT 0 AS is_end UNION ALL SELECT 1) AS edges",
        select_spans(condition)
    );
    table.insert(&format!(
        "SELECT $1, hour, owner, kind, sum((1 - 2 * is_end) * processors), \
             sum((1 - 2 * is_end) * {processors} * (time_ms - hour * {HOUR})), \
             sum(1 - is_end), sum(is_end), sum((1 - is_end) * {wait}), sum(is_end * {wait}) \
         FROM ({steps}) AS steps GROUP BY hour, owner, kind \
         ON CONFLICT ({}) DO UPDATE SET {}",
        key.join(", "),
        Vec::from_iter(additions).join(", ")
    ))
}

impl Executor<'_> {
    /// Returns each owner's usage in `window`, up to `now`. Deleted history counts for every hour
    /// that the window touches.
    pub async fn usage(
        &mut self,
        session: SessionKey,
        window: Range<Millis>,
        now: Millis,
    ) -> Result<BTreeMap<Owner, Usage>> {
        // A job that starts just now counts as a job, though it has used nothing yet.
        let (from, starts_before) = (window.start, window.end.min(now + 1));
        if from >= starts_before {
            return Ok(BTreeMap::new());
        }
        let first_job = match from {
            0 => 0,
            _ => self.first_job_with_use_after(session, from - 1).await?,
        };
        let (least, greatest) =
            if self.is_sqlite() { ("min", "max") } else { ("least", "greatest") };
        let processors = real("processors");
        // Both parts are one statement, so that a step of pruning cannot come between them.
        let kept = format!(
            "SELECT owner, kind, {processors} * ({least}(end_ms, $5) - {greatest}(start_ms, $3)) AS amount, \
                 1 AS runs, {} AS waited \
             FROM ({}) AS kept WHERE start_ms < $4 AND (end_ms > $3 OR start_ms >= $3)",
            real("wait_ms"),
            select_spans("job >= $2"),
        );
        let deleted = format!(
            "SELECT owner, kind, \
                 {processors} * ($7 - {greatest}(hour, $6)) * {HOUR} - CASE WHEN hour < $6 THEN 0 ELSE offset_ms END, \
                 starts - CASE WHEN hour < $6 THEN ends ELSE 0 END, \
                 start_waits_ms - CASE WHEN hour < $6 THEN end_waits_ms ELSE 0 END \
             FROM usage_hours WHERE session = $1 AND hour < $7"
        );
        let sql = Sql::new(format!(
            "SELECT owner, CAST(kind AS BIGINT), sum(amount), CAST(sum(runs) AS BIGINT), sum(waited) \
             FROM ({kept} UNION ALL {deleted}) AS parts GROUP BY owner, kind HAVING sum(runs) > 0"
        ));
        let until = window.end.min(now);
        let values = [
            session.0,
            first_job,
            from,
            starts_before,
            until,
            from / HOUR,
            starts_before.div_ceil(HOUR),
        ];
        let sql = values.into_iter().fold(sql, |sql, value| sql.with("", value));
        let mut owners = BTreeMap::<Owner, Usage>::new();
        for SumRow { owner, kind, amount, runs, waited } in self.rows(sql).await? {
            let usage = owners.entry(owner_of(owner)).or_default();
            match kind {
                LOAN => usage.borrowed = amount,
                LOST_RUN => (usage.lost, usage.held) = (amount, usage.held + amount),
                _ => (usage.jobs, usage.waited, usage.held) = (runs, waited, usage.held + amount),
            }
        }
        Ok(owners)
    }

    /// Returns an index below which no job has held processors after `time`.
    async fn first_job_with_use_after(&mut self, session: SessionKey, time: Millis) -> Result<u64> {
        let by_end = self.first_job_ending_after(session, time).await?;
        // A held job may have lost a run later than the end that its row still has.
        let sql = Sql::new("SELECT min(job) FROM jobs").with("WHERE session = ?", session);
        let held = self.column(sql.then("AND state = 'held'")).await?.pop().flatten();
        Ok(by_end.into_iter().chain(held).min().unwrap_or(u64::MAX))
    }

    /// Returns the times of the loans that are over, in the order of their jobs.
    pub async fn past_loans(
        &mut self,
        session: SessionKey,
    ) -> Result<Vec<(JobIndex, Range<Millis>)>> {
        let sql = Sql::select::<SpanRow>(session).with("AND kind = ? ORDER BY job, start_ms", LOAN);
        let rows: Vec<SpanRow> = self.rows(sql).await?;
        Ok(rows.into_iter().map(|row| (row.job, row.start_ms..row.end_ms)).collect())
    }

    pub async fn recent_use(&mut self, session: SessionKey) -> Result<Vec<(Owner, RecentUse)>> {
        let rows = self.rows(Sql::select::<RecentUseRow>(session)).await?;
        Ok(rows.into_iter().map(RecentUseRow::into_entry).collect())
    }
}
