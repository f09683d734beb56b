//! Claims on the parts of running jobs.

use std::sync::Arc;

use packline_api::{ClaimRequest, JobView};
use packline_core::scheduling::{self, JobIndex, JobState, SchedulerRefusal};

use super::{MeshSession, fields};
use crate::numbers::millis;
use crate::{Cause, RequestRefusal};

impl MeshSession {
    /// Claims a part. `digest` stands for the request's key, which is a secret and is not stored.
    /// Repeating a claim changes nothing, even if its lease has been lost since.
    #[deny(unused_variables)]
    pub fn claim(
        &mut self,
        index: JobIndex,
        request: &ClaimRequest,
        digest: Arc<str>,
    ) -> Result<JobView, RequestRefusal> {
        let ClaimRequest { attempt, start, part, key, process, lease, _non_exhaustive: () } =
            request;
        fields::secret_key("key", key)?;
        fields::process(process)?;
        let claim = scheduling::ClaimRequest {
            attempt: fields::attempt(*attempt)?,
            start: millis("start", *start)?,
            part: fields::part(*part)?,
            key: digest,
            process: process.clone(),
            _non_exhaustive: (),
        };
        let job = &self.job(index)?.job;
        let booking = (job.shown_state(), job.attempt, job.run_time().start);
        if booking != (JobState::Running, claim.attempt, claim.start) {
            return Err(self.add_job_ids(SchedulerRefusal::OtherBooking { index }));
        }
        let is_open = claim.part < job.part_count() && job.launch.claim_on(claim.part).is_none();
        if let Some(key) = lease.as_deref().filter(|_| is_open)
            && !self.leases.held_with_key(key).any(|lease| lease.covers(job, claim.part))
        {
            let complaint = "is not held, or does not cover this part: take the lease again";
            return Err(Cause::NoLease.of_field("lease", complaint));
        }
        self.scheduler.claim(index, &claim).map_err(|refusal| self.add_job_ids(refusal))?;
        self.collect_changes();
        Ok(self.view(self.job(index)?))
    }
}
