//! Runs the commands of jobs on this machine. It works only on Unix.
//!
//! [`run()`] books one job and runs a command for it. [`launch()`] runs a command for every part of
//! a job that starts on a host or a mesh. Neither starts the command itself. Each starts a
//! *supervisor* for each part, which is this program again, calling [`supervise`]. The supervisor
//! claims the part on the server, starts the command, stops it in time and reports its end. So a
//! command ends with its job even if `run` or `launch` is killed.

#![allow(missing_docs, reason = "only the program uses this crate")]
#![cfg(unix)]

mod account;
mod assignment;
mod claim;
mod deadlines;
mod environment;
mod follow;
mod footprint;
mod handover;
mod host;
mod inbox;
mod label;
mod launch;
mod ledger;
mod monitor;
mod output;
mod process_id;
mod process_table;
mod processes;
mod program;
mod run;
mod signals;
mod supervisor;
mod terminal;
mod user_command;

pub use assignment::JobCommand;
pub use launch::{LaunchOptions, launch};
pub use program::check_program;
pub use run::{RunOptions, add_run_label, restrict_to_this_host, run};
pub use supervisor::supervise;
pub use user_command::exec_user_command;
