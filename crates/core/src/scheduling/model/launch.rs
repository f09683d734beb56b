//! The starting of a job's work: launchers, their claims and their reports.

use std::sync::Arc;

use crate::scheduling::Millis;

/// What a job says about its work, which decides the launchers that take it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Work {
    /// The job only books processors. A launcher that has a command of its own takes it.
    #[default]
    Unspecified,
    /// The job has a command. Every launcher takes it.
    Command,
    /// The submitter starts the job's work. No launcher takes it.
    StartedBySubmitter,
}

/// A program that claims jobs when they start, and runs their work.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Launcher {
    /// The host whose parts it runs, or `None` on a mesh.
    pub host: Option<Arc<str>>,
    /// The only owner whose jobs it takes, or `None` for all jobs.
    pub owner: Option<Arc<str>>,
    /// Whether it takes only jobs that have a command.
    pub needs_command: bool,
    #[doc(hidden)]
    pub _non_exhaustive: (),
}

/// How far the work of a job's current attempt has got.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Launch {
    /// The stage of the whole job.
    pub stage: Stage,
    /// The claims on its parts, in order of part.
    pub claims: Vec<Claim>,
    #[doc(hidden)]
    pub _non_exhaustive: (),
}

/// The stage of a job's work.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// Nobody has claimed the job, and no launcher is expected to.
    #[default]
    Unclaimed,
    /// The job is booked again unless it has begun by this time.
    ClaimBy(Millis),
    /// Every part whose host has a launcher is claimed, so the work may start.
    Begun,
    /// The job has begun and has reached its end, and its report is awaited. It holds no
    /// processors.
    Overdue,
}

/// The right to run one part of one attempt. A job on a mesh has a single part.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Claim {
    /// The part's number, from 0.
    pub part: u32,
    /// The text by which a repeat of the claim is recognised.
    pub key: Arc<str>,
    /// The claimer's description of itself.
    pub process: Arc<str>,
    /// Whether the part was reported finished.
    pub is_finished: bool,
}

/// A request for a [`Claim`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ClaimRequest {
    /// The job's attempt, as the claimer saw it.
    pub attempt: u32,
    /// The job's start, as the claimer saw it.
    pub start: Millis,
    /// The part's number, from 0.
    pub part: u32,
    /// A text that no other claimer uses.
    pub key: Arc<str>,
    /// The claimer's description of itself.
    pub process: Arc<str>,
    #[doc(hidden)]
    pub _non_exhaustive: (),
}

/// How the work of one part ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PartEnd {
    /// The work succeeded.
    Finished,
    /// The work failed.
    Failed,
    /// The work was lost with its host, as in a restart of the machine.
    Lost,
}

impl Launch {
    /// Whether the job's work may have started.
    pub fn has_begun(&self) -> bool {
        matches!(self.stage, Stage::Begun | Stage::Overdue)
    }

    /// Returns the claim on a part.
    pub fn claim_on(&self, part: u32) -> Option<&Claim> {
        self.claims.get(self.claims.binary_search_by_key(&part, |claim| claim.part).ok()?)
    }

    /// Whether a part was reported finished.
    pub fn has_finished(&self, part: u32) -> bool {
        self.claim_on(part).is_some_and(|claim| claim.is_finished)
    }

    /// Adds a claim, or replaces the claim on the same part.
    pub(in crate::scheduling) fn set_claim(&mut self, claim: Claim) {
        match self.claims.binary_search_by_key(&claim.part, |claim| claim.part) {
            Ok(at) => self.claims[at] = claim,
            Err(at) => self.claims.insert(at, claim),
        }
    }
}
