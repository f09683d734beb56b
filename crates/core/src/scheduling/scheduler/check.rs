//! A check of the whole structure, which the tests call after every step.

use super::Scheduler;
use crate::scheduling::timeline::Holder;
use crate::scheduling::{JobState, Millis, OutageMode};

impl Scheduler {
    /// Panics unless the jobs agree with the totals and with all that is derived from them.
    pub(crate) fn check(&self) {
        assert_eq!(self.find_inconsistency(), None);
        for (&index, live) in &self.jobs {
            assert_eq!((live.job.index, live.is_placed), (index, live.job.has_reservation()));
        }
        assert!(self.outages().all(|outage| outage.is_live(self.now)));
        assert!(self.next_due().is_none_or(|at| at > self.now));
        self.check_indexes();
        self.check_reservations();
    }

    fn check_indexes(&self) {
        let empty = Self::new(self.topology().clone(), self.settings.clone(), self.now)
            .expect("sound settings");
        let mut rebuilt = Self { jobs: self.jobs.clone(), outages: self.outages.clone(), ..empty };
        rebuilt.rebuild_indexes();
        if self.owners.tracks_loads() {
            rebuilt.owners.start_tracking_loads(self.jobs());
        }
        assert_eq!((&self.agenda, &self.overdue), (&rebuilt.agenda, &rebuilt.overdue));
        assert_eq!(self.list_entries, rebuilt.list_entries);
        assert_eq!((&self.loans, &self.queue), (&rebuilt.loans, &rebuilt.queue));
        assert_eq!(self.successors, rebuilt.successors);
        assert_eq!(self.owners, rebuilt.owners);
        assert_eq!((&self.held, &self.cut_short), (&rebuilt.held, &rebuilt.cut_short));
        assert!(self.timeline.during(0..Millis::MAX).eq(rebuilt.timeline.during(0..Millis::MAX)));
    }

    /// Checks that no job shares processors with another job or an outage. The exception is a
    /// running job, which may overlap a drain, or a lost host on which its parts have finished.
    fn check_reservations(&self) {
        self.timeline.check();
        for job in self.jobs().filter(|job| job.has_reservation()) {
            for block in self.timeline.clashes(&job.areas, job.start.max(self.now)..job.end) {
                let is_allowed = match block.holder.outage().map(|index| &self.outages[&index]) {
                    None => block.holder == Holder::Job(job.index),
                    Some(outage) => {
                        outage.is_open_to(&job.request.owner)
                            || job.state == JobState::Running
                                && matches!(outage.mode, OutageMode::Drain | OutageMode::Down)
                    }
                };
                assert!(is_allowed, "{job:?} shares processors with {block:?}");
            }
        }
    }
}
