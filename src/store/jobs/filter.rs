//! Lists the jobs that pass a filter, without walking a long history.
//!
//! Neither database knows that one owner has a million jobs and another has ten, so this module
//! plans the query. For each condition it finds the *window*: the range of job indexes that holds
//! the condition's next so many matches. The rarest condition has the widest window. Only that
//! condition's matches are read, and they are tested against the other conditions.

use std::ops::Range;
use std::sync::Arc;

use packline_core::scheduling::{DEFAULT_MAX_WAITING, Job, JobIndex, JobState, MAX_TIME, Millis};
use packline_session::{JobRecord, SessionKey};

use super::condition::Condition;
use crate::store::error::Result;
use crate::store::executor::Executor;
use crate::store::part::{Part, ReadLimit};
use crate::store::rows::{JobRow, NameRow, TagRow, text_of_host};
use crate::store::sql::Sql;
use crate::store::value_lists::json_array;

/// The most matches of one condition that a statement reads. It is more than a full queue of
/// waiting jobs.
const MAX_WINDOW: usize = 25_000;
const _: () = assert!(DEFAULT_MAX_WAITING < MAX_WINDOW);

/// This expression must be exactly the one in the index `jobs_by_start`.
const START_EXPRESSION: &str = "(CASE state WHEN 'held' THEN 1000000000000000 ELSE start_ms END)";
const HELD_START: Millis = 1_000_000_000_000_000;
const _: () = assert!(MAX_TIME < HELD_START);

/// A job must meet every condition that is set.
#[derive(Clone, Debug, Default)]
pub struct JobFilter {
    /// The job has any of these states. An empty list allows every state.
    pub states: Vec<JobState>,
    pub id: Option<Arc<str>>,
    pub owner: Option<Arc<str>>,
    /// The job has a part on this host.
    pub host: Option<Arc<str>>,
    pub labels: Vec<(String, String)>,
    /// A part of the id or the owner. The letters A to Z match in either case.
    pub search: Option<Arc<str>>,
    /// The job ends after this time.
    pub from: Option<Millis>,
    /// The job starts before this time.
    pub to: Option<Millis>,
    /// The job is one of these tasks of an array.
    pub tasks: Option<Range<u64>>,
    /// No earlier task of the job's array meets the other conditions.
    pub is_collapsed: bool,
}

/// A position in the list of jobs sorted by start.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct StartCursor {
    pub start: Millis,
    pub job: JobIndex,
}

impl StartCursor {
    pub fn of(job: &Job) -> Self {
        let start =
            if job.shown_state() == JobState::Held { HELD_START } else { job.run_time().start };
        Self { start, job: job.index }
    }
}

/// The range of job indexes that holds the next matches of a condition.
struct Window<'a> {
    condition: &'a Condition,
    first: u64,
    /// The first index after the window, or `None` if the window holds all remaining matches.
    end: Option<u64>,
    /// The matches of a condition that has no index. They are kept so that one scan is enough.
    scanned: Option<ScannedMatches>,
}

struct ScannedMatches {
    /// Tests whether a job is in the list `?`.
    clause: String,
    jobs: Arc<str>,
}

impl JobFilter {
    /// Returns the filter's conditions. The search and the host come last, because they have no
    /// database index.
    fn conditions(&self, is_sqlite: bool) -> Vec<Condition> {
        let state = (!self.states.is_empty()).then(|| Condition::State(self.states.clone()));
        let labels = self.labels.iter().map(|(key, value)| TagRow::label_tag(key, value));
        let tags = self.owner.as_deref().map(TagRow::owner_tag).into_iter().chain(labels);
        let part = self.search.as_deref().map(NameRow::lowercased);
        let search = part.map(|part| Condition::Search { part, is_sqlite });
        let host = self
            .host
            .as_deref()
            .map(|name| Condition::Host { text: text_of_host(name), is_sqlite });
        state.into_iter().chain(tags.map(Condition::Tag)).chain(search).chain(host).collect()
    }

    /// Selects the jobs that pass the filter. With a `window`, only the matches in it are
    /// considered.
    fn select(
        &self,
        session: SessionKey,
        conditions: &[Condition],
        window: Option<&Window>,
    ) -> Sql {
        let mut sql = Sql::select::<JobRow>(session);
        for condition in conditions {
            sql = match window.filter(|window| std::ptr::eq(window.condition, condition)) {
                // A job may have left its host since the scan, so it is tested again.
                Some(Window { scanned: Some(ScannedMatches { clause, jobs }), .. }) => {
                    condition.test(sql.then("AND").with(clause, jobs.clone()))
                }
                Some(window) => condition
                    .select(sql.then("AND job IN ("))
                    .with("AND job >= ?", window.first)
                    .with_some("AND job < ?", window.end)
                    .then(")"),
                None => condition.test(sql),
            };
        }
        let sql = self
            .test_times(sql)
            .with_some("AND job >= ?", self.tasks.as_ref().map(|tasks| tasks.start))
            .with_some("AND job < ?", self.tasks.as_ref().map(|tasks| tasks.end));
        if self.is_collapsed && self.id.is_none() {
            self.test_is_first_match(sql, conditions)
        } else {
            sql
        }
    }

    fn test_is_first_match(&self, sql: Sql, conditions: &[Condition]) -> Sql {
        let sql = sql.then("AND (coalesce(task, 0) = 0");
        // All tasks have the same tags, and the first task is deleted last.
        if self.from.or(self.to).is_none()
            && conditions.iter().all(|condition| matches!(condition, Condition::Tag(_)))
        {
            return sql.then(")");
        }
        // Searching backwards stops at the match before, so all searches together visit each task
        // once.
        let sql = sql
            .then("OR (SELECT (SELECT job FROM jobs WHERE session = $1")
            .then("AND job >= own.first_task AND job < own.own_task");
        self.test_times(conditions.iter().fold(sql, |sql, condition| condition.test(sql)))
            .then("ORDER BY job DESC LIMIT 1)")
            .then("FROM (SELECT jobs.job - jobs.task AS first_task, jobs.job AS own_task) AS own)")
            .then("IS NULL)")
    }

    fn test_times(&self, sql: Sql) -> Sql {
        // A held job has no times, so it fails any filter on time.
        let filters_by_time = self.from.or(self.to).is_some();
        sql.then(if filters_by_time { "AND state <> 'held'" } else { "" })
            .with_some("AND end_ms + 0 > ?", self.from)
            .with_some("AND start_ms < ?", self.to)
    }
}

impl Executor<'_> {
    /// Lists jobs in the order of their indexes, from `first` on.
    pub async fn jobs(
        &mut self,
        session: SessionKey,
        filter: &JobFilter,
        mut first: u64,
        read_limit: ReadLimit,
    ) -> Result<Part<JobRecord>> {
        let mut jobs = Part::whole(Vec::new());
        if let Some(id) = &filter.id {
            let found = self.job_with_id(session, filter, id).await?;
            jobs.entries.extend(found.filter(|record| record.job.index.0 >= first));
            return Ok(jobs);
        }
        if let Some(from) = filter.from.filter(|_| first == 0) {
            let Some(earliest) = self.first_job_ending_after(session, from).await? else {
                return Ok(jobs);
            };
            first = earliest;
        }
        let Range { start, end: end_of_jobs } = filter.tasks.clone().unwrap_or(0..u64::MAX);
        first = first.max(start);
        let conditions = filter.conditions(self.is_sqlite());
        let mut match_count = MAX_WINDOW.min(read_limit.rows.saturating_add(1));
        loop {
            let window = self.widest_window(session, &conditions, first, match_count).await?;
            let sql = filter.select(session, &conditions, window.as_ref());
            let sql = sql.with_some("AND job >= ?", Some(first).filter(|_| window.is_none()));
            jobs.append(self.part(sql, "job", read_limit.minus(&jobs), JobRow::into_job).await?);
            match window.and_then(|window| window.end) {
                Some(end) if !jobs.has_more && end < end_of_jobs => {
                    (first, match_count) = (end, MAX_WINDOW.min(8 * match_count))
                }
                _ => return Ok(jobs),
            }
        }
    }

    /// Lists jobs in the order of their starts, with the held jobs last.
    pub async fn jobs_by_start(
        &mut self,
        session: SessionKey,
        filter: &JobFilter,
        after: Option<StartCursor>,
        read_limit: ReadLimit,
    ) -> Result<Part<JobRecord>> {
        if let Some(id) = &filter.id {
            let found = self.job_with_id(session, filter, id).await?;
            let is_later = |record: &JobRecord| after < Some(StartCursor::of(&record.job));
            return Ok(Part::whole(found.into_iter().filter(is_later).collect()));
        }
        let conditions = filter.conditions(self.is_sqlite());
        let window = self.widest_window(session, &conditions, 0, MAX_WINDOW).await?;
        // If some condition has few matches, they are read and sorted, and so are the tasks of one
        // array. Otherwise the query scans the index on starts.
        let all_matches = window.filter(|window| window.end.is_none());
        let start = if all_matches.is_some() || filter.tasks.is_some() {
            format!("{START_EXPRESSION} + 0")
        } else {
            START_EXPRESSION.to_owned()
        };
        let mut sql = filter.select(session, &conditions, all_matches.as_ref());
        if let Some(after) = after {
            sql = sql
                .with(&format!("AND {start} >= ? AND ({start} > ?"), after.start)
                .with("OR job + 0 > ?)", after.job);
        }
        let sql = sql.with_some(&format!("AND {start} < ?"), filter.to);
        self.part(sql, &format!("{start}, job"), read_limit, JobRow::into_job).await
    }

    async fn job_with_id(
        &mut self,
        session: SessionKey,
        filter: &JobFilter,
        id: &Arc<str>,
    ) -> Result<Option<JobRecord>> {
        let sql = filter.select(session, &filter.conditions(self.is_sqlite()), None);
        Ok(self.job_records(sql.with("AND id = ?", id.clone())).await?.pop())
    }

    /// Returns the widest of the windows that hold a condition's next `match_count` matches, or
    /// `None` if there are no conditions.
    async fn widest_window<'a>(
        &mut self,
        session: SessionKey,
        conditions: &'a [Condition],
        first: u64,
        match_count: usize,
    ) -> Result<Option<Window<'a>>> {
        let mut widest: Option<Window> = None;
        for condition in conditions {
            let window = self.window(session, condition, first, match_count).await?;
            if window.end.is_none() {
                return Ok(Some(window));
            }
            if widest.as_ref().is_none_or(|widest| widest.end < window.end) {
                widest = Some(window);
            }
        }
        Ok(widest)
    }

    /// Returns the window that ends at the first match after the next `match_count` matches.
    async fn window<'a>(
        &mut self,
        session: SessionKey,
        condition: &'a Condition,
        first: u64,
        match_count: usize,
    ) -> Result<Window<'a>> {
        let matches_of = |part: &Condition| {
            part.select(Sql::new("").with("", session)).with("AND job >= ?", first)
        };
        if !condition.has_index() {
            let sql = matches_of(condition).order_and_limit("job", match_count + 1);
            let mut jobs = self.column::<u64>(sql).await?;
            let end = if jobs.len() > match_count { jobs.pop() } else { None };
            let scanned = ScannedMatches { clause: self.is_among("job"), jobs: json_array(&jobs) };
            return Ok(Window { condition, first, end, scanned: Some(scanned) });
        }
        let mut ends = Vec::new();
        for part in condition.split_by_index() {
            let sql = matches_of(&part).order_and_limit("job", 1);
            ends.extend(self.column::<u64>(sql.with("OFFSET ?", match_count as u64)).await?);
        }
        Ok(Window { condition, first, end: ends.into_iter().min(), scanned: None })
    }
}
