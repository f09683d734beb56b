//! Tells the server and the user how a job's command has ended.

use nix::sys::signal::Signal;
use packline_remote::describe::{job_name, status_line};
use packline_remote::times::format_duration;
use packline_remote::{Error, Report, Verdict};

use super::Supervisor;
use crate::deadlines::{HALF_A_MILLISECOND, last_end};
use crate::follow::JobStatus;
use crate::inbox::{Delivery, Interruption};
use crate::monitor::StopReason;
use crate::processes::Exit;

/// The exit code of `packline run` when the job's time ran out. `timeout` uses the same code.
const TIME_UP: u8 = 124;

/// How a job's command ended.
pub struct Ending {
    /// The code that `packline run` exits with.
    pub exit_code: u8,
    /// Whether the server is known to expect nothing more of this supervisor.
    pub is_settled: bool,
    /// Whether the server took the processors away, so that there was nothing to report.
    pub is_unreported: bool,
}

impl Ending {
    pub fn reported(exit_code: u8, is_settled: bool) -> Self {
        Self { exit_code, is_settled, is_unreported: false }
    }
}

impl Supervisor<'_> {
    /// Reports the command's end to the server. `exit` is `None` if the command never started. A
    /// command that was stopped does not count as finished, whatever its exit code.
    pub(super) fn report_end(
        &mut self,
        stop_reason: Option<StopReason>,
        exit: Option<Exit>,
    ) -> Ending {
        let is_run = self.assignment.starter.launch().is_none();
        let (verdict, message, exit_code) = match (stop_reason, exit) {
            (Some(StopReason::JobOver), _) => return self.warn_job_is_over(),
            (Some(StopReason::Evicted), _) => {
                return Ending { exit_code: TIME_UP, is_settled: true, is_unreported: true };
            }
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
        let status = self.inbox.latest_status.as_ref();
        let delivery = match stop_reason {
            // A launcher is stopped when its host shuts down, so the job may run elsewhere.
            Some(StopReason::Interrupted(_))
                if !is_run && status.is_some_and(may_be_booked_again) =>
            {
                Delivery::AsLost
            }
            // The user of `run` relies on it to return at the time limit.
            Some(StopReason::TimeUp) if is_run => Delivery::UntilJobEnds,
            _ => Delivery::Plain,
        };
        Ending::reported(exit_code, self.deliver(report, delivery))
    }

    /// Fails a job whose account, directory, output or program is at fault.
    pub(super) fn report_start_failure(&mut self, reason: &str, exit: Exit) -> Ending {
        let host = self.inbox.latest_status.as_ref().and_then(|status| {
            Some(format!(
                "on host {}: ",
                status.job.hosts().get(status.part_number() as usize)?.name
            ))
        });
        let report = Report::new(Verdict::Fail, host.unwrap_or_default() + reason);
        let exit_code = exit.code();
        Ending::reported(exit_code, self.report(Report { exit_code: Some(exit_code), ..report }))
    }

    fn time_up_message(&self, exit: Option<Exit>) -> String {
        let (Some(JobStatus { job, .. }), Some(_)) = (&self.inbox.latest_status, exit) else {
            return "its time was up before its command could start".into();
        };
        let granted_seconds =
            last_end(job).unwrap_or_default().to_float() - job.start.unwrap_or_default().to_float();
        let requested_seconds = job.duration.to_float();
        if granted_seconds < requested_seconds - HALF_A_MILLISECOND {
            return "stopped for an outage".into();
        }
        let limit =
            if job.overrun { (1e3 * granted_seconds).round() / 1e3 } else { requested_seconds };
        format!("stopped at its time limit of {}", format_duration(limit))
    }

    fn warn_job_is_over(&self) -> Ending {
        let (status_error, status) = (&self.inbox.status_error, &self.inbox.latest_status);
        let line = status_error.as_ref().map(ToString::to_string).or_else(|| {
            let JobStatus { job, claim, .. } = status.as_ref()?;
            Some(if claim.is_some() && !job.is_over() {
                format!("{} no longer has its processors here", job_name(job))
            } else {
                status_line(job, &self.time_format())
            })
        });
        line.into_iter().for_each(|line| self.assignment.starter.warn(line));
        // After the database is restored from a backup, the job may be waiting again. Its record
        // must then be kept, so that its command does not run twice.
        let is_pruned = status_error.as_ref().is_some_and(Error::is_gone);
        Ending {
            exit_code: 1,
            is_settled: is_pruned || status.as_ref().is_some_and(JobStatus::is_final),
            is_unreported: true,
        }
    }

    /// Sends a report, and returns whether the server got it.
    pub(super) fn report(&mut self, report: Report) -> bool {
        self.deliver(report, Delivery::Plain)
    }

    pub(super) fn report_lost(&mut self, report: Report) {
        self.deliver(report, Delivery::AsLost);
    }

    fn deliver(&mut self, report: Report, delivery: Delivery) -> bool {
        let (starter, message) = (&self.assignment.starter, report.message.clone());
        match self.inbox.send_report(report, delivery) {
            Ok(job) => {
                let line = status_line(&job, &self.time_format());
                match message {
                    None if !job.is_over() && !job.is_queued() => {
                        starter.inform(format!("a part of {} has ended", job_name(&job)));
                    }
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
}

/// Whether the server might book the job again if its part were lost. Evictions count as attempts but
/// use up no requeue, so for a preemptible job only the server knows.
fn may_be_booked_again(JobStatus { job, .. }: &JobStatus) -> bool {
    !job.begun || job.preemptible || job.attempt <= job.requeue
}
