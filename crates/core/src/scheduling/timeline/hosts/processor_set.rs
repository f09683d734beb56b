//! A set of one host's processors.

use std::ops::Range;

use crate::scheduling::timeline::bits::set_bits;

use crate::scheduling::topology::MAX_HOST_PROCESSORS;

/// One bit for each processor.
#[derive(Clone, Copy, Default)]
pub struct ProcessorSet(pub [u64; MAX_HOST_PROCESSORS.div_ceil(u64::BITS) as usize]);

impl ProcessorSet {
    /// Returns the processors of these runs that are below `limit`.
    pub fn of(runs: impl IntoIterator<Item = Range<u32>>, limit: u32) -> Self {
        let mut set = Self::default();
        for run in runs {
            set_bits(&mut set.0, run.start..run.end.min(limit));
        }
        set
    }

    /// Returns the runs of processors below `limit` that are not in the set, in ascending order.
    pub fn gaps(&self, limit: u32) -> Vec<Range<u32>> {
        let mut gaps: Vec<Range<u32>> = Vec::new();
        for bit in (0..limit).filter(|&bit| self.0[bit as usize / 64] >> (bit % 64) & 1 == 0) {
            match gaps.last_mut() {
                Some(gap) if gap.end == bit => gap.end += 1,
                _ => gaps.push(bit..bit + 1),
            }
        }
        gaps
    }
}
