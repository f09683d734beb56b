//! The label among a supervisor's arguments, by which a later launcher finds the supervisor.
//!
//! The server cannot lead a launcher to all of them. It forgets the claims of a job that is booked
//! again, while that job's command may still run.

use std::ffi::OsStr;

use packline_remote::{JobKey, Mesh};
use serde::{Deserialize, Serialize};

use super::footprint::Footprint;
use super::process_id::LocalProcess;
use super::process_table;

/// The arguments before a label.
pub const LABEL_PREFIX: [&str; 3] = ["packline", "supervise", "--label"];

/// Every user of the machine can read a label, so it holds no secret. A later release may read it,
/// so its JSON may only gain fields.
#[derive(Clone, Serialize, Deserialize)]
pub struct Label {
    pub scope: Scope,
    pub job: JobKey,
    pub attempt: u32,
    pub footprint: Footprint,
}

/// The jobs that a launcher is responsible for.
#[derive(Clone, Serialize, Deserialize)]
pub struct Scope {
    /// The server's URL, without any password. Sessions of two servers may look alike.
    server: String,
    session: String,
    created_at: String,
    pub host: Option<String>,
    /// The only owner whose jobs the launcher's token may report.
    pub owner: Option<String>,
}

impl Scope {
    pub fn new(mesh: &Mesh, host: Option<String>, owner: Option<String>) -> Self {
        let (url, session) = (mesh.connection.server.trim_end_matches('/'), &mesh.snapshot);
        let server =
            url.rsplit_once('@').or(url.split_once("://")).map_or(url, |(_, rest)| rest).into();
        Self {
            server,
            session: session.id.clone(),
            created_at: session.created_at.clone(),
            host,
            owner,
        }
    }

    pub fn covers_owner(&self, owner: Option<&str>) -> bool {
        self.owner.is_none() || self.owner.as_deref() == owner
    }

    /// Finds the supervisors that earlier launchers of this account left in this scope.
    pub fn find_supervisors(&self) -> Vec<(LocalProcess, Label)> {
        let labelled = process_table::arguments_of_own_processes().filter_map(|(id, arguments)| {
            let (label, prefix) = arguments.get(..=LABEL_PREFIX.len())?.split_last()?;
            let label = (prefix == LABEL_PREFIX.map(OsStr::new)).then_some(label.to_str()?)?;
            Some((LocalProcess::of(id), serde_json::from_str::<Label>(label).ok()?))
        });
        labelled.filter(|(_, label)| self.covers(&label.scope)).collect()
    }

    fn covers(&self, other: &Self) -> bool {
        (&self.server, &self.session, &self.created_at, &self.host)
            == (&other.server, &other.session, &other.created_at, &other.host)
            && self.covers_owner(other.owner.as_deref())
    }
}
