//! Pulling movable jobs forward when room frees up.

use super::Scheduler;
use crate::mesh::model::{ChangeKind, Job, JobState};
use crate::mesh::timeline::{Holder, Search, Slot};

/// The work after which a stage stops, in the timeline's steps. It is counted and not timed, so
/// that the same calls give the same schedule on any machine. In `benches/mesh.rs` the two stages
/// together then take about 25 ms.
const STEPS_PER_STAGE: u64 = 4_000_000;

impl Scheduler {
    /// Offers the free room to the shortest jobs first, which shortens the mean wait the most. Then
    /// closes the gaps that this leaves, from the front of the queue, until no job can move.
    pub(super) fn pull_forward(&mut self) {
        let movable = |job: &&Job| job.state == JobState::Waiting && job.request.movable;
        let mut queue: Vec<Job> = self.jobs().filter(movable).cloned().collect();

        queue.sort_unstable_by_key(|job| (job.duration, job.index));
        let mut moved = self.pull_each(&mut queue, &mut 0);
        let mut steps = 0;
        while moved && steps < STEPS_PER_STAGE {
            queue.sort_unstable_by_key(|job| (job.start, job.index));
            moved = self.pull_each(&mut queue, &mut steps);
        }

        // A job is reported once, however often it moved.
        queue.sort_unstable_by_key(|job| (job.start, job.index));
        for job in queue {
            if self.job(job.index) != Some(&job) {
                self.record(ChangeKind::Moved, job);
            }
        }
        self.run_due();
    }

    /// Moves each job to its earliest start, in the timeline alone. Says whether any may yet move.
    fn pull_each(&mut self, queue: &mut [Job], steps: &mut u64) -> bool {
        let mut unsettled = false;
        for job in queue {
            if *steps >= STEPS_PER_STAGE {
                return true;
            }
            if let Some(Slot { areas, start }) = self.earlier_slot(job, steps) {
                self.timeline.remove(Holder::Job(job.index), job.start);
                (job.areas, job.start, job.end) = (areas, start, start + job.duration);
                self.timeline.insert((&*job).into());
                unsettled = true;
            }
        }
        unsettled
    }

    fn earlier_slot(&self, job: &Job, steps: &mut u64) -> Option<Slot> {
        let search = Search {
            shapes: self.shapes_of(job.index),
            duration: job.duration,
            starts: self.ready(&job.request)..job.start,
            ignoring: Some(Holder::Job(job.index)),
        };
        self.timeline.earliest(&search, steps)
    }
}
