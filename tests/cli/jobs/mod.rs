//! The commands for jobs, against a real server and with real processes.

mod access;
mod booking;
mod clock;
mod drain;
mod launch;
mod lossy;
mod run;
mod site;
mod terminal;
