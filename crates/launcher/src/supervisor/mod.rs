//! The supervisor: the process that waits for one job's start, runs its command and reports its
//! end.

mod attempts;
mod launched;
mod report;
mod start;

use std::ffi::OsString;

use nix::sys::signal::{SigSet, Signal};
use packline_remote::describe::status_line;
use packline_remote::times::TimeFormat;
use packline_remote::{Error, Result};

use self::report::Ending;
use self::start::Started;
use super::assignment::{Assignment, Starter};
use super::follow::JobStatus;
use super::inbox::{Inbox, POLL_INTERVAL};
use super::monitor::{monitor, wait_for_killed};
use super::processes::Exit;
use super::user_command::StartFailure;

/// Supervises the job that `run` or `launch` assigns to this process, and returns the exit code.
/// Only a launcher gives a label, and only a launcher of stored commands gives no command.
pub fn supervise(command: &[OsString], has_label: bool) -> Result<u8> {
    let assignment = &Assignment::receive(has_label)?;
    #[cfg(target_os = "linux")]
    let _ = nix::sys::prctl::set_name(c"packline");
    sigttou().thread_block().map_err(|error| Error::Failed(error.to_string()))?;
    let inbox = Inbox::open(assignment, assignment.mesh()?)?;
    let mut supervisor = Supervisor { assignment, command, inbox };
    match &assignment.starter {
        Starter::Run { .. } => supervisor.supervise_for_run(),
        Starter::Launch(launch) => supervisor.supervise_for_launch(launch).map(|exit| exit as u8),
    }
}

/// Returns a signal set that holds only SIGTTOU. That signal suspends a background process that
/// writes to its terminal or changes the foreground group.
fn sigttou() -> SigSet {
    Signal::SIGTTOU.into()
}

struct Supervisor<'a> {
    assignment: &'a Assignment,
    command: &'a [OsString],
    inbox: Inbox<'a>,
}

impl Supervisor<'_> {
    /// Waits until the command may start, or never will. Returns `None` if the supervisor is
    /// interrupted first.
    fn await_start(&mut self) -> Result<Option<JobStatus>> {
        let mut last_printed_booking = None;
        loop {
            if self.inbox.interruption.is_some() {
                return Ok(None);
            }
            if let Some(status @ JobStatus { job, .. }) = &self.inbox.latest_status {
                if status.lets_command_start() || status.is_final() || self.inbox.is_superseded {
                    return Ok(Some(status.clone()));
                }
                let booking = Some((job.state.clone(), job.start, job.promised_start));
                let is_new =
                    std::mem::replace(&mut last_printed_booking, booking.clone()) != booking;
                if is_new && status.claim.is_none() {
                    self.assignment.starter.inform(status_line(job, &self.time_format()));
                }
            }
            if let Some(error) = self.inbox.status_error.take() {
                return Err(error);
            }
            self.inbox.wait(POLL_INTERVAL);
        }
    }

    fn monitor_and_report(&mut self, started: Started, status: JobStatus) -> Ending {
        let Started { mut processes, failure } = started;
        let stop_reason =
            monitor(&mut processes, &mut self.inbox, status, &self.assignment.starter);
        let exit = processes.exit.unwrap_or(Exit::by(Signal::SIGKILL));
        let ending = match failure.and_then(StartFailure::reason) {
            Some(reason) => self.report_start_failure(&reason, exit),
            None => self.report_end(stop_reason, Some(exit)),
        };
        wait_for_killed(processes);
        ending
    }

    fn time_format(&self) -> TimeFormat {
        let clock = self.inbox.latest_status.as_ref().map(|status| status.clock);
        clock.map_or_else(|| self.assignment.session.time_format(), |clock| clock.time_format())
    }
}
