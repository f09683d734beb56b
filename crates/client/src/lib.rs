//! A blocking client for Packline's REST API, with the API's own types.
//!
//! ```no_run
//! # use {packline_api as api, packline_client as client};
//! use api::{Duration, JobRequest, Kind, ReportRequest, SessionRequest, WaitUntil};
//! use client::Client;
//!
//! let client = Client::new("http://127.0.0.1:8080")?;
//! client.create_session(&SessionRequest::new("pod", Kind::Mesh, [8, 8]))?;
//! let pod = client.session("pod");
//!
//! let mut job = pod.submit_job(&JobRequest::for_block([4, 2], Duration::from_secs(3600)))?;
//! println!("job {} starts by {:?}", job.index, job.promised_start);
//! while job.is_queued() {
//!     job = pod.wait_for_job(job.index, WaitUntil::Started, std::time::Duration::from_secs(30))?;
//! }
//! pod.finish_job(job.index, &ReportRequest::default())?;
//! # Ok::<(), client::Error>(())
//! ```
//!
//! [`Client`] has the methods that concern the whole server, and [`SessionClient`] those of one
//! session. Both are cheap to clone, and their clones share a pool of connections.
//!
//! # Retries
//!
//! A request that gets no answer, or finds the server busy, is sent again for
//! [a while](Client::with_retry_for). That is safe for every method: a session, item or job without
//! an `id` is given a random one before it is first sent, so a lost answer never creates it twice.
//! Choose the ids yourself if your program may repeat a call, as after its own restart.
//!
//! # Lists and events
//!
//! A [`List`] is an iterator that fetches pages as it needs them. [`Events`] is an iterator that
//! waits for a session's changes, and resumes after a broken connection.

mod client;
mod error;
mod events;
mod list;
mod proxy;
mod query;
mod received;
mod session;
mod transport;

pub use ureq::http::StatusCode;

pub use client::Client;
pub use error::{Error, Result};
pub use events::{EventPosition, Events};
pub use list::List;
pub use received::Received;
pub use session::SessionClient;
pub use transport::Deletion;
