//! `packline supervise`: sees one job's work through, from the job's start to its report.

use std::ffi::OsString;
use std::io::{self, ErrorKind};
use std::path::Path;
use std::process::Command;

use nix::sys::signal::{SigSet, Signal};
use packline_api::JobState;

use super::assignment::{Assignment, Starter};
use super::attend::{Stop, attend, see_off};
use super::follow::Reading;
use super::inbox::{Inbox, Interruption, TICK};
use super::ledger::Record;
use super::processes::{Exit, Processes};
use super::{environment, exit_code_of, output, program};
use crate::cli::Failure;
use crate::cli::jobs::describe::{name, sentence};
use crate::cli::jobs::mesh::Job;
use crate::cli::jobs::report::{Report, Verdict};
use crate::cli::jobs::times::{Times, duration};

/// The exit code of `run` when the job's time ran out, as that of `timeout` is.
const TIME_UP: u8 = 124;

/// Supervise one job; `run` and `launch` start this themselves
#[derive(clap::Args)]
pub struct Args {
    #[arg(required = true)]
    command: Vec<OsString>,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let assignment = &Assignment::of_this_process()?;
    #[cfg(target_os = "linux")]
    let _ = nix::sys::prctl::set_name(c"packline");
    terminal_signal().thread_block().map_err(Failure::failed)?;
    let inbox = Inbox::open(assignment, assignment.mesh()?)?;
    let mut supervisor = Supervisor { assignment, command: &args.command, inbox };
    match &assignment.starter {
        Starter::Run { .. } => match supervisor.for_run()? {
            0 => Ok(()),
            code => Err(Failure::Exit(code)),
        },
        Starter::Launch { record, output } => supervisor.for_launch(record, output.as_deref()),
    }
}

/// It suspends a process in the background that writes to its terminal, or takes it.
fn terminal_signal() -> SigSet {
    Signal::SIGTTOU.into()
}

struct Supervisor<'a> {
    assignment: &'a Assignment,
    command: &'a [OsString],
    inbox: Inbox<'a>,
}

/// How work ended.
struct Ending {
    /// That of `run`.
    exit_code: u8,
    /// Whether the server is known to have the job as over.
    is_settled: bool,
}

impl Supervisor<'_> {
    /// Gives the exit code.
    fn for_run(&mut self) -> Result<u8, Failure> {
        let Some(reading) = self.await_start()? else {
            return Ok(self
                .conclude(self.inbox.interruption.map(Stop::Interrupted), None)
                .exit_code);
        };
        if let Some(stop) = Stop::due(&self.inbox, &reading) {
            return Ok(self.conclude(Some(stop), None).exit_code);
        }
        match self.start(&reading.job, None) {
            Ok(work) => Ok(self.see_through(work, reading).exit_code),
            Err(error) => {
                let is_missing = error.kind() == ErrorKind::NotFound;
                let code = if is_missing { program::NOT_FOUND } else { program::NOT_EXECUTABLE };
                let report = Report::new(Verdict::Fail, self.cannot_start(&error));
                self.report(Report { exit_code: Some(code), ..report });
                Ok(code)
            }
        }
    }

    /// An error leaves the job as it was, for the next launcher.
    fn for_launch(&mut self, path: &Path, output: Option<&Path>) -> Result<(), Failure> {
        let of_record = |error| Failure::writing(path, &error);
        let Some(mut record) = self.await_record(path).map_err(of_record)? else { return Ok(()) };
        // The job is read with the record locked, since one that is over has no record any more.
        let Ok(Some(reading)) = self.await_start() else {
            if !record.was_started().map_err(of_record)? {
                record.remove();
            }
            return Ok(());
        };
        let is_settled = if reading.job.is_over() {
            true
        } else if record.was_started().map_err(of_record)? {
            let why = "its supervisor died, and its command is not run a second time";
            self.report(Report::new(Verdict::Fail, why))
        } else if let Some(stop) = Stop::due(&self.inbox, &reading) {
            self.conclude(Some(stop), None).is_settled
        } else {
            let started = record.mark_started().and_then(|()| self.start(&reading.job, output));
            match started {
                Ok(work) => self.see_through(work, reading).is_settled,
                // No other job is at fault, so the launcher goes on.
                Err(error) if error.kind() == ErrorKind::ArgumentListTooLong => {
                    let why = "the job has too many areas for the variable JOB to hold";
                    self.report(Report::new(Verdict::Fail, why))
                }
                Err(error) => {
                    record.remove();
                    return Err(Failure::Failed(self.cannot_start(&error)));
                }
            }
        };
        if is_settled {
            record.remove();
        }
        Ok(())
    }

    /// Waits while the job has a supervisor from an earlier launcher. If this launcher is stopped,
    /// the job is failed, which makes that supervisor stop its work.
    fn await_record(&mut self, path: &Path) -> io::Result<Option<Record>> {
        if let Some(record) = Record::lock(path)? {
            return Ok(Some(record));
        }
        let index = self.assignment.job.index;
        self.assignment.starter.inform(format!("job #{index} still has its supervisor"));
        let mut has_failed_it = false;
        loop {
            match Record::lock(path)? {
                // Locking has made the file again that the earlier supervisor removed.
                Some(record) if has_failed_it => {
                    record.remove();
                    return Ok(None);
                }
                Some(record) => return Ok(Some(record)),
                None => {}
            }
            if let Some(interruption) = self.inbox.interruption.filter(|_| !has_failed_it) {
                has_failed_it =
                    self.conclude(Some(Stop::Interrupted(interruption)), None).is_settled;
                if !has_failed_it {
                    return Ok(None);
                }
            }
            self.inbox.wait(TICK);
        }
    }

    /// The job once it runs or is over, unless an interruption comes first.
    fn await_start(&mut self) -> Result<Option<Reading>, Failure> {
        self.inbox.follow_job();
        let mut told = None;
        loop {
            self.inbox.wait(TICK);
            if self.inbox.interruption.is_some() {
                return Ok(None);
            }
            if let Some(error) = self.inbox.refusal.take() {
                return Err(error.into());
            }
            let Some(reading @ Reading { job, .. }) = &self.inbox.reading else { continue };
            if job.state == JobState::Running || job.is_over() {
                return Ok(Some(reading.clone()));
            }
            let booking = Some((job.state.clone(), job.start, job.promised_start));
            if std::mem::replace(&mut told, booking.clone()) != booking {
                self.assignment.starter.inform(sentence(job, &self.times()));
            }
        }
    }

    fn start(&self, job: &Job, output: Option<&Path>) -> io::Result<Processes> {
        let mut command = Command::new(program::of(self.command));
        command.args(self.command.iter().skip(1));
        environment::set(&mut command, job, self.assignment);
        if let Some(path) = output {
            let named = |error| io::Error::other(format!("{}: {error}", path.display()));
            let (file, earlier) = output::create(path).map_err(named)?;
            if let Some(earlier) = earlier {
                let line = format!("an earlier job's output is now in {}", earlier.display());
                self.assignment.starter.inform(line);
            }
            command.stdout(file.try_clone()?).stderr(file);
        }
        self.assignment.starter.inform(sentence(job, &self.times()));
        // The command would inherit the blocked signal.
        terminal_signal().thread_unblock()?;
        let work = Processes::start(&mut command);
        terminal_signal().thread_block()?;
        work
    }

    fn cannot_start(&self, error: &io::Error) -> String {
        let hint = match error.kind() {
            ErrorKind::NotFound => "; if it is a script, check its #! line",
            _ => "",
        };
        format!("cannot start {:?}: {error}{hint}", program::of(self.command))
    }

    fn see_through(&mut self, mut work: Processes, reading: Reading) -> Ending {
        let stop = attend(&mut work, &mut self.inbox, reading, &self.assignment.starter);
        let ending = self.conclude(stop, Some(work.exit.unwrap_or(Exit::by(Signal::SIGKILL))));
        see_off(work);
        ending
    }

    /// Reports the end of work, which has no `exit` if it never began. Work that was stopped has
    /// not finished, whatever its exit code.
    fn conclude(&mut self, stop: Option<Stop>, exit: Option<Exit>) -> Ending {
        let is_run = matches!(self.assignment.starter, Starter::Run { .. });
        let (verdict, message, exit_code) = match (stop, exit) {
            (Some(Stop::JobOver), _) => return self.tell_it_is_over(),
            (Some(Stop::TimeUp), _) => (Verdict::Fail, Some(self.time_up(exit)), TIME_UP),
            (Some(Stop::Interrupted(Interruption::Signal(signal))), _) => {
                let (verdict, who) =
                    if is_run { (Verdict::Cancel, "run") } else { (Verdict::Fail, "launch") };
                (verdict, Some(format!("packline {who} got {signal}")), exit_code_of(signal))
            }
            (Some(Stop::Interrupted(Interruption::Abandoned)), _) => {
                let verdict = if exit.is_some() { Verdict::Fail } else { Verdict::Cancel };
                (verdict, Some("packline run was killed".into()), 1)
            }
            (None, Some(Exit::Code(0))) => (Verdict::Finish, None, 0),
            (None, Some(exit @ Exit::Signal(number))) => {
                let name = Signal::try_from(number)
                    .map_or(format!("signal {number}"), |it| it.to_string());
                (Verdict::Fail, Some(format!("ended by {name}")), exit.code())
            }
            (None, exit) => (Verdict::Fail, None, exit.map_or(1, Exit::code)),
        };
        let report = Report { verdict, exit_code: exit.map(Exit::code), message };
        Ending { exit_code, is_settled: self.report(report) }
    }

    fn time_up(&self, exit: Option<Exit>) -> String {
        let (Some(Reading { job, .. }), Some(_)) = (&self.inbox.reading, exit) else {
            return "its time was up before its command could start".into();
        };
        let had = job.end.unwrap_or_default().to_float() - job.start.unwrap_or_default().to_float();
        let asked = job.duration.to_float();
        if had < asked - 0.0005 {
            return "stopped for an outage".into();
        }
        format!("stopped at its time limit of {}", duration(asked))
    }

    fn tell_it_is_over(&self) -> Ending {
        let (refusal, reading) = (&self.inbox.refusal, &self.inbox.reading);
        let job = reading.as_ref().map(|reading| &reading.job);
        let why = refusal.as_ref().map(|error| error.message.clone());
        if let Some(line) = why.or_else(|| Some(sentence(job?, &self.times()))) {
            self.assignment.starter.warn(line);
        }
        // A restored database may have it waiting again, and then its record must stay.
        Ending { exit_code: 1, is_settled: job.is_some_and(|job| job.is_over()) }
    }

    /// Whether the server got it.
    fn report(&mut self, report: Report) -> bool {
        let (starter, message) = (&self.assignment.starter, report.message.clone());
        match self.inbox.deliver(report) {
            Ok(job) => {
                let line = sentence(&job, &self.times());
                match message {
                    None => starter.inform(line),
                    Some(_) if job.message.is_some() => starter.warn(line),
                    Some(message) => starter.warn(format!("{line}; here it was {message:?}")),
                }
                true
            }
            Err(why) => {
                let job = self.inbox.reading.as_ref().map(|reading| name(&reading.job));
                let job = job.unwrap_or_else(|| format!("job #{}", self.assignment.job.index));
                let message = message.map(|message| format!(" ({message})")).unwrap_or_default();
                starter.warn(format!("cannot report the end of {job}{message}: {why}"));
                false
            }
        }
    }

    fn times(&self) -> Times {
        let clock = self.inbox.reading.as_ref().map(|reading| reading.clock);
        clock.map_or_else(|| self.assignment.session.times(), |it| Times::new(it.kind, it.now()))
    }
}
