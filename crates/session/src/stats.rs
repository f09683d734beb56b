//! The running totals of a session, in the core's units.

use packline_core::packing::{Guarantee, Packer, Stats};
use packline_core::scheduling::{Millis, Totals};

/// The counts of a dynamic packing, which is one whose items and bins can leave.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ItemCounts {
    /// The number of items that it had when it turned dynamic.
    pub early: u64,
    /// The early items below this index all have records.
    pub copied: u64,
    /// The number of items that were ever placed, which is the next item's index.
    pub placed: u64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SessionStats {
    Packing {
        stats: Stats,
        guarantee: Option<Guarantee>,
        /// Only a dynamic packing has these counts.
        counts: Option<ItemCounts>,
    },
    Mesh {
        now: Millis,
        /// When the wall clock next starts or ends a job.
        due: Option<Millis>,
        totals: Totals,
    },
}

impl SessionStats {
    pub(super) fn of_empty_packer(packer: &Packer) -> Self {
        let counts = packer.settings().is_dynamic().then(ItemCounts::default);
        Self::Packing { stats: packer.stats(), guarantee: packer.guarantee(), counts }
    }
}
