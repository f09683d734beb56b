//! Runs the commands of jobs on this machine. It works only on Unix.
//!
//! [`run()`] books one job and runs a command for it. [`launch()`] runs a command for every job that
//! starts in a session. Neither starts the command itself. Each starts a *supervisor* for each job,
//! which is this program again, calling [`supervise`]. The supervisor follows the job on the server,
//! starts the command, stops it in time and reports its end. So a command ends with its job even if
//! `run` or `launch` is killed.

#![allow(missing_docs, reason = "only the program uses this crate")]
#![cfg(unix)]

mod assignment;
mod deadlines;
mod environment;
mod follow;
mod inbox;
mod launch;
mod ledger;
mod monitor;
mod output;
mod process_table;
mod processes;
mod program;
mod run;
mod running_jobs;
mod signals;
mod supervisor;
mod terminal;

pub use assignment::JobCommand;
pub use launch::{LaunchOptions, launch};
pub use program::check_program;
pub use run::{RunOptions, add_run_label, run};
pub use supervisor::supervise;
