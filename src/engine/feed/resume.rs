//! Whether a subscriber's place is in the history that the session has now.

use std::collections::{HashSet, VecDeque};
use std::sync::{Mutex, MutexGuard, PoisonError};

use packline_core::scheduling::Millis;
use packline_session::{Cause, EventNumber, Incarnation, RequestRefusal, Summary};

/// For this long after a rewind, a subscriber that names no incarnation may be from before it.
const DOUBT_MILLIS: Millis = 7 * 86_400_000;
const PLACES_KEPT: usize = 100_000;

/// Where a stream begins.
#[derive(Clone, Copy, Debug, Default)]
pub struct Resume {
    pub after: EventNumber,
    /// The history in which `after` was counted, if the client knows it.
    pub incarnation: Option<Incarnation>,
}

/// The places to resume from that this server has given out since a recent rewind: the `last_event`
/// of a session that was read, and the last event of a stream that ended. A bare event number could
/// be one of the lost history, so only these are accepted.
#[derive(Default)]
pub struct ShownPlaces(Mutex<Places>);

#[derive(Default)]
struct Places {
    all: HashSet<(Incarnation, EventNumber)>,
    oldest_first: VecDeque<(Incarnation, EventNumber)>,
}

impl ShownPlaces {
    fn lock(&self) -> MutexGuard<'_, Places> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn note(&self, session: &Summary, event: EventNumber, now: Millis) {
        if !is_recently_rewound(session, now) {
            return;
        }
        let (mut places, place) = (self.lock(), (session.incarnation(), event));
        if places.all.insert(place) {
            places.oldest_first.push_back(place);
        }
        if places.all.len() > PLACES_KEPT
            && let Some(oldest) = places.oldest_first.pop_front()
        {
            places.all.remove(&oldest);
        }
    }

    pub fn check(
        &self,
        session: &Summary,
        resume: Resume,
        now: Millis,
    ) -> Result<(), RequestRefusal> {
        let (id, incarnation, last) = (&session.id, session.incarnation(), session.last_event());
        if resume.after > last || resume.incarnation.is_some_and(|asked| asked != incarnation) {
            return Err(Cause::SessionReplaced.with_detail(format!(
                "session {id:?} is incarnation {incarnation} and its last event is {last}, so it \
                 was replaced or restored since you followed it: begin again from event 0"
            )));
        }
        let is_doubtful = resume.incarnation.is_none()
            && resume.after > EventNumber(0)
            && is_recently_rewound(session, now);
        if is_doubtful && !self.lock().all.contains(&(incarnation, resume.after)) {
            return Err(Cause::SessionReplaced.with_detail(format!(
                "the database was restored lately, so your event {} may be one that was lost: \
                 pass the incarnation that you followed, or begin again from event 0",
                resume.after
            )));
        }
        Ok(())
    }
}

fn is_recently_rewound(session: &Summary, now: Millis) -> bool {
    let rewind = session.last_rewind.time();
    session.created_at < rewind && now < rewind + DOUBT_MILLIS
}
