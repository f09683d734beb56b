//! Watches a session for jobs that run.

use std::io::BufRead;
use std::time::Duration;

use packline_api::JobState;
use serde::Deserialize;

use super::assignment::log;
use crate::cli::client::Error;
use crate::cli::jobs::mesh::{Job, Mesh, ride_out};

/// Keeps a stream that ends at once from being opened again without rest.
const PAUSE: Duration = Duration::from_millis(200);

#[derive(Deserialize)]
struct Event {
    job: Option<Job>,
}

pub fn running_jobs(mesh: &Mesh) -> Result<Vec<Job>, Error> {
    mesh.jobs(&[("state", "running".into())])
}

/// Gives `running` each job that runs, some more than once. It ends only with an error that will
/// not pass.
///
/// A stream lasts no longer than the client's timeout, and each begins from a new list of the
/// running jobs. So a dead connection, a restart and a restored database need no special care.
pub fn watch(mesh: &Mesh, running: impl Fn(Job)) -> Error {
    loop {
        let events = ride_out(log, || {
            // Read in this order, no start is missed.
            let after = mesh.reread()?.last_event;
            running_jobs(mesh)?.into_iter().for_each(&running);
            mesh.client.stream(&format!("{}/events?after={after}", mesh.path))
        });
        match events {
            Ok(events) => {
                events.lines().map_while(Result::ok).filter_map(running_job).for_each(&running);
            }
            Err(error) => return error,
        }
        std::thread::sleep(PAUSE);
    }
}

fn running_job(line: String) -> Option<Job> {
    let event: Event = serde_json::from_str(line.strip_prefix("data:")?).ok()?;
    event.job.filter(|job| job.state == JobState::Running)
}
