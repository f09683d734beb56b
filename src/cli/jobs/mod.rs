//! The commands that book, manage and run the jobs of a mesh on a server.

pub mod drain;
pub mod end;
pub mod extend;
mod job_args;
#[cfg(unix)]
pub mod launch;
pub mod queue;
pub mod resume;
#[cfg(unix)]
pub mod run;
pub mod session;
pub mod submit;
#[cfg(unix)]
pub mod supervise;
mod tables;
mod time_arg;
pub mod wait;
#[cfg(unix)]
mod work_args;
