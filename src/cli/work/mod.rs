//! The commands that run jobs' work on this machine.
//!
//! Neither `run` nor `launch` starts a job's command itself. Each starts a supervisor, which is
//! this program again, one process for each job. The supervisor follows the job on the server,
//! starts the command, stops it in time and reports. So the work ends with its job even if `run`
//! or `launch` is killed.

mod assignment;
mod attend;
mod cutoff;
mod environment;
mod follow;
mod inbox;
pub mod launch;
mod ledger;
mod output;
mod process_table;
mod processes;
mod program;
pub mod run;
mod starts;
pub mod supervisor;
mod terminal;

use std::io;
use std::process::Child;
use std::sync::mpsc::Sender;

use nix::sys::signal::Signal;
use nix::unistd::Pid;
use signal_hook::iterator::Signals;

/// The label of a job that `run` runs, which `launch` therefore leaves alone.
const RUN_LABEL: &str = "packline.run";
/// Tells a supervisor that is stopping its work to kill it now.
const HURRY: Signal = Signal::SIGUSR1;

/// Sends these signals to a channel from now on.
///
/// HUP is never among them, so that `nohup` works as it does for any program.
fn send_signals<Event: Send + 'static>(
    signals: &[Signal],
    events: Sender<Event>,
    event: fn(Signal) -> Event,
) -> io::Result<()> {
    let mut signals = Signals::new(signals.iter().map(|&signal| signal as i32))?;
    std::thread::Builder::new().spawn(move || {
        let mut signals = signals.forever().filter_map(|number| Signal::try_from(number).ok());
        signals.try_for_each(|signal| events.send(event(signal)))
    })?;
    Ok(())
}

fn pid(child: &Child) -> Pid {
    Pid::from_raw(child.id().cast_signed())
}

/// The exit code that a shell gives for a command that a signal ended.
fn exit_code_of(signal: Signal) -> u8 {
    processes::Exit::by(signal).code()
}
