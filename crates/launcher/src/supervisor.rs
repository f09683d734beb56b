//! The supervisor: the process that waits for one job's start, runs its command and reports its
//! end.

use std::ffi::OsString;
use std::io::{self, ErrorKind};
use std::path::Path;
use std::process::Command;

use nix::sys::signal::{SigSet, Signal};
use packline_api::JobState;
use packline_remote::describe::{job_name, status_line};
use packline_remote::times::{TimeFormat, format_duration};
use packline_remote::{Error, Job, Report, Result, Verdict};

use super::assignment::{Assignment, Starter};
use super::follow::JobStatus;
use super::inbox::{Inbox, Interruption, POLL_INTERVAL};
use super::ledger::Record;
use super::monitor::{StopReason, monitor, wait_for_killed};
use super::processes::{Exit, Processes};
use super::program::{NOT_EXECUTABLE, NOT_FOUND, program_of};
use super::{environment, output};

/// The exit code of `packline run` when the job's time ran out. `timeout` uses the same code.
const TIME_UP: u8 = 124;

/// Supervises the job of the assignment in the environment, and returns this process's exit code.
pub fn supervise(command: &[OsString]) -> Result<u8> {
    let assignment = &Assignment::from_environment()?;
    #[cfg(target_os = "linux")]
    let _ = nix::sys::prctl::set_name(c"packline");
    sigttou().thread_block().map_err(|error| Error::Failed(error.to_string()))?;
    let inbox = Inbox::open(assignment, assignment.mesh()?)?;
    let mut supervisor = Supervisor { assignment, command, inbox };
    match &assignment.starter {
        Starter::Run { .. } => supervisor.supervise_for_run(),
        Starter::Launch { record, output } => {
            supervisor.supervise_for_launch(record, output.as_deref()).map(|()| 0)
        }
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

/// How a job's command ended.
struct Ending {
    /// The code that `packline run` exits with.
    exit_code: u8,
    /// Whether the server is known to consider the job over.
    is_over_on_server: bool,
}

impl Supervisor<'_> {
    /// Supervises the job of `packline run`, and returns the exit code.
    fn supervise_for_run(&mut self) -> Result<u8> {
        let Some(status) = self.await_start()? else {
            return Ok(self
                .report_end(self.inbox.interruption.map(StopReason::Interrupted), None)
                .exit_code);
        };
        if let Some(stop_reason) = StopReason::current(&self.inbox, &status) {
            return Ok(self.report_end(Some(stop_reason), None).exit_code);
        }
        match self.start(&status.job, None) {
            Ok(processes) => Ok(self.monitor_and_report(processes, status).exit_code),
            Err(error) => {
                let is_missing = error.kind() == ErrorKind::NotFound;
                let code = if is_missing { NOT_FOUND } else { NOT_EXECUTABLE };
                let report = Report::new(Verdict::Fail, self.cannot_start(&error));
                self.report(Report { exit_code: Some(code), ..report });
                Ok(code)
            }
        }
    }

    /// Supervises a job of `packline launch`. After an error the job is unchanged, so that the next
    /// launcher can run it.
    fn supervise_for_launch(&mut self, path: &Path, output: Option<&Path>) -> Result<()> {
        let to_record_error = |error| output::cannot_write(path, &error);
        let Some(mut record) = self.await_record(path).map_err(to_record_error)? else {
            return Ok(());
        };
        // Read the job only after locking its record. The record is removed when the job is over,
        // so a status read earlier could show a finished job as running, and the job would be
        // started twice.
        let Ok(Some(status)) = self.await_start() else {
            if !record.was_started().map_err(to_record_error)? {
                record.remove();
            }
            return Ok(());
        };
        let is_over_on_server = if status.job.is_over() {
            true
        } else if record.was_started().map_err(to_record_error)? {
            let reason = "its supervisor died, and its command is not run a second time";
            self.report(Report::new(Verdict::Fail, reason))
        } else if let Some(stop_reason) = StopReason::current(&self.inbox, &status) {
            self.report_end(Some(stop_reason), None).is_over_on_server
        } else {
            let started = record.mark_started().and_then(|()| self.start(&status.job, output));
            match started {
                Ok(processes) => self.monitor_and_report(processes, status).is_over_on_server,
                // This error affects only this job, so fail the job and keep the launcher running.
                Err(error) if error.kind() == ErrorKind::ArgumentListTooLong => {
                    let reason = "the job has too many areas for the variable JOB to hold";
                    self.report(Report::new(Verdict::Fail, reason))
                }
                Err(error) => {
                    record.remove();
                    return Err(Error::Failed(self.cannot_start(&error)));
                }
            }
        };
        if is_over_on_server {
            record.remove();
        }
        Ok(())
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
                has_reported_failure = self
                    .report_end(Some(StopReason::Interrupted(interruption)), None)
                    .is_over_on_server;
                if !has_reported_failure {
                    return Ok(None);
                }
            }
            self.inbox.wait(POLL_INTERVAL);
        }
    }

    /// Waits until the job runs or is over. Returns `None` if the supervisor is interrupted first.
    fn await_start(&mut self) -> Result<Option<JobStatus>> {
        self.inbox.follow_job();
        let mut last_printed_booking = None;
        loop {
            self.inbox.wait(POLL_INTERVAL);
            if self.inbox.interruption.is_some() {
                return Ok(None);
            }
            if let Some(error) = self.inbox.status_error.take() {
                return Err(error);
            }
            let Some(status @ JobStatus { job, .. }) = &self.inbox.latest_status else { continue };
            if job.state == JobState::Running || job.is_over() {
                return Ok(Some(status.clone()));
            }
            let booking = Some((job.state.clone(), job.start, job.promised_start));
            if std::mem::replace(&mut last_printed_booking, booking.clone()) != booking {
                self.assignment.starter.inform(status_line(job, &self.time_format()));
            }
        }
    }

    fn start(&self, job: &Job, output: Option<&Path>) -> io::Result<Processes> {
        let mut command = Command::new(program_of(self.command));
        command.args(self.command.iter().skip(1));
        environment::set_job_variables(&mut command, job, self.assignment);
        if let Some(path) = output {
            let with_path = |error| io::Error::other(format!("{}: {error}", path.display()));
            let (file, earlier) = output::create(path).map_err(with_path)?;
            if let Some(earlier) = earlier {
                let line = format!("an earlier job's output is now in {}", earlier.display());
                self.assignment.starter.inform(line);
            }
            command.stdout(file.try_clone()?).stderr(file);
        }
        self.assignment.starter.inform(status_line(job, &self.time_format()));
        // Unblock SIGTTOU while the command is started, because the command inherits the signal
        // mask.
        sigttou().thread_unblock()?;
        let processes = Processes::start(&mut command);
        sigttou().thread_block()?;
        processes
    }

    fn cannot_start(&self, error: &io::Error) -> String {
        let hint = match error.kind() {
            ErrorKind::NotFound => "; if it is a script, check its #! line",
            _ => "",
        };
        format!("cannot start {:?}: {error}{hint}", program_of(self.command))
    }

    fn monitor_and_report(&mut self, mut processes: Processes, status: JobStatus) -> Ending {
        let stop_reason =
            monitor(&mut processes, &mut self.inbox, status, &self.assignment.starter);
        let ending =
            self.report_end(stop_reason, Some(processes.exit.unwrap_or(Exit::by(Signal::SIGKILL))));
        wait_for_killed(processes);
        ending
    }

    /// Reports the command's end to the server. `exit` is `None` if the command never started. A
    /// command that was stopped does not count as finished, whatever its exit code.
    fn report_end(&mut self, stop_reason: Option<StopReason>, exit: Option<Exit>) -> Ending {
        let is_run = matches!(self.assignment.starter, Starter::Run { .. });
        let (verdict, message, exit_code) = match (stop_reason, exit) {
            (Some(StopReason::JobOver), _) => return self.warn_job_is_over(),
            (Some(StopReason::TimeUp), _) => {
                (Verdict::Fail, Some(self.time_up_message(exit)), TIME_UP)
            }
            (Some(StopReason::Interrupted(Interruption::Signal(signal))), _) => {
                let (verdict, starter) =
                    if is_run { (Verdict::Cancel, "run") } else { (Verdict::Fail, "launch") };
                (verdict, Some(format!("packline {starter} got {signal}")), Exit::by(signal).code())
            }
            (Some(StopReason::Interrupted(Interruption::Abandoned)), _) => {
                let verdict = if exit.is_some() { Verdict::Fail } else { Verdict::Cancel };
                (verdict, Some("packline run was killed".into()), 1)
            }
            (None, Some(Exit::Code(0))) => (Verdict::Finish, None, 0),
            (None, Some(exit @ Exit::Signal(number))) => {
                let name = Signal::try_from(number)
                    .map_or(format!("signal {number}"), |signal| signal.to_string());
                (Verdict::Fail, Some(format!("ended by {name}")), exit.code())
            }
            (None, exit) => (Verdict::Fail, None, exit.map_or(1, Exit::code)),
        };
        let report = Report { verdict, exit_code: exit.map(Exit::code), message };
        Ending { exit_code, is_over_on_server: self.report(report) }
    }

    fn time_up_message(&self, exit: Option<Exit>) -> String {
        let (Some(JobStatus { job, .. }), Some(_)) = (&self.inbox.latest_status, exit) else {
            return "its time was up before its command could start".into();
        };
        let granted_seconds =
            job.end.unwrap_or_default().to_float() - job.start.unwrap_or_default().to_float();
        let requested_seconds = job.duration.to_float();
        if granted_seconds < requested_seconds - 0.0005 {
            return "stopped for an outage".into();
        }
        format!("stopped at its time limit of {}", format_duration(requested_seconds))
    }

    fn warn_job_is_over(&self) -> Ending {
        let (status_error, status) = (&self.inbox.status_error, &self.inbox.latest_status);
        let job = status.as_ref().map(|status| &status.job);
        let error = status_error.as_ref().map(ToString::to_string);
        if let Some(line) = error.or_else(|| Some(status_line(job?, &self.time_format()))) {
            self.assignment.starter.warn(line);
        }
        // After the database is restored from a backup, the job may be waiting again. Its record
        // must then be kept, so that its command does not run twice.
        let is_pruned = status_error.as_ref().is_some_and(Error::is_gone);
        Ending {
            exit_code: 1,
            is_over_on_server: is_pruned || job.is_some_and(|job| job.is_over()),
        }
    }

    /// Sends a report, and returns whether the server got it.
    fn report(&mut self, report: Report) -> bool {
        let (starter, message) = (&self.assignment.starter, report.message.clone());
        match self.inbox.send_report(report) {
            Ok(job) => {
                let line = status_line(&job, &self.time_format());
                match message {
                    None => starter.inform(line),
                    Some(_) if job.message.is_some() => starter.warn(line),
                    Some(message) => starter.warn(format!("{line}; here it was {message:?}")),
                }
                true
            }
            Err(reason) => {
                let job = self.inbox.latest_status.as_ref().map(|status| job_name(&status.job));
                let job = job.unwrap_or_else(|| format!("job #{}", self.assignment.job.index));
                let message = message.map(|message| format!(" ({message})")).unwrap_or_default();
                starter.warn(format!("cannot report the end of {job}{message}: {reason}"));
                false
            }
        }
    }

    fn time_format(&self) -> TimeFormat {
        let clock = self.inbox.latest_status.as_ref().map(|status| status.clock);
        clock.map_or_else(
            || self.assignment.session.time_format(),
            |clock| TimeFormat::new(clock.kind, clock.now()),
        )
    }
}
