//! What the supervisor of a launcher does before a command may start.
//!
//! A claim keeps a command from running twice. With a server of version 0.2.0, a record in the
//! ledger does. A supervisor has both for a job that was started before the server was upgraded.

use std::io::{self, ErrorKind};
use std::path::Path;
use std::time::{Duration, Instant};

use packline_api::JobCommand;
use packline_remote::{Error, Report, Result, Verdict};

use super::Supervisor;
use crate::assignment::{Launch, LaunchExit, SUPERVISOR_DIED};
use crate::follow::JobStatus;
use crate::inbox::POLL_INTERVAL;
use crate::ledger::Record;
use crate::monitor::StopReason;
use crate::output::{self, cannot_write};
use crate::program::{cannot_start, check_program_and_interpreter, start_error};
use crate::signals::{KILL_NOW, SUPERSEDED};

/// The pauses between checks for earlier work start at this length, and double.
const FIRST_PAUSE: Duration = Duration::from_millis(1);
const LONGEST_PAUSE: Duration = Duration::from_millis(25);

impl Supervisor<'_> {
    /// Supervises a part for `packline launch`. After an error the job is unchanged, so that the
    /// next launcher can run it.
    pub(super) fn supervise_for_launch(&mut self, launch: &Launch) -> Result<LaunchExit> {
        // Whatever can fail is done before the claim, which cannot be given back.
        let mut stored = None;
        if self.command.is_empty() {
            match self.inbox.read_stored_command() {
                Some(Ok(command)) => stored = Some(command),
                failed => return Ok(self.give_up(failed.and_then(Result::err))),
            }
        } else {
            check_program_and_interpreter(self.command).map_err(Error::Failed)?;
            launch.output.as_deref().map_or(Ok(()), output::check_folder)?;
        }
        if launch.leased.is_some() {
            self.inbox.follow_job();
        }
        match &launch.record {
            Some(path) => self.supervise_with_record(launch, path),
            None => match self.await_turn(launch) {
                Ok(status) => Ok(self.start_claimed(status, stored.as_ref())),
                Err(exit) => Ok(exit),
            },
        }
    }

    fn start_claimed(&mut self, status: JobStatus, stored: Option<&JobCommand>) -> LaunchExit {
        self.run_command(status, stored).unwrap_or_else(|reason| {
            self.report_lost(Report::new(Verdict::Fail, reason));
            LaunchExit::CannotLaunchClaimed
        })
    }

    /// Runs the command and reports its end. An error means that it could not start, for a reason
    /// that would hit other jobs too.
    fn run_command(
        &mut self,
        status: JobStatus,
        stored: Option<&JobCommand>,
    ) -> Result<LaunchExit, String> {
        let as_owner = self.assignment.starter.launch().is_some_and(|launch| launch.as_owner);
        let reason = if as_owner && status.job.owner.is_none() {
            "it has no owner, so there is no account to run it as"
        } else {
            match self.start(&status, stored) {
                Ok(started) => {
                    return Ok(LaunchExit::of(self.monitor_and_report(started, status).is_settled));
                }
                Err(error) if error.kind() == ErrorKind::ArgumentListTooLong => {
                    "the job has too many areas for the variable JOB to hold"
                }
                Err(error) if stored.is_some() => return Err(format!("cannot start it: {error}")),
                Err(error) => return Err(cannot_start(self.command, &start_error(&error))),
            }
        };
        Ok(LaunchExit::of(self.report(Report::new(Verdict::Fail, reason))))
    }

    /// Waits until the job has begun and earlier work has left its processors. The error is how the
    /// supervisor exits if the command must not start.
    fn await_turn(&mut self, launch: &Launch) -> Result<JobStatus, LaunchExit> {
        let status = match self.await_start() {
            Ok(Some(status)) => status,
            // An interrupted supervisor must report a part that it has claimed.
            Ok(None) => (self.inbox.latest_status.clone())
                .filter(|status| status.claim.is_some())
                .ok_or(LaunchExit::Unsettled)?,
            Err(error) => return Err(self.give_up(Some(error))),
        };
        self.await_free_processors(launch, status)
            .map_err(|reason| LaunchExit::of(self.report_end(Some(reason), None).is_settled))
    }

    /// A cancelled job's command may still be in its grace period when the next job gets its
    /// processors. The next job then waits. After a quarter of its duration, the old command is
    /// killed.
    fn await_free_processors(
        &mut self,
        launch: &Launch,
        mut status: JobStatus,
    ) -> Result<JobStatus, StopReason> {
        let (began, mut pause) = (Instant::now(), FIRST_PAUSE);
        let mut in_the_way = launch.in_the_way.clone();
        loop {
            if let Some(stop_reason) = StopReason::current(&self.inbox, &status) {
                return Err(stop_reason);
            }
            in_the_way.retain(|other| other.is_alive());
            if in_the_way.is_empty() {
                return Ok(status);
            }
            let is_out_of_time =
                began.elapsed().as_secs_f64() > status.job.duration.to_float() / 4.0;
            for other in &in_the_way {
                // The claim proves that the processors are no longer the other supervisor's. That
                // supervisor may not have heard so, if this host was cut off from the server.
                if status.claim.is_some() {
                    other.signal(SUPERSEDED);
                }
                if is_out_of_time {
                    other.signal(KILL_NOW);
                }
            }
            self.inbox.wait(pause);
            pause = LONGEST_PAUSE.min(2 * pause);
            status = self.inbox.latest_status.clone().unwrap_or(status);
        }
    }

    /// Leaves the part to the launcher, which reads its job again. It is normal for a claim to be
    /// refused or a job to be gone, since the launcher's view of the job may be out of date.
    fn give_up(&self, error: Option<Error>) -> LaunchExit {
        let is_normal = |error: &Error| matches!(error.refusal_status(), Some(404 | 409 | 410));
        if let Some(error) = error.filter(|error| !is_normal(error)) {
            let index = self.assignment.job.index;
            self.assignment.starter.warn(format!("cannot take job #{index}: {error}"));
        }
        LaunchExit::Unsettled
    }

    fn supervise_with_record(&mut self, launch: &Launch, path: &Path) -> Result<LaunchExit> {
        let to_record_error = |error| cannot_write(path, &error);
        let Some(mut record) = self.await_record(path).map_err(to_record_error)? else {
            return Ok(LaunchExit::Settled);
        };
        let was_started = record.was_started().map_err(to_record_error)?;
        if launch.leased.is_none() {
            // Read the job only after locking its record. The record is removed when the job is
            // over, so a status read earlier could show a finished job as running, and the job
            // would be started twice.
            self.inbox.follow_job();
        }
        let exit = if was_started {
            match self.await_start() {
                Ok(Some(status)) if status.job.is_over() => LaunchExit::Settled,
                Ok(Some(_)) => {
                    LaunchExit::of(self.report(Report::new(Verdict::Fail, SUPERVISOR_DIED)))
                }
                _ => LaunchExit::Unsettled,
            }
        } else if launch.leased.is_some() {
            // The supervisor from before the upgrade has reported the job, and removed the record.
            LaunchExit::Settled
        } else {
            match self.await_turn(launch) {
                Ok(status) => {
                    let marked =
                        record.mark_started().map_err(|error| to_record_error(error).to_string());
                    match marked.and_then(|()| self.run_command(status, None)) {
                        Ok(exit) => exit,
                        Err(reason) => {
                            record.remove();
                            return Err(Error::Failed(reason));
                        }
                    }
                }
                Err(exit) => exit,
            }
        };
        if exit == LaunchExit::Settled || !record.was_started().map_err(to_record_error)? {
            record.remove();
        }
        Ok(exit)
    }

    /// Locks the job's record, waiting for as long as a supervisor from an earlier launcher holds
    /// it. If the current launcher is stopped meanwhile, returns `None` after reporting the job as
    /// failed. That report makes the earlier supervisor stop its command.
    fn await_record(&mut self, path: &Path) -> io::Result<Option<Record>> {
        if let Some(record) = Record::lock(path)? {
            return Ok(Some(record));
        }
        let index = self.assignment.job.index;
        self.assignment.starter.inform(format!("job #{index} still has its supervisor"));
        let mut has_reported_failure = false;
        loop {
            match Record::lock(path)? {
                // The earlier supervisor removed the file, and `lock` has just created it again.
                Some(record) if has_reported_failure => {
                    record.remove();
                    return Ok(None);
                }
                Some(record) => return Ok(Some(record)),
                None => {}
            }
            if let Some(interruption) = self.inbox.interruption.filter(|_| !has_reported_failure) {
                has_reported_failure =
                    self.report_end(Some(StopReason::Interrupted(interruption)), None).is_settled;
                if !has_reported_failure {
                    return Ok(None);
                }
            }
            self.inbox.wait(POLL_INTERVAL);
        }
    }
}
