//! What the heuristics for rectangles and boxes share: all but the choice among the free spaces.

use std::array::from_fn;

use super::recent::Recent;
use super::space::{Cuboid, Effort, Layout, Space};
use super::tiling::Tiling;
use super::{Heuristic, Proposal};
use crate::packing::Config;
use crate::packing::admission::{Admission, Piece};
use crate::packing::geometry::{STRIP_LID, Spot, Triple, Z, with};

/// A space of more typical items than this is vast.
const VAST: f32 = 50.0;

/// A way to choose a place in the open bins.
pub trait Chooser<const D: usize>: Send + Sync {
    fn choose(&self, view: View<'_, D>, piece: &Piece, effort: Effort) -> Option<Choice<D>>;
}

/// What a chooser has to go by.
#[derive(Clone, Copy)]
pub struct View<'a, const D: usize> {
    pub layout: &'a Layout<D>,
    pub recent: &'a Recent<D>,
}

impl<const D: usize> View<'_, D> {
    /// Lets a box of `size` in the corners of `space` challenge `best`. A corner scores `merit`,
    /// plus its contact across each axis times that axis's weight.
    #[inline]
    pub fn try_corners(
        &self,
        space: &Space<D>,
        size: [u64; D],
        (merit, weights): (f32, [f32; D]),
        best: &mut Option<Choice<D>>,
    ) {
        let score =
            |contact: [f32; D]| merit + (0..D).map(|a| contact[a] * weights[a]).sum::<f32>();
        let (bin, room) = (space.bin, space.cuboid.size());
        // Both faces can touch only where the item spans the space.
        let utmost = score(from_fn(|axis| f32::from(1 + u8::from(size[axis] == room[axis]))));
        if !Choice::is_beaten(best, utmost) {
            return;
        }
        for item in self.corners(&space.cuboid, size) {
            Choice { score: score(self.layout.contact(bin, &item)), bin, item }.challenge(best);
            if !Choice::is_beaten(best, utmost) {
                return;
            }
        }
    }

    /// The corners of `space` that are worth trying. A vast one is filled from its lowest corner
    /// only: heaps in opposite corners would make a space for every pair of their nooks.
    pub fn corners(&self, space: &Cuboid<D>, size: [u64; D]) -> impl Iterator<Item = Cuboid<D>> {
        let mut usable = *space;
        if let Some(lid) = usable.high.get_mut(Z).filter(|lid| **lid == STRIP_LID) {
            *lid = space.low[Z] + size[Z];
        }
        let is_vast = self.layout.scale().volume(usable.size()) > VAST * self.recent.mean_volume();
        usable.corners(size).take(if is_vast { 1 } else { usize::MAX })
    }
}

/// A place for an item, and how good it is.
#[derive(Clone, Copy)]
pub struct Choice<const D: usize> {
    pub score: f32,
    pub bin: usize,
    pub item: Cuboid<D>,
}

impl<const D: usize> Choice<D> {
    /// Becomes `best`, unless that is as good.
    pub fn challenge(self, best: &mut Option<Self>) {
        if Self::is_beaten(best, self.score) {
            *best = Some(self);
        }
    }

    /// A lead that could be mere rounding does not count.
    fn is_beaten(best: &Option<Self>, score: f32) -> bool {
        best.as_ref().is_none_or(|best| score > best.score + 1e-4)
    }
}

pub struct Boxes<const D: usize, C> {
    chooser: C,
    room: Triple,
    is_strip: bool,
    layout: Layout<D>,
    recent: Recent<D>,
    tiling: Option<Tiling>,
}

impl<const D: usize, C: Chooser<D>> Boxes<D, C> {
    pub fn new(config: &Config, chooser: C) -> Self {
        let (largest, is_strip) = (Admission::new(config).room(), config.container.is_strip());
        let room = if is_strip { with(largest, Z, STRIP_LID) } else { largest };
        let layout = Layout::new(room, largest, &config.rules);
        Self { chooser, room, is_strip, layout, recent: Recent::new(), tiling: None }
    }

    fn occupy(&mut self, placed: Proposal, weight: u64) {
        let (bin, item) = (placed.0.bin, Cuboid::placed(placed));
        self.tiling = Tiling::after(self.tiling, placed, bin == self.layout.bins(), self.room);
        self.layout.occupy(bin, item, weight);
    }
}

impl<const D: usize, C: Chooser<D>> Heuristic for Boxes<D, C> {
    fn propose(&self, piece: &Piece, may_open: bool) -> Option<Proposal> {
        let cell = self.tiling.and_then(|tiling| tiling.cell_for(piece));
        if let Some(cell) = cell.filter(|(spot, _)| self.layout.bears(spot.bin, piece.weight)) {
            return Some(cell);
        }
        let view = View { layout: &self.layout, recent: &self.recent };
        let choose = |effort| {
            let choice = self.chooser.choose(view, piece, effort)?;
            Some(choice.item.proposal(choice.bin))
        };
        let bins = self.layout.bins();
        choose(Effort::Bounded).or_else(|| {
            if may_open && !(self.is_strip && bins > 0) {
                Some((Spot::origin(bins), Tiling::best_turn(piece, self.room)))
            } else if self.layout.is_complete() {
                choose(Effort::Exhaustive)
            } else {
                None
            }
        })
    }

    fn has_room(&self, proposal: Proposal, weight: u64) -> bool {
        let bin = proposal.0.bin;
        bin == self.layout.bins()
            || self.layout.bears(bin, weight) && self.layout.is_free(bin, &Cuboid::placed(proposal))
    }

    fn record(&mut self, proposal: Proposal, weight: u64) {
        let (scale, size) = (self.layout.scale(), Cuboid::placed(proposal).size());
        self.recent.add(scale.classes(size), scale.volume(size));
        self.occupy(proposal, weight);
    }

    fn cede(&mut self, region: Proposal) {
        self.occupy(region, 0);
    }
}
