//! An item to pack, as the caller gives it and as the algorithms see it.

use super::geometry::{Triple, fits, volume};
use super::{Rotate, Sides};

/// Something to pack.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Item {
    /// The item's sides: as many as a bin has, or three in a strip.
    pub size: Sides,
    /// The item's weight in whole units. It is required under
    /// [`Rules::max_weight`](super::Rules::max_weight).
    pub weight: Option<u64>,
    /// Overrides [`Rules::rotate`](super::Rules::rotate) for this item.
    pub rotate: Option<Rotate>,
    /// The most weight that may bear on the item through all the boxes above it, where 0 means that
    /// nothing goes on top. It requires [`Rules::support`](super::Rules::support). An item with a
    /// `max_load` needs a weight, and so does every later item.
    pub max_load: Option<u64>,
    /// A bin holds items of only one group. Any group but 0 needs a
    /// [dynamic](super::PackerSettings::dynamic) packer of bins.
    pub group: u64,
    /// Where the item must go, without being rotated. It needs a
    /// [dynamic](super::PackerSettings::dynamic) packer.
    pub place: Option<GivenPlace>,
}

/// A place that the caller has chosen for an item.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct GivenPlace {
    /// An open bin, or the [next new one](super::Packer::next_bin).
    pub bin: u64,
    /// The item's lowest corner.
    pub position: Sides,
}

impl Item {
    /// An item with no weight, which rotates as the packer's rules say.
    pub fn new(size: impl Into<Sides>) -> Self {
        Self {
            size: size.into(),
            weight: None,
            rotate: None,
            max_load: None,
            group: 0,
            place: None,
        }
    }

    /// Sets [`weight`](Self::weight).
    #[must_use]
    pub fn with_weight(self, weight: u64) -> Self {
        Self { weight: Some(weight), ..self }
    }

    /// Sets [`rotate`](Self::rotate).
    #[must_use]
    pub fn with_rotate(self, rotate: Rotate) -> Self {
        Self { rotate: Some(rotate), ..self }
    }

    /// Sets [`max_load`](Self::max_load).
    #[must_use]
    pub fn with_max_load(self, max_load: u64) -> Self {
        Self { max_load: Some(max_load), ..self }
    }

    /// Sets [`group`](Self::group).
    #[must_use]
    pub fn with_group(self, group: u64) -> Self {
        Self { group, ..self }
    }

    /// Sets [`place`](Self::place).
    #[must_use]
    pub fn at(self, bin: u64, position: impl Into<Sides>) -> Self {
        Self { place: Some(GivenPlace { bin, position: position.into() }), ..self }
    }
}

/// An item that the settings allow. Its sizes have three axes, and are grown by the gap.
#[derive(Clone, Copy, Debug)]
pub struct AdmittedItem {
    orientations: [Triple; 6],
    orientation_count: usize,
    /// The item's own `rotate` if it has one, or else the packer's.
    pub rotate: Rotate,
    /// The item's weight, or 0 if it has none.
    pub weight: u64,
    pub max_load: Option<u64>,
    pub group: u64,
}

impl AdmittedItem {
    /// Returns `item` with `size` as its only orientation so far.
    pub fn new(item: &Item, size: Triple, rotate: Rotate) -> Self {
        let (weight, Item { max_load, group, .. }) = (item.weight.unwrap_or(0), *item);
        Self { orientations: [size; 6], orientation_count: 1, rotate, weight, max_load, group }
    }

    /// Adds an orientation, unless the item already has an equal one.
    pub fn add_orientation(&mut self, size: Triple) {
        if !self.orientations().contains(&size) {
            self.orientations[self.orientation_count] = size;
            self.orientation_count += 1;
        }
    }

    /// The item's size in each distinct orientation that is allowed and fits in the container.
    pub fn orientations(&self) -> &[Triple] {
        &self.orientations[..self.orientation_count]
    }

    /// The gap is not added along z, so even the volume depends on the orientation.
    pub fn least_volume(&self) -> u128 {
        self.orientations().iter().map(|&size| volume(size)).min().unwrap_or(0)
    }

    /// Returns the item with only the orientations that fit `room`, of which there must be one.
    pub fn within(&self, room: Triple) -> Self {
        let mut within = Self { orientation_count: 0, ..*self };
        let fitting = self.orientations().iter().filter(|&&size| fits(size, room));
        fitting.for_each(|&size| within.add_orientation(size));
        within
    }

    /// Whether the two items can take each other's places, loads aside.
    pub fn is_like(&self, other: &Self) -> bool {
        let (own, others) = (self.orientations(), other.orientations());
        self.weight == other.weight
            && own.len() == others.len()
            && own.iter().all(|size| others.contains(size))
    }

    /// The first orientation in which no side is over `1/m` of the container's. The classic
    /// algorithms use no other.
    pub fn size(&self) -> Triple {
        self.orientations[0]
    }
}
