//! The values of the rules, as a caller sets them.

use crate::packing::{Fraction, Rotate};

/// Rules that every placement obeys. The default is no rule.
/// [`Algorithm::Adaptive`](crate::packing::Algorithm::Adaptive) takes them in any combination, and
/// the other algorithms take only `guillotine`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Rules {
    /// How items may rotate, unless an item says otherwise.
    pub rotate: Rotate,
    /// The least distance between two items along x or y. Items may still touch the walls, and may
    /// touch each other along z.
    pub gap: u64,
    /// The most that the items of one bin may weigh, together with the bin's
    /// [tare](crate::packing::Stock::with_tare). Every item then needs a weight.
    pub max_weight: Option<u64>,
    /// The most bins that may be opened, closed ones included.
    pub max_bins: Option<u64>,
    /// For 3D bins: each box is lowered from above with nothing in its way, and at least this
    /// share of its base rests on the floor or on boxes.
    pub support: Option<Fraction>,
    /// For 2D bins and rolls: every bin can be taken apart by edge-to-edge cuts, each as wide as the gap.
    pub guillotine: bool,
    /// The most bins that may be open at one time. Before it opens another, the packer
    /// [closes one](crate::packing::Placement::closed_bin). It makes the packer
    /// [dynamic](crate::packing::PackerSettings::dynamic).
    pub max_open_bins: Option<u64>,
    /// This much at each end of x and y stays empty. Positions are still from the bin's corner. A
    /// size of the stock may have [its own](crate::packing::Stock::with_trim).
    pub trim: u64,
}

impl Rules {
    /// Sets [`rotate`](Self::rotate).
    #[must_use]
    pub fn with_rotate(self, rotate: Rotate) -> Self {
        Self { rotate, ..self }
    }

    /// Sets [`gap`](Self::gap).
    #[must_use]
    pub fn with_gap(self, gap: u64) -> Self {
        Self { gap, ..self }
    }

    /// Sets [`trim`](Self::trim).
    #[must_use]
    pub fn with_trim(self, trim: u64) -> Self {
        Self { trim, ..self }
    }

    /// Sets [`max_weight`](Self::max_weight).
    #[must_use]
    pub fn with_max_weight(self, max_weight: u64) -> Self {
        Self { max_weight: Some(max_weight), ..self }
    }

    /// Sets [`max_bins`](Self::max_bins).
    #[must_use]
    pub fn with_max_bins(self, max_bins: u64) -> Self {
        Self { max_bins: Some(max_bins), ..self }
    }

    /// Sets [`max_open_bins`](Self::max_open_bins).
    #[must_use]
    pub fn with_max_open_bins(self, max_open_bins: u64) -> Self {
        Self { max_open_bins: Some(max_open_bins), ..self }
    }

    /// Sets [`support`](Self::support).
    #[must_use]
    pub fn with_support(self, support: Fraction) -> Self {
        Self { support: Some(support), ..self }
    }

    /// Sets [`guillotine`](Self::guillotine).
    #[must_use]
    pub fn with_guillotine(self, guillotine: bool) -> Self {
        Self { guillotine, ..self }
    }

    /// Whether `max_bins` allows this many bins.
    pub(in crate::packing) fn allow_bins(&self, bins: u64) -> bool {
        self.max_bins.is_none_or(|max_bins| bins <= max_bins)
    }
}
