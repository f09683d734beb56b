//! The commands for jobs, against a real server and with real processes.

mod access;
mod booking;
mod clock;
mod launch;
mod run;
mod site;
mod terminal;
