//! Checks that the point from which a subscriber resumes is in the session's current history.

use std::collections::{HashSet, VecDeque};

use packline_core::scheduling::Millis;
use packline_session::{Cause, EventNumber, Incarnation, RequestRefusal, Summary};
use parking_lot::Mutex;

/// For this long after the database has lost commits (a rewind), a subscriber that sends no
/// incarnation (the number that identifies a session's history) is suspected of having followed the
/// lost history.
const REWIND_WINDOW_MILLIS: Millis = 7 * 86_400_000;
const MAX_POINTS: usize = 100_000;

/// Where a stream begins.
#[derive(Clone, Copy, Debug, Default)]
pub struct Resume {
    pub after: EventNumber,
    /// The incarnation to which `after` belongs, if the client knows it.
    pub incarnation: Option<Incarnation>,
}

/// The resume points that this server has given out since a recent rewind: the `last_event` of a
/// session that was read, and the last event of a stream that ended. Any other event number could
/// belong to the lost history, so it is accepted only together with an incarnation.
#[derive(Default)]
pub struct IssuedResumePoints(Mutex<Points>);

#[derive(Default)]
struct Points {
    all: HashSet<(Incarnation, EventNumber)>,
    oldest_first: VecDeque<(Incarnation, EventNumber)>,
}

impl IssuedResumePoints {
    pub fn note(&self, session: &Summary, event: EventNumber, now: Millis) {
        if !is_recently_rewound(session, now) {
            return;
        }
        let (mut points, point) = (self.0.lock(), (session.incarnation(), event));
        if points.all.insert(point) {
            points.oldest_first.push_back(point);
        }
        if points.all.len() > MAX_POINTS
            && let Some(oldest) = points.oldest_first.pop_front()
        {
            points.all.remove(&oldest);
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
        let may_be_from_lost_history = resume.incarnation.is_none()
            && resume.after > EventNumber(0)
            && is_recently_rewound(session, now);
        if may_be_from_lost_history && !self.0.lock().all.contains(&(incarnation, resume.after)) {
            return Err(Cause::SessionReplaced.with_detail(format!(
                "the database was restored lately, so your event {} may be one that was lost: \
                 pass the incarnation that you followed, or begin again from event 0",
                resume.after
            )));
        }
        Ok(())
    }
}

/// The refusal of a stream that resumes from a deleted event, after which more were deleted.
pub fn deleted_event_error(after: EventNumber) -> RequestRefusal {
    Cause::Gone.with_detail(format!(
        "event {after} and some later ones have been deleted with the old history: \
         read the session again and follow it from its last_event, or begin again from event 0"
    ))
}

fn is_recently_rewound(session: &Summary, now: Millis) -> bool {
    let rewind = session.last_rewind.time();
    session.created_at < rewind && now < rewind + REWIND_WINDOW_MILLIS
}
