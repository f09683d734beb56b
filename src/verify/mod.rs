//! Checks what is stored, with a checker that shares no code with the packers or the scheduler.

mod mesh;
mod packing;

use packline_session::{EventNumber, SessionLimits, SessionSettings, Summary};

use crate::store::{self, Executor, ReadLimit, Store};

const ROWS_PER_READ: usize = 10_000;
const ONE_READ: ReadLimit = ReadLimit::rows(ROWS_PER_READ);
const NO_LIMITS: SessionLimits = SessionLimits { items: usize::MAX, waiting_jobs: usize::MAX };

#[derive(Debug)]
pub enum Error {
    /// The data is wrong, as the text says.
    Fault(String),
    /// The check itself could not be done.
    Store(store::Error),
}

impl From<store::Error> for Error {
    fn from(error: store::Error) -> Self {
        match error {
            store::Error::Damaged(fault) => Self::Fault(fault),
            other => Self::Store(other),
        }
    }
}

type Result<T> = std::result::Result<T, Error>;

fn fault(cause: impl ToString) -> Error {
    Error::Fault(cause.to_string())
}

fn require(is_true: bool, describe_fault: impl FnOnce() -> String) -> Result<()> {
    if is_true { Ok(()) } else { Err(fault(describe_fault())) }
}

/// Checks one session as of one commit, and returns how many items or jobs it has.
pub async fn session(store: &Store, id: &str) -> Result<u64> {
    let snapshot = &mut store.snapshot().await?;
    let Some(summary) = snapshot.session(id).await? else {
        let was_deleted = !snapshot.session_ids().await?.iter().any(|other| **other == *id);
        return require(was_deleted, || "its progress is missing".into()).map(|()| 0);
    };
    check_events(snapshot, &summary).await?;
    let is_writer_recorded =
        !snapshot.has_lost(&[(summary.key, summary.progress.position)]).await?;
    require(is_writer_recorded, || "its last event has another writer than it says".into())?;
    match summary.settings.clone() {
        SessionSettings::Packing(settings) => packing::check(snapshot, &summary, settings).await,
        SessionSettings::Mesh(settings) => mesh::check(snapshot, &summary, settings).await,
    }
}

/// Checks that every event is either stored or counted as deleted.
async fn check_events(snapshot: &mut Executor<'_>, summary: &Summary) -> Result<()> {
    let (last_event, pruned) = (summary.last_event(), summary.pruned);
    let count = summary.items() + snapshot.count_events(summary.key).await? + pruned.events;
    // Placements are many, and have a check of their own. So a packing's events are read only to
    // name one that is missing.
    let is_mesh = matches!(summary.settings, SessionSettings::Mesh(_));
    let mut after = EventNumber(0);
    while (is_mesh || count != last_event.0) && after < last_event {
        let range = snapshot.events(summary, after, ONE_READ).await?;
        let numbers = range.events.iter().map(|event| event.number);
        let mut kept = numbers.filter(|&number| number > pruned.last_event);
        let mut expected = after.max(pruned.last_event).0 + 1..=range.last.0;
        if let Some(missing) = expected.find(|&number| kept.next() != Some(EventNumber(number))) {
            return Err(fault(format!("event {missing} is missing")));
        }
        after = range.last;
    }
    require(count == last_event.0, || format!("it has {count} events but counts {last_event}"))
}
