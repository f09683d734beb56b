//! The commands for jobs, against a real server and with real processes.

mod access;
mod booking;
mod clock;
mod cluster;
mod drain;
mod hosts;
mod later_servers;
mod launch;
mod ledger;
mod lossy;
mod relay;
mod retention;
mod run;
mod site;
mod stored_commands;
mod terminal;
