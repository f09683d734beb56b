//! `packline launch`

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::process::Child;
use std::sync::mpsc;
use std::time::{Duration, Instant};

use nix::sys::signal::Signal::{self, SIGCHLD, SIGINT, SIGTERM};
use nix::sys::signal::kill;
use packline_api::Area;
use serde::Deserialize;

use super::assignment::{Assignment, Starter, WorkArgs, log};
use super::ledger::Ledger;
use super::{HURRY, RUN_LABEL, pid, program, send_signals, starts};
use crate::cli::Failure;
use crate::cli::client::Error;
use crate::cli::connection::SessionArgs;
use crate::cli::console::count;
use crate::cli::jobs::describe::name;
use crate::cli::jobs::mesh::{Job, JobKey, Mesh, Session};

const EXAMPLES: &str = "\
Examples:
  packline launch --output logs -- ./start-job
  packline launch -- sh -c 'echo \"$JOB_ID has ${JOB_WIDTH}x$JOB_HEIGHT at $JOB_X,$JOB_Y\"'";

const TICK: Duration = Duration::from_millis(250);

/// Run a command here for every job that starts
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Writes each command's output to job-INDEX.out in this folder
    #[arg(long, short, value_name = "DIR")]
    output: Option<PathBuf>,
    /// Where it records which commands it has started [default: ~/.local/state/packline]
    #[arg(long, value_name = "DIR", env = "PACKLINE_STATE")]
    state: Option<PathBuf>,
    #[command(flatten)]
    work: WorkArgs,
    #[command(flatten)]
    session: SessionArgs,
}

enum Event {
    Signal(Signal),
    Running(Box<Job>),
    WatchEnded(Error),
}

pub fn run(args: &Args) -> Result<(), Failure> {
    program::check(&args.work.command).map_err(|(_, message)| Failure::Failed(message))?;
    let mesh = Mesh::open(&args.session)?;
    let only_owner = only_owner(&mesh)?;
    if let Some(folder) = &args.output {
        std::fs::create_dir_all(folder).map_err(|error| Failure::writing(folder, &error))?;
    }
    let ledger = Ledger::open(args.state.as_deref(), &mesh.session)?;
    ledger.keep_only(&starts::running_jobs(&mesh)?)?;

    let (sender, events) = mpsc::channel();
    send_signals(&[SIGINT, SIGTERM, SIGCHLD], sender.clone(), Event::Signal)?;
    let whose = only_owner.as_ref().map(|owner| format!(" of {owner}")).unwrap_or_default();
    log(format!("launching the jobs{whose} in session {}", mesh.session.id));
    let mut launcher = Launcher {
        args,
        ledger,
        session: mesh.session.clone(),
        only_owner,
        pending: BTreeMap::new(),
        supervised: BTreeMap::new(),
        is_stopping: false,
    };
    std::thread::spawn(move || {
        let running = |job: Job| drop(sender.send(Event::Running(job.into())));
        drop(sender.send(Event::WatchEnded(starts::watch(&mesh.without_retries(), running))));
    });
    while !(launcher.is_stopping && launcher.supervised.is_empty()) {
        for event in events.recv_timeout(TICK).into_iter().chain(events.try_iter()) {
            launcher.heed(event)?;
        }
        launcher.reap()?;
        launcher.start_pending()?;
    }
    Ok(())
}

#[derive(Deserialize)]
struct Access {
    name: Option<String>,
    may: Vec<String>,
    own_jobs_only: bool,
}

/// The owner to whose jobs the token is limited. Work that could not be reported is never started.
fn only_owner(mesh: &Mesh) -> Result<Option<String>, Failure> {
    let Access { name, may, own_jobs_only } = mesh.client.get("/v1/access")?;
    if !may.iter().any(|action| action == "finish-jobs") {
        return Err(Failure::failed(
            "this token may not report how jobs end: set PACKLINE_TOKEN to one from \
             `packline token create NAME --role launcher`",
        ));
    }
    Ok(name.filter(|_| own_jobs_only))
}

struct Launcher<'a> {
    args: &'a Args,
    ledger: Ledger,
    session: Session,
    only_owner: Option<String>,
    /// By index, the running jobs that have no supervisor yet.
    pending: BTreeMap<u64, Pending>,
    supervised: BTreeMap<u64, Supervised>,
    is_stopping: bool,
}

struct Pending {
    job: Job,
    since: Instant,
    /// Its first supervisor died.
    is_second_try: bool,
}

struct Supervised {
    job: Job,
    supervisor: Child,
    is_second_try: bool,
}

impl Launcher<'_> {
    fn heed(&mut self, event: Event) -> Result<(), Failure> {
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
            // The supervisors see this too, and stop their work.
            Event::WatchEnded(error) if error.is_not_found() => {
                log("the session has been deleted: stopping".into());
                self.is_stopping = true;
            }
            Event::WatchEnded(error) => return Err(error.into()),
        }
        Ok(())
    }

    fn reap(&mut self) -> Result<(), Failure> {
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
                // Another finds the record, and reports the job as failed.
                None if !is_second_try => {
                    let since = Instant::now();
                    self.pending.insert(index, Pending { job, since, is_second_try: true });
                }
                _ => return Err(cannot_launch(&job, "see above")),
            }
        }
        Ok(())
    }

    /// The work of a cancelled job has its grace while the next job already has its processors. The
    /// next command waits for that, but for no more than a quarter of its own job's time.
    fn start_pending(&mut self) -> Result<(), Failure> {
        if self.is_stopping {
            return Ok(());
        }
        for (index, pending) in std::mem::take(&mut self.pending) {
            let in_the_way = |other: &&Supervised| {
                let meets = |area| {
                    other.job.areas.iter().any(|it| overlap(area, it, &self.session.container))
                };
                pending.job.areas.iter().any(meets)
            };
            let in_the_way: Vec<_> = self.supervised.values().filter(in_the_way).collect();
            if in_the_way.is_empty() {
                self.start(pending)?;
                continue;
            }
            if pending.since.elapsed().as_secs_f64() > pending.job.duration.to_float() / 4.0 {
                for other in in_the_way {
                    let _ = kill(pid(&other.supervisor), HURRY);
                }
            }
            self.pending.insert(index, pending);
        }
        Ok(())
    }

    fn start(&mut self, Pending { job, is_second_try, .. }: Pending) -> Result<(), Failure> {
        let Args { output, work, session, .. } = self.args;
        let output = output.as_ref().map(|folder| folder.join(format!("job-{}.out", job.index)));
        let assignment = Assignment {
            server: session.server.clone(),
            session: self.session.clone(),
            job: JobKey::of(&job),
            grace: work.grace,
            starter: Starter::Launch { record: self.ledger.path_of(&job), output },
        };
        let supervisor = assignment
            .start_supervisor(&work.command)
            .map_err(|error| cannot_launch(&job, error))?;
        self.supervised.insert(job.index, Supervised { job, supervisor, is_second_try });
        Ok(())
    }
}

fn cannot_launch(job: &Job, why: impl std::fmt::Display) -> Failure {
    Failure::failed(format!(
        "cannot launch {} ({why}); no job was changed, so correct that and start this again",
        name(job)
    ))
}

/// Every side may be taken for a ring, since an area crosses the edge only of one that is.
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
