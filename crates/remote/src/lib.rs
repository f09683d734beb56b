//! What the job commands and the launcher share: a [`Mesh`] on a server, and the formatting of its
//! jobs, times and errors for a user.

#![allow(missing_docs, reason = "only the program uses this crate")]

mod connection;
pub mod describe;
mod error;
mod mesh;
mod output;
mod report;
pub mod text;
pub mod times;

pub use connection::{Connection, retry_while_unavailable};
pub use error::{Error, Result};
pub use mesh::{JobKey, Mesh, MeshSnapshot, unanswered_submit_advice};
pub use output::output_path;
pub use report::{Report, Verdict};

/// A job as the server sent it.
pub type Job = packline_client::Received<packline_api::JobView>;
