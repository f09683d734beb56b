//! Adding and removing outages.

use packline_api::{OutageEffect, OutageRequest, OutageView};
use packline_core::scheduling::{
    self, AddedOutage, AffectedJob, JobState, Outage, OutageIndex, OutageMode,
};

use super::views::outage_view;
use super::{MeshSession, fields};
use crate::numbers::seconds;
use crate::{Accepted, Cause, Mention, Mode, RequestRefusal};

impl MeshSession {
    /// Adds an outage. If an equal outage is active or planned, that outage is returned, so a retry
    /// is safe.
    pub fn add_outage(
        &mut self,
        request: &OutageRequest,
        mode: Mode,
    ) -> Result<Accepted<OutageView>, RequestRefusal> {
        let requested = self.read_outage(request)?;
        let existing = self.find_same_outage(&requested).cloned();
        let already_out = Some(existing.is_some());
        let is_new = existing.is_none() && mode == Mode::Apply;
        let AddedOutage { outage, affected, .. } = match (existing, mode) {
            (Some(outage), _) => AddedOutage { outage, affected: Vec::new(), _non_exhaustive: () },
            (None, Mode::Apply) => self
                .scheduler
                .add_outage(&requested)
                .map_err(|refusal| self.add_job_ids(refusal))?,
            (None, Mode::DryRun) => self
                .scheduler
                .dry_run_outage(&requested)
                .map_err(|refusal| self.add_job_ids(refusal))?,
        };
        let value = OutageView {
            affected: Some(affected.iter().map(|affected_job| affected_job.job.index.0).collect()),
            effects: Some(affected.iter().map(|affected_job| self.effect(affected_job)).collect()),
            already_out,
            ..outage_view(&outage, &self.settings.topology, self.now())
        };
        self.collect_changes();
        Ok(Accepted { value, is_new })
    }

    /// Shows what the outage does to a job. This must be called before `collect_changes`, while the
    /// session still has the job's earlier booking.
    fn effect(&self, AffectedJob { job, promise_broken, .. }: &AffectedJob) -> OutageEffect {
        let (state, time) = (job.shown_state(), job.run_time());
        let booked_time = |time| (state != JobState::Held).then(|| seconds(time));
        let before = self.job(job.index).ok();
        let booked_before = before.filter(|record| record.job.shown_state() != JobState::Held);
        OutageEffect {
            index: job.index.0,
            id: before.and_then(|record| record.id.clone()),
            owner: job.request.owner.clone(),
            state: state.into(),
            outcome: job.outcome.map(Into::into),
            previous_start: booked_before.map(|record| seconds(record.job.run_time().start)),
            start: booked_time(time.start),
            end: booked_time(time.end),
            promised_start: (job.state != JobState::Held).then(|| seconds(job.promised_start)),
            first_promised_start: job.has_promise().then(|| seconds(job.first_promised_start)),
            promise_broken: *promise_broken,
            _non_exhaustive: (),
        }
    }

    /// Removes an outage. An outage that has already ended is unchanged.
    pub fn remove_outage(&mut self, index: OutageIndex) -> Result<(), RequestRefusal> {
        let count = self.scheduler.totals().outages;
        if index.0 >= count {
            return Err(RequestRefusal::no_such("outage", index.0, count));
        }
        if self.scheduler.outage(index).is_some_and(|outage| outage.mode == OutageMode::Down) {
            let detail = format!(
                "outage {index} stands for a host that is down: start its launcher, or drop the host"
            );
            return Err(Cause::WrongState
                .with_detail(detail)
                .with_mentions([Mention::Outage(index)]));
        }
        if self.scheduler.remove_outage(index).is_ok() {
            self.collect_changes();
        }
        Ok(())
    }

    fn read_outage(
        &self,
        request: &OutageRequest,
    ) -> Result<scheduling::OutageRequest, RequestRefusal> {
        let OutageRequest {
            position,
            size,
            host,
            start,
            end,
            force,
            drain,
            owners,
            reason,
            _non_exhaustive: (),
        } = request;
        let mode = match (force.unwrap_or(false), drain.unwrap_or(false)) {
            (false, false) => OutageMode::Plain,
            (true, false) => OutageMode::Force,
            (false, true) => OutageMode::Drain,
            (true, true) => {
                return Err(Cause::Invalid.with_detail(
                    "force stops running jobs, and drain lets them run on: set one of them",
                ));
            }
        };
        let place = match (host, position.is_empty(), size.is_empty()) {
            (Some(host), true, true) => scheduling::OutageRequest::of_host(host.clone(), mode),
            (Some(_), ..) => {
                let complaint = "stands for all of its processors: leave out position and size";
                return Err(Cause::Invalid.of_field("host", complaint));
            }
            (None, true, _) | (None, _, true) => {
                let field = if position.is_empty() { "position" } else { "size" };
                let complaint = "is missing: give position and size, or host";
                return Err(Cause::Invalid.of_field(field, complaint));
            }
            (None, false, false) => {
                let (position, size) = (
                    fields::coordinates("position", position)?,
                    fields::coordinates("size", size)?,
                );
                scheduling::OutageRequest::new(
                    self.settings.topology.region(&position, &size)?,
                    mode,
                )
            }
        };
        Ok(scheduling::OutageRequest {
            start: fields::time("start", *start, self.now())?,
            end: fields::time("end", *end, self.now())?,
            reason: fields::remark("reason", reason)?,
            owners: fields::owners(owners)?,
            ..place
        })
    }

    fn find_same_outage(&self, requested: &scheduling::OutageRequest) -> Option<&Outage> {
        let now = self.now();
        self.scheduler.outages().find(|live| {
            // A forced outage is not a repeat of a drain, because it also stops the running jobs.
            let forces_a_drained_area =
                requested.mode == OutageMode::Force && live.mode == OutageMode::Drain;
            live.mode != OutageMode::Down
                && live.host == requested.host
                && (live.host.is_some() || live.area == requested.area)
                && live.start.max(now) == requested.start.unwrap_or(0).max(now)
                && live.owners == requested.owners
                && live.end == requested.end
                && !forces_a_drained_area
        })
    }
}
