//! What is stored about a job's work: its command, and the claims on its parts.

use std::sync::Arc;

use packline_api::JobCommand;
use packline_core::scheduling::{Claim, JobIndex, Launch, Stage};
use packline_session::SessionKey;
use serde::{Deserialize, Serialize};

use super::json::{parse_json, to_json};
use crate::store::error::Result;
use crate::store::table::row;

row!(CommandRow in "commands", key 2, upsert false {
    session: SessionKey,
    job: JobIndex,
    command: Arc<str>,
});

impl CommandRow {
    pub fn new(session: SessionKey, job: JobIndex, command: &JobCommand) -> Self {
        Self { session, job, command: to_json(command) }
    }

    pub fn into_command(self) -> Result<JobCommand> {
        parse_json(&self.command, "commands.command")
    }
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum StoredStage {
    Unclaimed,
    ClaimBy(u64),
    Begun,
    Overdue,
}

/// The part, the key's digest, the process, and whether the part has finished.
type StoredClaim = (u32, Arc<str>, Arc<str>, bool);

/// Returns the column `launch` of `jobs`, which is null until a launcher has to do with the job.
#[deny(clippy::wildcard_enum_match_arm)]
pub fn launch_json(launch: &Launch) -> Option<Arc<str>> {
    let stage = match launch.stage {
        Stage::Unclaimed if launch.claims.is_empty() => return None,
        Stage::Unclaimed => StoredStage::Unclaimed,
        Stage::ClaimBy(time) => StoredStage::ClaimBy(time),
        Stage::Begun => StoredStage::Begun,
        Stage::Overdue => StoredStage::Overdue,
        _ => StoredStage::Unclaimed,
    };
    let stored = |Claim { part, key, process, is_finished }| (part, key, process, is_finished);
    let claims: Vec<StoredClaim> = launch.claims.iter().cloned().map(stored).collect();
    Some(to_json(&(stage, claims)))
}

pub fn parse_launch(json: &Option<Arc<str>>) -> Result<Launch> {
    let Some(json) = json else { return Ok(Launch::default()) };
    let (stage, claims): (_, Vec<StoredClaim>) = parse_json(json, "jobs.launch")?;
    let stage = match stage {
        StoredStage::Unclaimed => Stage::Unclaimed,
        StoredStage::ClaimBy(time) => Stage::ClaimBy(time),
        StoredStage::Begun => Stage::Begun,
        StoredStage::Overdue => Stage::Overdue,
    };
    let claim = |(part, key, process, is_finished)| Claim { part, key, process, is_finished };
    Ok(Launch { stage, claims: claims.into_iter().map(claim).collect(), _non_exhaustive: () })
}
