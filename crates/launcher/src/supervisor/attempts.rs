//! The supervisor of `packline run`, which runs its command again after each eviction.

use std::io::ErrorKind;

use packline_remote::describe::job_name;
use packline_remote::{Report, Result, Verdict};

use super::Supervisor;
use super::report::Ending;
use crate::follow::JobStatus;
use crate::inbox::POLL_INTERVAL;
use crate::monitor::StopReason;
use crate::program::{NOT_EXECUTABLE, NOT_FOUND, cannot_start, start_error};

impl Supervisor<'_> {
    /// Supervises the job of `packline run`, and returns the exit code.
    pub(super) fn supervise_for_run(&mut self) -> Result<u8> {
        loop {
            self.inbox.follow_job();
            let ending = self.run_attempt()?;
            let Some(status) = self.inbox.latest_status.clone().filter(|_| ending.is_unreported)
            else {
                return Ok(ending.exit_code);
            };
            let (name, starter) = (job_name(&status.job), &self.assignment.starter);
            if !gets_another_attempt(&status) {
                if status.job.evict_at.is_some() {
                    starter.warn(format!("{name} has had its time, and was stopped to make way"));
                }
                return Ok(ending.exit_code);
            }
            starter.warn(format!("{name} had to make way, so its command will be run again"));
            if let Some(stop_reason) = self.await_eviction()? {
                return Ok(self.report_end(Some(stop_reason), None).exit_code);
            }
            self.inbox.latest_status = None;
        }
    }

    fn run_attempt(&mut self) -> Result<Ending> {
        let Some(status) = self.await_start()? else {
            return Ok(self.report_end(self.inbox.interruption.map(StopReason::Interrupted), None));
        };
        if let Some(stop_reason) = StopReason::current(&self.inbox, &status) {
            return Ok(self.report_end(Some(stop_reason), None));
        }
        Ok(match self.start(&status, None) {
            Ok(started) => self.monitor_and_report(started, status),
            Err(error) => {
                let is_missing = error.kind() == ErrorKind::NotFound;
                let code = if is_missing { NOT_FOUND } else { NOT_EXECUTABLE };
                let report =
                    Report::new(Verdict::Fail, cannot_start(self.command, &start_error(&error)));
                Ending::reported(code, self.report(Report { exit_code: Some(code), ..report }))
            }
        })
    }

    /// Waits until the server has ended the attempt. Returns the reason if there is to be no other.
    fn await_eviction(&mut self) -> Result<Option<StopReason>> {
        loop {
            if let Some(interruption) = self.inbox.interruption {
                return Ok(Some(StopReason::Interrupted(interruption)));
            }
            if let Some(status) =
                self.inbox.latest_status.as_ref().filter(|status| status.is_final())
            {
                return Ok(status.job.is_over().then_some(StopReason::JobOver));
            }
            if let Some(error) = self.inbox.status_error.take() {
                return Err(error);
            }
            self.inbox.wait(POLL_INTERVAL);
        }
    }
}

fn gets_another_attempt(status: &JobStatus) -> bool {
    status.job.preemptible && (status.is_booked_again() || status.is_losing_its_run())
}
