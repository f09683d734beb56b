//! The launcher, which starts a supervisor for every job that starts in a session.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::process::Child;
use std::sync::mpsc;
use std::time::{Duration, Instant};

use nix::sys::signal::Signal::{self, SIGCHLD, SIGINT, SIGTERM};
use nix::sys::signal::kill;
use packline_api::{Action, Area, JobView};
use packline_remote::describe::job_name;
use packline_remote::text::count;
use packline_remote::{Error, JobKey, Mesh, Result};

use super::assignment::{Assignment, JobCommand, Starter, log};
use super::ledger::Ledger;
use super::output::cannot_write;
use super::run::RUN_LABEL;
use super::running_jobs::{list_running_jobs, watch_running_jobs};
use super::signals::{KILL_NOW, forward_signals, pid};

const POLL_INTERVAL: Duration = Duration::from_millis(250);

pub struct LaunchOptions {
    pub command: JobCommand,
    /// The folder for each command's output. Without one, commands share the launcher's output.
    pub output: Option<PathBuf>,
    /// The folder of the ledger, if not the default.
    pub state: Option<PathBuf>,
}

enum Event {
    Signal(Signal),
    Running(Box<JobView>),
    WatchEnded(Error),
}

/// Runs the command for every job that starts, until a signal arrives or the session is deleted.
pub fn launch(mesh: &Mesh, options: &LaunchOptions) -> Result<()> {
    let only_owner = check_access(mesh)?;
    if let Some(folder) = &options.output {
        std::fs::create_dir_all(folder).map_err(|error| cannot_write(folder, &error))?;
    }
    let ledger = Ledger::open(options.state.as_deref(), &mesh.snapshot)?;
    ledger.remove_stale_records(&list_running_jobs(mesh)?)?;

    let (sender, events) = mpsc::channel();
    forward_signals(&[SIGINT, SIGTERM, SIGCHLD], sender.clone(), Event::Signal)?;
    let owner_phrase = only_owner.as_ref().map(|owner| format!(" of {owner}")).unwrap_or_default();
    log(format!("launching the jobs{owner_phrase} in session {}", mesh.snapshot.id));
    let mut launcher = Launcher {
        options,
        mesh,
        ledger,
        only_owner,
        pending: BTreeMap::new(),
        supervised: BTreeMap::new(),
        is_stopping: false,
    };
    let watched_mesh = mesh.clone().without_retries();
    std::thread::spawn(move || {
        let on_running = |job: JobView| drop(sender.send(Event::Running(job.into())));
        drop(sender.send(Event::WatchEnded(watch_running_jobs(&watched_mesh, on_running))));
    });
    while !(launcher.is_stopping && launcher.supervised.is_empty()) {
        for event in events.recv_timeout(POLL_INTERVAL).into_iter().chain(events.try_iter()) {
            launcher.handle_event(event)?;
        }
        launcher.reap()?;
        launcher.start_pending()?;
    }
    Ok(())
}

/// Checks that the token may report how jobs end. If the token is limited to one owner's jobs,
/// returns that owner.
fn check_access(mesh: &Mesh) -> Result<Option<String>> {
    let access = mesh.server.access()?;
    if !access.may.contains(&Action::FinishJobs.into()) {
        return Err(Error::Failed(
            "this token may not report how jobs end: set PACKLINE_TOKEN to one from \
             `packline token create NAME --role launcher`"
                .into(),
        ));
    }
    Ok(access.name.as_deref().filter(|_| access.own_jobs_only).map(String::from))
}

struct Launcher<'a> {
    options: &'a LaunchOptions,
    ledger: Ledger,
    mesh: &'a Mesh,
    only_owner: Option<String>,
    /// The running jobs that have no supervisor yet, by index.
    pending: BTreeMap<u64, Pending>,
    supervised: BTreeMap<u64, Supervised>,
    is_stopping: bool,
}

struct Pending {
    job: JobView,
    since: Instant,
    /// Whether the job's first supervisor died.
    is_second_try: bool,
}

struct Supervised {
    job: JobView,
    supervisor: Child,
    is_second_try: bool,
}

impl Launcher<'_> {
    fn handle_event(&mut self, event: Event) -> Result<()> {
        match event {
            Event::Signal(SIGCHLD) => {}
            Event::Signal(signal) => {
                let jobs = count(self.supervised.len() as u64, "job");
                log(format!("got {signal}: stopping, with {jobs} under way"));
                self.is_stopping = true;
                for Supervised { supervisor, .. } in self.supervised.values() {
                    let _ = kill(pid(supervisor), signal);
                }
            }
            Event::Running(job) => {
                let is_ours = !job.labels.contains_key(RUN_LABEL)
                    && (self.only_owner.is_none()
                        || self.only_owner.as_deref() == job.owner.as_deref());
                if is_ours && !self.supervised.contains_key(&job.index) {
                    let pending =
                        Pending { job: *job, since: Instant::now(), is_second_try: false };
                    self.pending.entry(pending.job.index).or_insert(pending);
                }
            }
            // The supervisors notice the deletion too, and stop their commands.
            Event::WatchEnded(error) if error.is_not_found() => {
                log("the session has been deleted: stopping".into());
                self.is_stopping = true;
            }
            Event::WatchEnded(error) => return Err(error),
        }
        Ok(())
    }

    /// Collects the supervisors that have exited.
    fn reap(&mut self) -> Result<()> {
        let mut ended = Vec::new();
        for (&index, Supervised { supervisor, .. }) in &mut self.supervised {
            ended.extend(supervisor.try_wait()?.map(|status| (index, status)));
        }
        for (index, status) in ended {
            let Some(Supervised { job, is_second_try, .. }) = self.supervised.remove(&index) else {
                continue;
            };
            match status.code() {
                Some(0) => {}
                _ if self.is_stopping => {}
                // A signal killed the supervisor. Start a second supervisor, which will find the
                // job's record in the ledger and report the job as failed.
                None if !is_second_try => {
                    let since = Instant::now();
                    self.pending.insert(index, Pending { job, since, is_second_try: true });
                }
                _ => return Err(cannot_launch(&job, "see above")),
            }
        }
        Ok(())
    }

    /// Starts the pending jobs whose processors are free. A cancelled job's command may still be in
    /// its grace period when the next job gets its processors. The next job then waits. Once it has
    /// waited for a quarter of its duration, the old command is killed.
    fn start_pending(&mut self) -> Result<()> {
        if self.is_stopping {
            return Ok(());
        }
        for (index, pending) in std::mem::take(&mut self.pending) {
            let (sides, areas) = (&self.mesh.snapshot.container, &pending.job.areas);
            let shares_processors = |other: &&Supervised| {
                other
                    .job
                    .areas
                    .iter()
                    .any(|held| areas.iter().any(|area| overlap(area, held, sides)))
            };
            let in_the_way: Vec<_> = self.supervised.values().filter(shares_processors).collect();
            if in_the_way.is_empty() {
                self.start(pending)?;
                continue;
            }
            if pending.since.elapsed().as_secs_f64() > pending.job.duration.to_float() / 4.0 {
                for other in in_the_way {
                    let _ = kill(pid(&other.supervisor), KILL_NOW);
                }
            }
            self.pending.insert(index, pending);
        }
        Ok(())
    }

    fn start(&mut self, Pending { job, is_second_try, .. }: Pending) -> Result<()> {
        let LaunchOptions { command, output, .. } = self.options;
        let output = output.as_ref().map(|folder| folder.join(format!("job-{}.out", job.index)));
        let assignment = Assignment {
            connection: self.mesh.connection.clone(),
            session: self.mesh.snapshot.clone(),
            job: JobKey::of(&job),
            grace: command.grace,
            starter: Starter::Launch { record: self.ledger.path_of(&job), output },
        };
        let supervisor = assignment
            .start_supervisor(&command.args)
            .map_err(|error| cannot_launch(&job, error))?;
        self.supervised.insert(job.index, Supervised { job, supervisor, is_second_try });
        Ok(())
    }
}

fn cannot_launch(job: &JobView, reason: impl std::fmt::Display) -> Error {
    Error::Failed(format!(
        "cannot launch {} ({reason}); no job was changed, so correct that and start this again",
        job_name(job)
    ))
}

/// Whether two areas share a processor. Every side is treated as wrapping around. That gives the
/// right answer on the other sides too, because no area crosses their edges.
fn overlap(one: &Area, other: &Area, sides: &[u32]) -> bool {
    fn spans(area: &Area) -> impl Iterator<Item = (u32, u32)> {
        area.position.iter().copied().zip(area.size.iter().copied())
    }
    spans(one).zip(spans(other)).zip(sides).all(|(((a, a_size), (b, b_size)), &side)| {
        (b + side - a) % side < a_size || (a + side - b) % side < b_size
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn areas_overlap_across_the_edge_of_a_ring() {
        let area = |position: [u32; 2], size: [u32; 2]| Area {
            position: position.into(),
            size: size.into(),
            _non_exhaustive: (),
        };
        let across = area([7, 0], [2, 2]);
        for (other, expected) in [
            (area([0, 1], [1, 1]), true),
            (area([1, 0], [6, 8]), false),
            (area([6, 1], [2, 1]), true),
            (area([7, 2], [2, 2]), false),
        ] {
            assert_eq!(overlap(&across, &other, &[8, 8]), expected, "{other:?}");
            assert_eq!(overlap(&other, &across, &[8, 8]), expected, "{other:?}");
        }
    }
}
