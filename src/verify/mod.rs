//! Checks what is stored, with a checker that shares no code with the packers or the scheduler.

mod mesh;
mod packing;

use packline_session::{EventNumber, SessionLimits, SessionSettings, Summary};

use crate::store::{self, Executor, Extent, Store};

const ROWS_PER_READ: usize = 10_000;
const ONE_READ: Extent = Extent::rows(ROWS_PER_READ);
const NO_LIMITS: SessionLimits = SessionLimits { items: usize::MAX, waiting_jobs: usize::MAX };

#[derive(Debug)]
pub enum Error {
    /// What is wrong with the data.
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

fn require(holds: bool, complaint: impl FnOnce() -> String) -> Result<()> {
    if holds { Ok(()) } else { Err(fault(complaint())) }
}

/// Checks one session as of one commit, and returns how many items or jobs it has.
pub async fn session(store: &Store, id: &str) -> Result<u64> {
    let stored = &mut store.snapshot().await?;
    let Some(summary) = stored.session(id).await? else {
        let was_deleted = !stored.session_ids().await?.iter().any(|other| **other == *id);
        return require(was_deleted, || "its progress is missing".into()).map(|()| 0);
    };
    check_events(stored, &summary).await?;
    let has_history = !stored.has_lost(&[(summary.key, summary.progress.position)]).await?;
    require(has_history, || "its last event has another writer than it says".into())?;
    match summary.settings.clone() {
        SessionSettings::Packing(settings) => packing::check(stored, &summary, settings).await,
        SessionSettings::Mesh(settings) => mesh::check(stored, &summary, settings).await,
    }
}

/// The placements are the first events, and the rest must follow them without a gap.
async fn check_events(stored: &mut Executor<'_>, summary: &Summary) -> Result<()> {
    let mut last = EventNumber(summary.items());
    loop {
        let events = stored.events(summary.key, last, ONE_READ).await?;
        if events.is_empty() {
            let counted = summary.last_event();
            return require(last == counted, || {
                format!("it has {last} events but counts {counted}")
            });
        }
        for event in events {
            last = last + 1;
            require(event.number == last, || format!("event {last} is missing"))?;
        }
    }
}
