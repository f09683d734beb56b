//! The reads of events. Most events are rows of `events`. The two kinds that can be very many are
//! stored in less room and put together here: placements in `placements`, and moves in `moves`.

use std::collections::HashMap;

use packline_api::{Event, JobRef, Subject};
use packline_core::scheduling::JobIndex;
use packline_core::scheduling::topology::Topology;
use packline_session::{
    EventNumber, JobRecord, Move, PackingSettings, SessionKey, SessionSettings, StoredEvent,
    Summary,
};

use super::error::Result;
use super::executor::Executor;
use super::part::{Part, ReadLimit};
use super::rows::{EventRow, MoveRow};
use super::sql::Sql;

/// A run holds up to a few hundred moves.
const RUNS_PER_READ: usize = 16;
/// A job can take 30 KB, so only this many are read ahead of the limit on bytes.
const MOVES_PER_JOB_LOOKUP: usize = 64;

/// All the events that are kept between some event and `last`, in order. There may be none.
pub struct EventRange {
    pub events: Vec<StoredEvent>,
    pub last: EventNumber,
}

impl EventRange {
    fn empty(last: EventNumber) -> Self {
        Self { events: Vec::new(), last }
    }

    /// `part` is the answer to a query for the events up to `until`.
    fn of(part: Part<StoredEvent>, until: EventNumber) -> Self {
        let last_read = part.entries.last().filter(|_| part.has_more).map(|event| event.number);
        Self { events: part.entries, last: last_read.unwrap_or(until) }
    }

    /// Joins two kinds of events that begin at the same point, as far as both were read.
    fn merge(mut self, other: Self) -> Self {
        self.last = self.last.min(other.last);
        self.events.extend(other.events);
        self.events.retain(|event| event.number <= self.last);
        self.events.sort_by_key(|event| event.number);
        self
    }
}

/// Collects events until they reach a limit.
struct Collector {
    events: Vec<StoredEvent>,
    left: ReadLimit,
}

impl Collector {
    fn new(limit: ReadLimit) -> Self {
        Self { events: Vec::new(), left: limit }
    }

    /// Adds an event, and returns whether there is room for another.
    fn add(&mut self, number: EventNumber, event: &Event) -> bool {
        let event = StoredEvent::new(number, event);
        self.left.rows = self.left.rows.saturating_sub(1);
        self.left.bytes = self.left.bytes.saturating_sub(event.data.len());
        self.events.push(event);
        self.left.rows > 0 && self.left.bytes > 0
    }

    fn up_to(self, last: EventNumber) -> EventRange {
        EventRange { events: self.events, last }
    }
}

impl Executor<'_> {
    /// Returns the next events after `after`, up to the last event of `summary`.
    pub async fn events(
        &mut self,
        summary: &Summary,
        after: EventNumber,
        limit: ReadLimit,
    ) -> Result<EventRange> {
        let until =
            summary.last_event().min(after.max(summary.pruned.last_event) + limit.rows as u64);
        let mut rows = EventRange::empty(until);
        if summary.last_event().0 > summary.items() {
            rows = self.event_rows(summary.key, after, until, limit).await?;
        }
        let others = match &summary.settings {
            SessionSettings::Packing(settings) => {
                self.placement_events(summary, settings, after, rows.last, limit).await?
            }
            SessionSettings::Mesh(mesh) => {
                self.move_events(summary.key, &mesh.topology, after, rows.last, limit).await?
            }
        };
        Ok(rows.merge(others))
    }

    /// Whether the session still has this event.
    pub async fn has_event(&mut self, summary: &Summary, number: EventNumber) -> Result<bool> {
        let before = EventNumber(number.0.saturating_sub(1));
        let next = self.events(summary, before, ReadLimit::rows(1)).await?;
        Ok(next.events.first().is_some_and(|event| event.number == number))
    }

    /// Returns the next of the events that are rows of `events`.
    pub async fn event_rows(
        &mut self,
        session: SessionKey,
        after: EventNumber,
        until: EventNumber,
        limit: ReadLimit,
    ) -> Result<EventRange> {
        let sql = Sql::select::<EventRow>(session).with("AND number > ?", after);
        self.read_event_rows(sql.with("AND number <= ?", until), until, limit).await
    }

    /// Counts the events in `events` and in `moves`, without relying on the session's `progress`.
    pub async fn count_events(&mut self, session: SessionKey) -> Result<u64> {
        let sql = Sql::new("SELECT (SELECT count(*) FROM events")
            .with("WHERE session = ?) +", session)
            .then("(SELECT CAST(coalesce(sum(last_event - first_event + 1), 0) AS BIGINT)")
            .then("FROM moves WHERE session = $1)");
        Ok(self.column(sql).await?.pop().unwrap_or(0))
    }

    /// Returns the events about one job, up to the last event of `summary`. `record` is the job as
    /// of that event.
    pub async fn job_events(
        &mut self,
        summary: &Summary,
        record: &JobRecord,
        after: EventNumber,
        limit: ReadLimit,
    ) -> Result<Part<StoredEvent>> {
        let (session, job) = (summary.key, record.job.index);
        let span = Sql::new("SELECT min(number), max(number) FROM events")
            .with("WHERE session = ?", session)
            .with("AND job = ?", job);
        let (SessionSettings::Mesh(mesh), Some((Some(first), Some(last)))) =
            (&summary.settings, self.pair::<Option<EventNumber>, Option<EventNumber>>(span).await?)
        else {
            return Ok(Part::whole(Vec::new()));
        };
        // A move is the job's newest event only while the job waits.
        let until = summary.last_event();
        let until = if record.job.can_move() { until } else { until.min(last) };
        let sql = select_of_job(session, job, after, until);
        let rows = self.read_event_rows(sql, until, limit).await?;
        let moves =
            self.moves_of_job(session, record, &mesh.topology, after.max(first), rows.last, limit);
        let moves = moves.await?;
        let EventRange { events: mut entries, last } = rows.merge(moves);
        let has_more = last < until || entries.len() > limit.rows;
        entries.truncate(limit.rows);
        Ok(Part::new(entries, has_more))
    }

    /// Runs `sql`, which selects no event after `until`.
    async fn read_event_rows(
        &mut self,
        sql: Sql,
        until: EventNumber,
        limit: ReadLimit,
    ) -> Result<EventRange> {
        let part = self.part(sql, "number", limit, |row: EventRow| Ok(row.into_event())).await?;
        Ok(EventRange::of(part, until))
    }

    /// The items of `placements` take the first event numbers in order, and skip only the numbers
    /// of changes to the settings.
    async fn placement_events(
        &mut self,
        summary: &Summary,
        settings: &PackingSettings,
        after: EventNumber,
        until: EventNumber,
        limit: ReadLimit,
    ) -> Result<EventRange> {
        let mut changes: Vec<EventNumber> = Vec::new();
        if (1..summary.last_event().0).contains(&summary.items()) {
            let sql = Sql::new("SELECT number FROM events WHERE kind = 'session.changed'");
            changes = self.column(sql.with("AND session = ?", summary.key)).await?;
            changes.sort_unstable();
        }
        let items_up_to = |event: EventNumber| {
            let count = changes.partition_point(|&change| change <= event);
            event.0.saturating_sub(count as u64).min(summary.items())
        };
        let number_of = |item: u64| {
            let skip = |number, &change| if change <= number { number + 1 } else { number };
            changes.iter().fold(EventNumber(item + 1), skip)
        };
        let (mut first, end) = (items_up_to(after), items_up_to(until));
        if first < end && after < summary.pruned.last_event {
            let sql =
                Sql::new("SELECT item FROM placements").with("WHERE session = ?", summary.key);
            let kept = self.column(sql.with("AND item >= ?", first).order_and_limit("item", 1));
            first = kept.await?.pop().unwrap_or(end);
        }
        if first >= end {
            return Ok(EventRange::empty(until));
        }
        let items = first..end.min(first + limit.rows as u64);
        let last = if items.end < end { number_of(items.end - 1) } else { until };
        let mut collector = Collector::new(limit);
        for row in self.placement_rows(summary.key, &items).await? {
            let (index, (item, by)) = (row.item, row.into_item()?);
            let subject = Some(Subject::Item(settings.item_view(index, &item)));
            if !collector.add(number_of(index), &Event { subject, ..Event::new("item.placed", by) })
            {
                return Ok(collector.up_to(number_of(index)));
            }
        }
        Ok(collector.up_to(last))
    }

    /// A move is deleted with its job, although its run stays until all the run's jobs are deleted.
    async fn move_events(
        &mut self,
        session: SessionKey,
        mesh: &Topology,
        after: EventNumber,
        until: EventNumber,
        limit: ReadLimit,
    ) -> Result<EventRange> {
        let runs = Sql::select::<MoveRow>(session).with("AND last_event > ?", after);
        let (moves, last) = self.read_moves(runs, after, until).await?;
        let mut collector = Collector::new(limit);
        let mut jobs: HashMap<JobIndex, JobRecord> = HashMap::new();
        for moves in moves.chunks(MOVES_PER_JOB_LOOKUP) {
            let unread =
                moves.iter().map(|(_, step)| step.job).filter(|job| !jobs.contains_key(job));
            let names = unread.map(|job| JobRef::Index(job.0)).collect();
            let found = self.jobs_named(session, names).await?;
            jobs.extend(found.into_iter().map(|record| (record.job.index, record)));
            for (number, step) in moves {
                if let Some(record) = jobs.get(&step.job)
                    && !collector.add(*number, &step.event(record, mesh))
                {
                    return Ok(collector.up_to(*number));
                }
            }
        }
        Ok(collector.up_to(last))
    }

    async fn moves_of_job(
        &mut self,
        session: SessionKey,
        record: &JobRecord,
        mesh: &Topology,
        mut after: EventNumber,
        until: EventNumber,
        limit: ReadLimit,
    ) -> Result<EventRange> {
        let mut collector = Collector::new(limit);
        while record.job.request.movable && after < until {
            // The scan ends with the first run that reaches `until`, since that run may span it.
            let runs = Sql::select::<MoveRow>(session)
                .with("AND last_event > ?", after)
                .then("AND last_event <= coalesce((SELECT min(last_event) FROM moves")
                .with("WHERE session = $1 AND last_event >= ?), ?)", until)
                .with("AND lowest_job <= ? AND highest_job >= ?", record.job.index);
            let (moves, last) = self.read_moves(runs, after, until).await?;
            for (number, step) in moves.iter().filter(|(_, step)| step.job == record.job.index) {
                if !collector.add(*number, &step.event(record, mesh)) {
                    return Ok(collector.up_to(*number));
                }
            }
            after = last;
        }
        Ok(collector.up_to(until))
    }

    /// Reads the first runs that the query selects. Returns their moves between `after` and
    /// `until`, and the event up to which those are all the moves.
    async fn read_moves(
        &mut self,
        runs: Sql,
        after: EventNumber,
        until: EventNumber,
    ) -> Result<(Vec<(EventNumber, Move)>, EventNumber)> {
        let runs: Vec<MoveRow> =
            self.rows(runs.order_and_limit("last_event", RUNS_PER_READ)).await?;
        let last = runs.get(RUNS_PER_READ - 1).map_or(until, |run| run.last_event.min(until));
        let mut moves = Vec::new();
        for run in runs.into_iter().take_while(|run| run.first_event <= until) {
            moves.extend(run.into_moves()?);
        }
        moves.retain(|&(number, _)| after < number && number <= until);
        Ok((moves, last))
    }
}

/// The keys are found in a subquery, which also has both bounds. Otherwise SQLite would scan the
/// session's whole history.
pub(super) fn select_of_job(
    session: SessionKey,
    job: JobIndex,
    after: EventNumber,
    until: EventNumber,
) -> Sql {
    Sql::select::<EventRow>(session)
        .with("AND number IN (SELECT number FROM events WHERE session = $1 AND job = ?", job)
        .with("AND number > ?", after)
        .with("AND number <= ?)", until)
}
