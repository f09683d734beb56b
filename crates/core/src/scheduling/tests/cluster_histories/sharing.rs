//! What holds for a schedule with shares, loans, arrays and reservations, on hosts or on a mesh.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::calls::Call;
use super::ledger::{Ledger, covers};
use crate::scheduling::JobState::{Held, Running, Waiting};
use crate::scheduling::topology::Areas;
use crate::scheduling::{
    Change, ChangeKind, Job, LoanKind, Millis, Outage, OutageMode, PartEnd, SpanKind, Stage,
    matches_pattern,
};

/// A reservation, or the part of a loan in which its job cannot be evicted.
struct Holding<'a> {
    job: &'a Job,
    areas: &'a Areas,
    time: Range<Millis>,
    is_loan: bool,
}

impl Holding<'_> {
    /// Returns each processor as its row and its number.
    fn cells(&self) -> impl Iterator<Item = (u32, u32)> {
        self.areas.iter().flat_map(|area| {
            (area.position[1]..area.end(1))
                .flat_map(|y| (area.position[0]..area.end(0)).map(move |x| (y, x)))
        })
    }
}

fn kind_of_loan(job: &Job) -> Option<LoanKind> {
    job.loan.as_ref().map(|loan| loan.kind)
}

impl Ledger {
    fn holdings(&self) -> Vec<Holding<'_>> {
        let booked = self.booked_jobs().filter(|job| kind_of_loan(job) != Some(LoanKind::Overrun));
        let reservations = booked.map(|job| Holding {
            job,
            areas: &job.areas,
            time: job.start..job.end,
            is_loan: false,
        });
        let loans = self.live_jobs().filter_map(|job| {
            let loan = job.loan.as_ref().filter(|loan| loan.kind != LoanKind::Secured)?;
            // A loan without a notice must be able to last beyond the notice.
            let end = loan.evict_at.unwrap_or(self.now + self.settings.eviction_notice + 1);
            Some(Holding {
                job,
                areas: &loan.areas,
                time: loan.start..end.min(loan.end),
                is_loan: true,
            })
        });
        reservations.chain(loans).filter(|holding| !holding.time.is_empty()).collect()
    }

    pub fn check_sharing(&self) {
        let holdings = self.holdings();
        for holding in &holdings {
            assert!(self.now < holding.time.end, "{:?}", holding.job);
            self.check_outages_over(holding);
        }
        let secured_ends = self.live_jobs().filter_map(|job| Some(job.loan.as_ref()?.end));
        for at in BTreeSet::from_iter(
            holdings.iter().map(|holding| holding.time.start.max(self.now)).chain(secured_ends),
        ) {
            let active =
                Vec::from_iter(holdings.iter().filter(|holding| holding.time.contains(&at)));
            self.check_room(&active, at);
            self.check_limits(&active, at);
        }
        for job in self.booked_jobs().filter(|job| job.state == Waiting) {
            assert!(self.now < job.start && job.start <= job.promised_start, "{job:?}");
            for first in self.live_predecessors(&job.request) {
                let mut own = holdings.iter().filter(|holding| holding.job.index == first.index);
                assert!(
                    first.state != Held
                        && job.loan.is_none()
                        && own.all(|holding| holding.time.end <= job.start),
                    "{job:?} after {first:?}"
                );
            }
        }
        let running = self.live_jobs().filter(|job| job.is_busy());
        let open_runs: u64 = running
            .map(|job| job.run_areas().processors() * (self.now - job.run_time().start))
            .sum();
        assert_eq!(
            self.spans_of_runs + open_runs,
            self.totals.work + self.totals.busy * (self.now - self.totals.as_of)
        );
    }

    fn check_outages_over(&self, holding: &Holding) {
        let (job, time) = (holding.job, holding.time.start.max(self.now)..holding.time.end);
        let owner = job.request.owner.as_deref().unwrap_or_default();
        let is_over = |outage: &&Outage| {
            !outage.owners.iter().any(|pattern| matches_pattern(pattern, owner))
                && holding.cells().any(|(row, processor)| covers(outage, row, processor, &time))
        };
        for outage in self.live_outages().filter(is_over) {
            let ends_soon = job
                .loan
                .as_ref()
                .is_some_and(|loan| loan.evict_at.is_some() || loan.end <= time.end);
            let may_stay = match outage.mode {
                OutageMode::Drain if holding.is_loan => ends_soon,
                OutageMode::Drain => job.state == Running,
                OutageMode::Down => job.launch.claims.iter().any(|claim| claim.is_finished),
                _ => false,
            };
            assert!(may_stay, "{job:?} under {outage:?}");
        }
    }

    fn check_room(&self, active: &[&Holding], at: Millis) {
        let mut taken = BTreeMap::new();
        for holding in active {
            for cell in holding.cells() {
                let other = taken.insert(cell, holding.job);
                assert!(other.is_none(), "at {at}, {:?} is beside {other:?}", holding.job);
            }
        }
        for (row, host) in self.cluster.hosts().iter().flat_map(|hosts| hosts.iter()) {
            for name in ["cpu", "memory"] {
                let used = |holding: &&Holding| {
                    let parts = holding.areas.parts().iter().filter(|part| part.row == row);
                    parts.count() as u64 * holding.job.request.resources.get(name).unwrap_or(0)
                };
                assert!(
                    active.iter().map(used).sum::<u64>() <= host.resources.get(name).unwrap_or(0),
                    "{name} of {host:?} at {at}"
                );
            }
        }
    }

    fn check_limits(&self, active: &[&Holding], at: Millis) {
        let is_reserved = |holding: &Holding| {
            !holding.is_loan
                && holding
                    .job
                    .loan
                    .as_ref()
                    .is_none_or(|loan| loan.kind != LoanKind::Secured || loan.end <= at)
        };
        for Holding { job, .. } in active {
            let own = || active.iter().filter(|other| other.job.request.owner == job.request.owner);
            let limit = self.settings.limits.max_processors_per_owner.map_or(u64::MAX, u64::from);
            assert!(
                own().map(|other| other.areas.processors()).sum::<u64>() <= limit,
                "at {at} beside {job:?}"
            );

            let reserved = Vec::from_iter(
                own().filter(|other| is_reserved(other)).map(|other| other.areas.processors()),
            );
            // A job of whole hosts may have been larger when it was submitted.
            let of_terms = own()
                .filter(|other| is_reserved(other) && other.job.terms.takes_whole_hosts)
                .filter_map(|other| other.job.terms.share);
            let share = self
                .settings
                .shares
                .of(&job.request.owner)
                .into_iter()
                .chain(of_terms)
                .max()
                .map_or(u64::MAX, u64::from);
            assert!(
                reserved.len() <= 1 || reserved.iter().sum::<u64>() <= share,
                "{reserved:?} at {at} beside {job:?}"
            );

            let tasks =
                active.iter().filter(|other| other.job.first_task() == job.first_task()).count();
            let max_running = job.request.array.and_then(|array| array.max_running);
            assert!(
                max_running.is_none_or(|limit| tasks as u32 <= limit),
                "at {at} beside {job:?}"
            );
        }
    }

    /// Checks what a change does to a job's loan.
    pub fn check_loan(&mut self, call: &Call, change: &Change, old: &Job, job: &Job) {
        self.spans_of_runs += change
            .spans
            .iter()
            .filter(|span| span.kind != SpanKind::Borrowed)
            .map(|span| span.work())
            .sum::<u64>();
        let is_asked_for = match kind_of_loan(job) {
            Some(LoanKind::Early | LoanKind::Secured) => job.request.preemptible,
            Some(LoanKind::Planned | LoanKind::Overrun) => job.request.overrun,
            None => true,
        };
        assert!(is_asked_for, "{job:?}");
        let evict_at = |job: &Job| job.loan.as_ref()?.evict_at;
        let is_sudden = call.is_forced()
            || matches!(call, Call::AddOutage(outage) if outage.mode == OutageMode::Down)
            || matches!(call, Call::Report { end: PartEnd::Lost, .. });
        if let Some(time) = evict_at(job).filter(|&time| evict_at(old) != Some(time)) {
            assert!(
                is_sudden
                    || evict_at(old).is_none() && time >= change.at + self.settings.eviction_notice,
                "{change:?}"
            );
        }
        if old.is_borrowing() && old.state != Running && job.loan.is_none() && job.state.is_queued()
        {
            let was_unclaimed = matches!(old.launch.stage, Stage::ClaimBy(_));
            assert!(
                is_sudden || was_unclaimed || evict_at(old) == Some(change.at),
                "{old:?} became {change:?}"
            );
            assert!(
                change.kind == ChangeKind::Evicted
                    && job.attempt == old.attempt + u32::from(!was_unclaimed),
                "{change:?}"
            );
        }
    }
}
