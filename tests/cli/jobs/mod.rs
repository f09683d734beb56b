//! The commands for jobs, against a real server and with real processes.

mod access;
mod arrays;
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
mod shares;
mod site;
mod stored_commands;
mod terminal;
