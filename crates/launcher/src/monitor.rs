//! Monitors a job's processes until they are gone, and stops them when the job must end.

use std::time::{Duration, Instant};

use nix::sys::signal::Signal::{SIGCONT, SIGINT, SIGKILL, SIGTERM};
use packline_api::{Open, Outcome};
use packline_remote::describe::{job_name, status_line};

use super::assignment::Starter;
use super::deadlines::{has_passed, is_being_evicted};
use super::follow::JobStatus;
use super::inbox::{Inbox, Interruption, POLL_INTERVAL};
use super::processes::{Exit, Processes};
use super::terminal::Terminal;

/// How often processes that are being stopped are checked.
const STOPPING_POLL_INTERVAL: Duration = Duration::from_millis(25);
/// The longest wait for killed processes to disappear before the job's end is reported.
const WAIT_AFTER_KILL: Duration = Duration::from_millis(100);
/// After the command has exited, the supervisor waits this long to see whether it gets a signal
/// too. A service manager sends TERM to one process after another, so the command may get its TERM
/// first.
const WAIT_FOR_OWN_SIGNAL: Duration = Duration::from_millis(150);

/// Why the supervisor stops a job's command.
#[derive(Clone, Copy, PartialEq)]
pub enum StopReason {
    /// The job is about to reach its end, or has expired.
    TimeUp,
    /// The job has its notice of eviction. The server ends the attempt, and needs no report.
    Evicted,
    /// Someone else ended the job, it was booked again, or its session is gone.
    JobOver,
    Interrupted(Interruption),
}

impl StopReason {
    /// Returns the reason why the job's command must not start or go on, if there is one.
    pub fn current(inbox: &Inbox, status: &JobStatus) -> Option<Self> {
        if let Some(interruption) = inbox.interruption {
            Some(Self::Interrupted(interruption))
        } else if status.job.outcome == Some(Open::Known(Outcome::Expired)) {
            Some(Self::TimeUp)
        } else if inbox.is_job_deleted() || !status.lets_command_run() {
            Some(Self::JobOver)
        } else if has_passed(status.deadlines.term) {
            Some(if is_being_evicted(&status.job) { Self::Evicted } else { Self::TimeUp })
        } else {
            inbox.is_superseded.then_some(Self::JobOver)
        }
    }
}

/// Blocks until the processes have exited or have been killed, and returns why they were stopped.
/// Processes that the command leaves behind when it exits are stopped too, but then the command
/// still counts as having ended by itself.
pub fn monitor(
    processes: &mut Processes,
    inbox: &mut Inbox,
    mut status: JobStatus,
    starter: &Starter,
) -> Option<StopReason> {
    let mut terminal = matches!(starter, Starter::Run { .. }).then(Terminal::open).flatten();
    let (mut stop_reason, mut term_sent_at, mut kill_sent_at) =
        (None, None::<Instant>, None::<Instant>);
    let (began, mut deadlines, mut has_warned) = (Instant::now(), status.deadlines, false);
    let mut was_borrowing = status.job.is_borrowing();
    loop {
        let (was_running, suspended_command) = (processes.exit.is_none(), processes.reap());
        if was_running && processes.exit.is_some() && term_sent_at.is_none() {
            // The wait would be most of the time that a short command takes.
            let is_needless = processes.exited_by_itself && began.elapsed() < WAIT_FOR_OWN_SIGNAL;
            let wait = if is_needless { Duration::ZERO } else { WAIT_FOR_OWN_SIGNAL };
            stop_reason =
                inbox.await_interruption(wait, deadlines.kill).map(StopReason::Interrupted);
        }
        if processes.are_gone()
            || kill_sent_at.is_some_and(|sent_at| sent_at.elapsed() > WAIT_AFTER_KILL)
        {
            break;
        }
        if let Some(terminal) = &mut terminal {
            terminal.lend_if_wanted(
                suspended_command.into_iter().chain(processes.suspended_descendants()),
            );
        }
        let reason_to_stop_now = StopReason::current(inbox, &status);
        if term_sent_at.is_none() && (reason_to_stop_now.is_some() || processes.exit.is_some()) {
            stop_reason = stop_reason.or(reason_to_stop_now.filter(|_| processes.exit.is_none()));
            term_sent_at = Some(Instant::now());
            processes.signal(SIGTERM);
            // Resume the processes, because a suspended process acts on no signal but KILL.
            processes.signal(SIGCONT);
            if stop_reason == Some(StopReason::Evicted) {
                starter.warn_in_background(status_line(&status.job, &status.clock.time_format()));
            }
        }
        // A notice may come while a command is being stopped for its time limit.
        if stop_reason == Some(StopReason::TimeUp) && is_being_evicted(&status.job) {
            stop_reason = Some(StopReason::Evicted);
        }
        // A command that got TERM for its time limit or its notice is not killed until the job's end,
        // which an extension may still move.
        let may_run_until_end =
            matches!(stop_reason, Some(StopReason::TimeUp | StopReason::Evicted))
                && reason_to_stop_now.is_none_or(|reason| Some(reason) == stop_reason)
                && status.lets_command_run();
        // Under a manual clock, or after a very short notice, an eviction is seen only afterwards.
        let is_evicted = was_borrowing && status.is_booked_again();
        let is_out_of_grace = term_sent_at
            .is_some_and(|sent_at| !may_run_until_end && sent_at.elapsed() >= deadlines.grace);
        if term_sent_at.is_some()
            && (is_out_of_grace || is_evicted || has_passed(deadlines.kill) || inbox.must_kill_now)
        {
            processes.signal(SIGKILL);
            kill_sent_at.get_or_insert_with(Instant::now);
            // The caller must report the outcome to the server before the job's end, so stop
            // waiting for the processes. The exception is a lent terminal, which can be taken back
            // only once they are gone.
            if has_passed(deadlines.kill) && !terminal.as_ref().is_some_and(Terminal::was_lent) {
                break;
            }
        }
        // Ignore a request to kill early if the job is not being stopped. Without claims, one
        // can be sent by mistake, when the launcher's view of the job is out of date.
        inbox.must_kill_now &= reason_to_stop_now.is_some();

        let until_term = deadlines.term.map(|term| term.saturating_duration_since(Instant::now()));
        inbox.wait(
            term_sent_at.map_or(until_term.unwrap_or(POLL_INTERVAL).min(POLL_INTERVAL), |_| {
                STOPPING_POLL_INTERVAL
            }),
        );
        status = inbox.latest_status.clone().unwrap_or(status);
        // The `end` of a job that was ended early is in the past. Keep the old deadlines then, so
        // that the command still gets its grace period.
        if status.lets_command_run() {
            (deadlines, was_borrowing) = (status.deadlines, status.job.is_borrowing());
        }
        if let Some(error) = inbox.status_error.as_ref().filter(|_| !inbox.is_job_deleted())
            && !std::mem::replace(&mut has_warned, true)
        {
            let job = job_name(&status.job);
            starter
                .warn_in_background(format!("{error}; {job} runs on until its end as last seen"));
        }
    }
    // While the command has the terminal, Ctrl-C reaches the command and not `run`.
    if terminal.as_ref().is_some_and(Terminal::was_lent) && processes.exit == Some(Exit::by(SIGINT))
    {
        stop_reason.get_or_insert(StopReason::Interrupted(Interruption::Signal(SIGINT)));
    }
    if let Some(terminal) = terminal {
        terminal.take_back(stop_reason.is_some());
    }
    stop_reason
}

/// Waits up to 30 s for killed processes to disappear. A process with much memory can take that
/// long.
pub fn wait_for_killed(mut processes: Processes) {
    let began = Instant::now();
    while !processes.are_gone() && began.elapsed() < Duration::from_secs(30) {
        processes.signal(SIGKILL);
        std::thread::sleep(STOPPING_POLL_INTERVAL);
        processes.reap();
    }
    processes.dismiss_watchdog();
}
