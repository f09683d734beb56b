//! Helpers for receiving signals, and for sending them to child processes.

use std::io;
use std::process::Child;
use std::sync::mpsc::Sender;

use nix::sys::signal::Signal;
use nix::unistd::Pid;
use signal_hook::iterator::Signals;

/// Tells a supervisor that is stopping its command to kill it without further grace.
pub const KILL_NOW: Signal = Signal::SIGUSR1;
/// Tells a supervisor that its job's processors have gone to another job or attempt.
pub const SUPERSEDED: Signal = Signal::SIGUSR2;

/// Starts a thread that sends each of these signals to a channel.
///
/// No caller asks for HUP, so that `nohup` works as it does for any program.
pub fn forward_signals<Event: Send + 'static>(
    signals: &[Signal],
    events: Sender<Event>,
    to_event: fn(Signal) -> Event,
) -> io::Result<()> {
    let mut signals = Signals::new(signals.iter().map(|&signal| signal as i32))?;
    std::thread::Builder::new().spawn(move || {
        let mut signals = signals.forever().filter_map(|number| Signal::try_from(number).ok());
        signals.try_for_each(|signal| events.send(to_event(signal)))
    })?;
    Ok(())
}

pub fn pid(child: &Child) -> Pid {
    Pid::from_raw(child.id().cast_signed())
}
