//! Lists and watches the running jobs of a session.

use std::time::Duration;

use packline_api::{Event, JobQuery, JobState, JobView, ProblemCode, Subject};
use packline_client::{EventPosition, Received};
use packline_remote::{Error, Job, Mesh, Result, retry_while_unavailable};

use crate::assignment::log;

/// The pause before a stream is reopened. It prevents a busy loop if streams end at once.
const RECONNECT_PAUSE: Duration = Duration::from_millis(200);
/// A stream is left after this many events that bring no update. An array, or the moves after an early
/// end, can bring thousands at once, and a job that starts behind them must still be claimed in time.
const MAX_OTHER_EVENTS: usize = 500;

pub enum Update {
    /// A job that runs, or that has lost an attempt. The view may be out of date.
    Job(Box<JobView>),
    SettingsChanged,
}

pub fn list_running_jobs(mesh: &Mesh, host: Option<&str>) -> Result<Vec<Job>> {
    mesh.jobs(&JobQuery {
        state: vec![JobState::Running],
        host: host.map(Into::into),
        ..JobQuery::default()
    })
}

/// Tells `on_update` of each job that runs on the host, perhaps more than once, and perhaps of other
/// jobs too. Returns only with an error that is not transient.
///
/// A stream lasts no longer than the client's timeout, and the running jobs are listed again before
/// each stream. So a dead connection, a restart, a restored database and deleted events need no
/// special care, and a launcher that is far behind can skip the rest of a stream.
pub fn watch_jobs(mesh: &Mesh, host: Option<&str>, on_update: impl Fn(Update)) -> Error {
    'streams: loop {
        let events = retry_while_unavailable(log, || {
            // Read the position in the event stream before listing the jobs, so that a job that
            // starts in between is not missed.
            let position = EventPosition::end_of(&mesh.current_session()?);
            list_running_jobs(mesh, host)?
                .into_iter()
                .for_each(|job| on_update(Update::Job(job.into_inner().into())));
            Ok(mesh.client().events_after(position)?.until_disconnected())
        });
        match events {
            Ok(events) => {
                let mut others = 0;
                for event in events.flatten() {
                    update_in(event).map_or_else(|| others += 1, &on_update);
                    if others > MAX_OTHER_EVENTS {
                        continue 'streams;
                    }
                }
            }
            Err(Error::Request(error))
                if error.is_gone() || error.code() == Some(ProblemCode::SessionReplaced) => {}
            Err(error) => return error,
        }
        std::thread::sleep(RECONNECT_PAUSE);
    }
}

fn update_in(event: Received<Event>) -> Option<Update> {
    match event.into_inner().subject? {
        Subject::Job(job) if job.state == JobState::Running || job.attempt > 1 => {
            Some(Update::Job(job))
        }
        Subject::Settings(_) => Some(Update::SettingsChanged),
        _ => None,
    }
}
