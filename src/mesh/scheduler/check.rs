//! A check of the whole structure, which the tests call after every step.

use super::{Block, Due, Scheduler};

impl Scheduler {
    /// Panics unless the jobs, the agenda, the timeline and the totals agree.
    pub(in crate::mesh) fn check(&self) {
        assert_eq!(self.damage(), None);
        assert!(self.jobs.iter().all(|(&index, live)| index == live.job.index));
        assert!(self.outages().all(|outage| outage.is_live(self.now)));

        assert_eq!(self.agenda, self.jobs().map(Due::from).collect());
        assert!(self.next_due().is_none_or(|at| at > self.now));

        self.timeline.check();
        let jobs = self.jobs().map(Block::from);
        let mut blocks: Vec<_> = jobs.chain(self.outages().map(Block::from)).collect();
        blocks.sort_unstable_by_key(|block| (block.start, block.holder));
        assert!(self.timeline.during(0..u64::MAX).eq(&blocks));
    }
}
