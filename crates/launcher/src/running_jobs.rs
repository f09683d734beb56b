//! Lists and watches the running jobs of a session.

use std::time::Duration;

use packline_api::{Event, JobQuery, JobState, JobView, ProblemCode, Subject};
use packline_client::{EventPosition, Received};
use packline_remote::{Error, Job, Mesh, Result, retry_while_unavailable};

use super::assignment::log;

/// The pause before a stream is reopened. It prevents a busy loop if streams end at once.
const RECONNECT_PAUSE: Duration = Duration::from_millis(200);

pub fn list_running_jobs(mesh: &Mesh) -> Result<Vec<Job>> {
    mesh.jobs(&JobQuery { state: vec![JobState::Running], ..JobQuery::default() })
}

/// Calls `on_running` for each running job, perhaps more than once. Returns only with an error that
/// is not transient.
///
/// A stream lasts no longer than the client's timeout, and the running jobs are listed again before
/// each stream. So a dead connection, a restart, a restored database and deleted events need no
/// special care.
pub fn watch_running_jobs(mesh: &Mesh, on_running: impl Fn(JobView)) -> Error {
    loop {
        let events = retry_while_unavailable(log, || {
            // Read the position in the event stream before listing the jobs, so that a job that
            // starts in between is not missed.
            let position = EventPosition::end_of(&mesh.current_session()?);
            list_running_jobs(mesh)?.into_iter().map(Received::into_inner).for_each(&on_running);
            Ok(mesh.client().events_after(position)?.until_disconnected())
        });
        match events {
            Ok(events) => {
                events.flatten().filter_map(|event| running_job(&event)).for_each(&on_running)
            }
            Err(Error::Request(error))
                if error.is_gone() || error.code() == Some(ProblemCode::SessionReplaced) => {}
            Err(error) => return error,
        }
        std::thread::sleep(RECONNECT_PAUSE);
    }
}

fn running_job(event: &Received<Event>) -> Option<JobView> {
    let Some(Subject::Job(job)) = &event.subject else { return None };
    (job.state == JobState::Running).then(|| (**job).clone())
}
