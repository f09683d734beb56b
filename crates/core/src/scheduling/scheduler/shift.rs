//! Making room for an extension by delaying the queue, with every job staying on its processors.
//!
//! The jobs keep their order, so this succeeds whenever each has enough slack for its delay. A
//! search that also chooses new places cannot guarantee that.

use std::collections::BTreeSet;

use super::Scheduler;
use super::draft::Draft;
use super::work::WorkBudget;
use crate::scheduling::timeline::{Block, Slot};
use crate::scheduling::{ChangeKind, Job, JobIndex, Millis};

impl Scheduler {
    /// Delays the jobs in the way, and the movable jobs that start at `from` or later, as little as
    /// possible. Returns whether all keep their promises. If not, the caller must undo the draft.
    pub(super) fn delay_queue(
        &mut self,
        draft: &mut Draft,
        in_the_way: &[JobIndex],
        from: Millis,
        work: &mut WorkBudget,
    ) -> bool {
        let later = self.jobs().filter(|job| job.can_move() && job.start >= from);
        let jobs = later.chain(in_the_way.iter().map(|&index| self.live_record(index)));
        let by_start: BTreeSet<_> = jobs.map(|job| (job.start, job.index)).collect();
        let queue: Vec<_> = by_start.into_iter().map(|(_, index)| index).collect();
        self.lift_counted(draft, &queue, work);
        queue.into_iter().all(|index| {
            let slot = self.delayed_slot(self.live_record(index), work);
            slot.map(|slot| self.move_to(draft, ChangeKind::Rebooked, index, slot, work)).is_some()
        })
    }

    /// Returns a slot on a lifted job's own processors, at the first time at or after its old start
    /// at which they and the job's resources are free.
    fn delayed_slot(&self, job: &Job, work: &mut WorkBudget) -> Option<Slot> {
        let allowed = self.allowed_starts(job, &mut work.steps);
        let processors = u32::try_from(job.areas.processors()).ok()?;
        let mut start = job.start.max(allowed.start);
        while work.has_steps_left() {
            if let Some(allowance) = self.allowance_of(job) {
                start = allowance.first_start(processors, job.duration, start, &mut work.steps)?;
            }
            if start >= allowed.end {
                break;
            }
            let others = self.timeline.during(start..start + job.duration);
            let others = others
                .inspect(|_| work.steps += 1)
                .filter(|other| !self.is_open_to(other.holder, &job.request.owner));
            let clashes =
                others.filter(|block| self.topology().any_overlap(&block.areas, &job.areas));
            let slot = Slot { areas: job.areas.clone(), start };
            let first_freed_resources = || {
                let shortages = self.timeline.shortages(
                    &Block::for_slot(&slot, job.duration, job.request.resources.clone()),
                    |_| true,
                );
                shortages.iter().map(|shortage| shortage.block.end).min()
            };
            match clashes.map(|block| block.end).max().or_else(first_freed_resources) {
                Some(end) => start = end.min(allowed.end),
                None => return Some(slot),
            }
        }
        None
    }
}
