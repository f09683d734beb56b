//! Claims, with which the server lets exactly one supervisor run each part of an attempt.

use packline_api::{ClaimRequest, ClaimView, Decimal, JobView};
use packline_remote::{Error, Job, Mesh, Result};
use serde::{Deserialize, Serialize};

use super::process_id::ProcessName;

/// One part of one booking of a job. A job that is booked again before it has begun keeps its
/// attempt, so the start belongs to the key.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct PartKey {
    pub attempt: u32,
    start: Decimal,
    pub number: u32,
}

impl PartKey {
    pub fn of(job: &JobView, number: u32) -> Self {
        Self { attempt: job.attempt, start: job.start.unwrap_or_default(), number }
    }

    /// Returns the claim on this part, as the job shows it.
    pub fn claim_in(self, job: &JobView) -> Option<&ClaimView> {
        let claim = job.claims.iter().find(|claim| claim.part == self.number);
        claim.filter(|_| job.attempt == self.attempt)
    }
}

/// A claim that the server has granted to this process.
#[derive(Clone)]
pub struct Claim {
    pub part: PartKey,
    /// The token with which the command may extend its own job.
    pub token: String,
    process: String,
}

impl Claim {
    /// Whether the job still shows this claim. It does not once it has been booked again.
    pub fn is_shown_by(&self, job: &JobView) -> bool {
        self.part.claim_in(job).is_some_and(|claim| *claim.process == self.process)
    }
}

/// Claims parts for this process. All its requests have the same key, so they are safe to repeat.
pub struct Claimer {
    key: String,
    process: String,
}

impl Claimer {
    pub fn new() -> Result<Self> {
        Ok(Self { key: random_key()?, process: ProcessName::this().to_string() })
    }

    /// `lease` is the key of the launcher's lease. `packline run` has none.
    pub fn claim(
        &self,
        mesh: &Mesh,
        index: u64,
        part: PartKey,
        lease: Option<&str>,
    ) -> Result<(Job, Claim)> {
        /// The answer, with the job's JSON kept for the variable `JOB`.
        #[derive(Deserialize)]
        struct Answer {
            job: Job,
            token: String,
        }

        let request = ClaimRequest {
            attempt: u64::from(part.attempt).into(),
            start: part.start,
            part: u64::from(part.number).into(),
            key: self.key.clone(),
            process: self.process.as_str().into(),
            lease: lease.map(Into::into),
            ..ClaimRequest::default()
        };
        let answer = mesh.client().claim_part(index, &request)?;
        let Answer { job, token } = serde_json::from_str(answer.json())
            .map_err(|error| Error::Failed(format!("cannot read the server's answer: {error}")))?;
        Ok((job, Claim { part, token, process: self.process.clone() }))
    }
}

/// Returns a secret of 128 bits, for a claim or a lease.
pub fn random_key() -> Result<String> {
    let mut bytes = [0; 16];
    getrandom::fill(&mut bytes)
        .map_err(|error| Error::Failed(format!("there are no random numbers: {error}")))?;
    Ok(format!("{:032x}", u128::from_le_bytes(bytes)))
}
