//! The running totals of a session, in the core's units.

use packline_core::packing::{Guarantee, Packer, Stats};
use packline_core::scheduling::{Millis, Totals};

use super::ItemCounts;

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
