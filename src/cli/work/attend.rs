//! Stays with a job's work until it is gone, and stops it when it must end.

use std::time::{Duration, Instant};

use nix::sys::signal::Signal::{SIGCONT, SIGINT, SIGKILL, SIGTERM};
use packline_api::{Open, Outcome};

use super::assignment::Starter;
use super::cutoff::has_passed;
use super::follow::Reading;
use super::inbox::{Inbox, Interruption, TICK};
use super::processes::{Exit, Processes};
use super::terminal::Terminal;
use crate::cli::jobs::describe::name;

/// How often work that is being stopped is looked at.
const SHORT_TICK: Duration = Duration::from_millis(25);
/// Killed work that takes longer than this to go does not hold up the report.
const DYING: Duration = Duration::from_millis(100);
/// A service manager sends TERM to every process, one after another. So the command may exit for
/// its TERM before the supervisor has had its own, which is waited for this long.
const STRAGGLING_SIGNAL: Duration = Duration::from_millis(150);

/// Why work did not end by itself.
#[derive(Clone, Copy)]
pub enum Stop {
    TimeUp,
    /// Someone else ended the job, or its session is gone.
    JobOver,
    Interrupted(Interruption),
}

impl Stop {
    /// Why the work of this job must not run, or must not go on.
    pub fn due(inbox: &Inbox, reading: &Reading) -> Option<Self> {
        let is_gone = inbox.refusal.as_ref().is_some_and(|error| error.is_not_found());
        if let Some(interruption) = inbox.interruption {
            Some(Self::Interrupted(interruption))
        } else if reading.job.outcome == Some(Open::Known(Outcome::Expired)) {
            Some(Self::TimeUp)
        } else if is_gone || !reading.allows_work() {
            Some(Self::JobOver)
        } else {
            has_passed(reading.cutoff.term).then_some(Self::TimeUp)
        }
    }
}

/// Returns when the work is gone, or has been killed. What the command leaves running when it
/// exits is stopped too, but that is not held against it.
pub fn attend(
    work: &mut Processes,
    inbox: &mut Inbox,
    mut reading: Reading,
    starter: &Starter,
) -> Option<Stop> {
    let mut terminal = matches!(starter, Starter::Run { .. }).then(Terminal::open).flatten();
    let (mut stop, mut termed_at, mut killed_at) = (None, None::<Instant>, None::<Instant>);
    let (mut cutoff, mut has_warned) = (reading.cutoff, false);
    loop {
        let (was_running, suspension) = (work.exit.is_none(), work.reap());
        if was_running && work.exit.is_some() && termed_at.is_none() {
            stop = inbox.await_interruption(STRAGGLING_SIGNAL, cutoff.kill).map(Stop::Interrupted);
        }
        if work.are_gone() || killed_at.is_some_and(|at| at.elapsed() > DYING) {
            break;
        }
        if let Some(terminal) = &mut terminal {
            terminal.attend(suspension.into_iter().chain(work.suspended_descendants()));
        }
        let due = Stop::due(inbox, &reading);
        if termed_at.is_none() && (due.is_some() || work.exit.is_some()) {
            stop = stop.or(due.filter(|_| work.exit.is_none()));
            termed_at = Some(Instant::now());
            work.signal(SIGTERM);
            // A suspended process acts on no signal but KILL.
            work.signal(SIGCONT);
        }
        // Work that is stopped for the time has until the end, which an extension may still move.
        let has_the_rest = matches!((stop, due), (Some(Stop::TimeUp), None | Some(Stop::TimeUp)))
            && reading.allows_work();
        let is_out_of_grace =
            termed_at.is_some_and(|at| !has_the_rest && at.elapsed() >= cutoff.grace);
        if termed_at.is_some() && (is_out_of_grace || has_passed(cutoff.kill) || inbox.is_hurried) {
            work.signal(SIGKILL);
            killed_at.get_or_insert_with(Instant::now);
            // The report has to arrive before the end. Only a terminal is worth waiting for.
            if has_passed(cutoff.kill) && !terminal.as_ref().is_some_and(Terminal::was_lent) {
                break;
            }
        }
        // `launch` may hurry a job that is not being stopped, if its news is out of date.
        inbox.is_hurried &= due.is_some();

        let until_term = cutoff.term.map(|term| term.saturating_duration_since(Instant::now()));
        inbox.wait(termed_at.map_or(until_term.unwrap_or(TICK).min(TICK), |_| SHORT_TICK));
        reading = inbox.reading.clone().unwrap_or(reading);
        // A job that was ended early has a past `end`, but its work still gets its grace.
        if reading.allows_work() {
            cutoff = reading.cutoff;
        }
        if let Some(error) = inbox.refusal.as_ref().filter(|error| !error.is_not_found())
            && !std::mem::replace(&mut has_warned, true)
        {
            let (job, why) = (name(&reading.job), &error.message);
            starter.warn_later(format!("{why}; {job} runs on until its end as last seen"));
        }
    }
    // A command that has the terminal gets Ctrl-C in place of `run`.
    if terminal.as_ref().is_some_and(Terminal::was_lent) && work.exit == Some(Exit::by(SIGINT)) {
        stop.get_or_insert(Stop::Interrupted(Interruption::Signal(SIGINT)));
    }
    if let Some(terminal) = terminal {
        terminal.take_back(stop.is_some());
    }
    stop
}

/// Waits a while for killed work that is slow to go, as a process with much memory is.
pub fn see_off(mut work: Processes) {
    let began = Instant::now();
    while !work.are_gone() && began.elapsed() < Duration::from_secs(30) {
        work.signal(SIGKILL);
        std::thread::sleep(SHORT_TICK);
        work.reap();
    }
    work.dismiss_watchdog();
}
