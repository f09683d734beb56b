//! The commands that book, manage and run the jobs of a mesh on a server.

mod array_arg;
pub mod drain;
pub mod end;
pub mod extend;
pub mod hosts;
mod job_args;
#[cfg(unix)]
pub mod launch;
pub mod logs;
pub mod queue;
mod resources;
pub mod resume;
pub mod retry;
#[cfg(unix)]
pub mod run;
pub mod session;
mod stored_command;
pub mod submit;
#[cfg(unix)]
pub mod supervise;
mod tables;
mod target;
mod time_arg;
pub mod usage;
pub mod wait;
#[cfg(unix)]
mod work_args;
