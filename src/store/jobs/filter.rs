//! Lists the jobs that pass a filter, without walking a long history.
//!
//! Neither database knows that one owner has a million jobs and another ten, so the plan is made
//! here. Each condition is asked how far its next matches reach. The rarest one reaches furthest,
//! and only its matches are read and tested against the others.

use std::sync::Arc;

use packline_core::scheduling::{DEFAULT_MAX_WAITING, Job, JobIndex, JobState, MAX_TIME, Millis};
use packline_session::{NamedJob, SessionKey};

use super::condition::Condition;
use crate::store::error::Result;
use crate::store::executor::Executor;
use crate::store::part::{Extent, Part};
use crate::store::rows::{JobRow, NameRow, TagRow};
use crate::store::sql::Sql;

/// The most matches of one condition that a statement reads. A full queue is fewer.
const MAX_WINDOW: usize = 25_000;
const _: () = assert!(DEFAULT_MAX_WAITING < MAX_WINDOW);

/// Exactly as in the index `jobs_by_start`.
const START: &str = "(CASE state WHEN 'held' THEN 1000000000000000 ELSE start_ms END)";
const HELD_START: Millis = 1_000_000_000_000_000;
const _: () = assert!(MAX_TIME < HELD_START);

/// A job must meet all that is set.
#[derive(Clone, Debug, Default)]
pub struct JobFilter {
    /// Any of these, or any state if there are none.
    pub states: Vec<JobState>,
    pub id: Option<Arc<str>>,
    pub owner: Option<Arc<str>>,
    pub labels: Vec<(String, String)>,
    /// A part of the id or the owner, with A to Z in either case.
    pub search: Option<Arc<str>>,
    /// Only jobs that end after this.
    pub from: Option<Millis>,
    /// Only jobs that start before this.
    pub to: Option<Millis>,
}

/// A place in the order of starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct StartCursor {
    pub start: Millis,
    pub job: JobIndex,
}

impl StartCursor {
    pub fn of(job: &Job) -> Self {
        let start = if job.state == JobState::Held { HELD_START } else { job.start };
        Self { start, job: job.index }
    }
}

/// The next matches of a condition.
struct Window<'a> {
    condition: &'a Condition,
    first: u64,
    /// The job before which it ends. None if it holds all the matches that are left.
    end: Option<u64>,
}

impl JobFilter {
    /// The search comes last, because it alone has no index.
    fn conditions(&self, is_sqlite: bool) -> Vec<Condition> {
        let state = (!self.states.is_empty()).then(|| Condition::State(self.states.clone()));
        let labels = self.labels.iter().map(|(key, value)| TagRow::label_tag(key, value));
        let tags = self.owner.as_deref().map(TagRow::owner_tag).into_iter().chain(labels);
        let part = self.search.as_deref().map(NameRow::folded);
        let search = part.map(|part| Condition::Search { part, is_sqlite });
        state.into_iter().chain(tags.map(Condition::Tag)).chain(search).collect()
    }

    /// The jobs that pass, among those of `window` if there is one.
    fn select(&self, session: SessionKey, all: &[Condition], window: Option<&Window>) -> Sql {
        let mut sql = Sql::select::<JobRow>(session);
        for condition in all {
            sql = match window.filter(|window| std::ptr::eq(window.condition, condition)) {
                Some(window) => condition
                    .select(sql.then("AND job IN ("))
                    .with("AND job >= ?", window.first)
                    .with_some("AND job < ?", window.end)
                    .then(")"),
                None => condition.test(sql),
            };
        }
        // A held job has no times.
        let is_timed = self.from.or(self.to).is_some();
        sql.then(if is_timed { "AND state <> 'held'" } else { "" })
            .with_some("AND end_ms + 0 > ?", self.from)
            .with_some("AND start_ms < ?", self.to)
    }
}

impl Executor<'_> {
    /// Jobs in the order of their indexes, from `first` on.
    pub async fn jobs(
        &mut self,
        session: SessionKey,
        filter: &JobFilter,
        mut first: u64,
        extent: Extent,
    ) -> Result<Part<NamedJob>> {
        let mut jobs = Part::whole(Vec::new());
        if let Some(id) = &filter.id {
            let found = self.job_with_id(session, filter, id).await?;
            jobs.entries.extend(found.filter(|named| named.job.index.0 >= first));
            return Ok(jobs);
        }
        if let Some(from) = filter.from.filter(|_| first == 0) {
            let Some(earliest) = self.first_job_ending_after(session, from).await? else {
                return Ok(jobs);
            };
            first = earliest;
        }
        let conditions = filter.conditions(self.is_sqlite());
        let mut size = MAX_WINDOW.min(extent.rows.saturating_add(1));
        loop {
            let window = self.widest_window(session, &conditions, first, size).await?;
            let sql = filter.select(session, &conditions, window.as_ref());
            let sql = sql.with_some("AND job >= ?", Some(first).filter(|_| window.is_none()));
            jobs.append(self.part(sql, "job", extent.after(&jobs), JobRow::into_job).await?);
            match window.and_then(|window| window.end) {
                Some(end) if !jobs.has_more => (first, size) = (end, MAX_WINDOW.min(8 * size)),
                _ => return Ok(jobs),
            }
        }
    }

    /// Jobs in the order of their starts, and then those that are held.
    pub async fn jobs_by_start(
        &mut self,
        session: SessionKey,
        filter: &JobFilter,
        after: Option<StartCursor>,
        extent: Extent,
    ) -> Result<Part<NamedJob>> {
        if let Some(id) = &filter.id {
            let found = self.job_with_id(session, filter, id).await?;
            let is_later = |named: &NamedJob| after < Some(StartCursor::of(&named.job));
            return Ok(Part::whole(found.into_iter().filter(is_later).collect()));
        }
        let conditions = filter.conditions(self.is_sqlite());
        let window = self.widest_window(session, &conditions, 0, MAX_WINDOW).await?;
        // A few matches are read and sorted. If all conditions have many, the index on starts is walked.
        let all_matches = window.filter(|window| window.end.is_none());
        let start = if all_matches.is_some() { format!("{START} + 0") } else { START.to_owned() };
        let mut sql = filter.select(session, &conditions, all_matches.as_ref());
        if let Some(after) = after {
            sql = sql
                .with(&format!("AND {start} >= ? AND ({start} > ?"), after.start)
                .with("OR job + 0 > ?)", after.job);
        }
        let sql = sql.with_some(&format!("AND {start} < ?"), filter.to);
        self.part(sql, &format!("{start}, job"), extent, JobRow::into_job).await
    }

    async fn job_with_id(
        &mut self,
        session: SessionKey,
        filter: &JobFilter,
        id: &Arc<str>,
    ) -> Result<Option<NamedJob>> {
        let sql = filter.select(session, &filter.conditions(self.is_sqlite()), None);
        Ok(self.named_jobs(sql.with("AND id = ?", id.clone())).await?.pop())
    }

    /// The window of the condition whose next `size` matches reach furthest. None without conditions.
    async fn widest_window<'a>(
        &mut self,
        session: SessionKey,
        conditions: &'a [Condition],
        first: u64,
        size: usize,
    ) -> Result<Option<Window<'a>>> {
        let mut widest: Option<Window> = None;
        for condition in conditions {
            let end = self.window_end(session, condition, first, size).await?;
            if end.is_none() {
                return Ok(Some(Window { condition, first, end }));
            }
            if widest.as_ref().is_none_or(|widest| widest.end < end) {
                widest = Some(Window { condition, first, end });
            }
        }
        Ok(widest)
    }

    /// The match that follows the next `size`, if there are that many.
    async fn window_end(
        &mut self,
        session: SessionKey,
        condition: &Condition,
        first: u64,
        size: usize,
    ) -> Result<Option<u64>> {
        let mut ends = Vec::new();
        for part in condition.in_order() {
            let sql = part.select(Sql::new("").with("", session)).with("AND job >= ?", first);
            let sql = sql.first_by("job", 1).with("OFFSET ?", size as u64);
            ends.extend(self.column::<u64>(sql).await?);
        }
        Ok(ends.into_iter().min())
    }
}
