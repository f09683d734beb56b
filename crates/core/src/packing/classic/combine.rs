//! The three ways to build a packer from other packers.

use std::collections::BTreeMap;

use super::{AnyClassic, Classic};
use crate::packing::geometry::{Spot, Triple, with_axis};

/// A packer that is part of another, and where each of its bins lies in the whole.
#[derive(Clone)]
struct InnerPacker<Origin> {
    packer: AnyClassic,
    origins: Vec<Origin>,
}

impl<Origin: Copy> InnerPacker<Origin> {
    fn new(packer: AnyClassic) -> Self {
        Self { packer, origins: Vec::new() }
    }

    fn find(&self, size: Triple) -> Option<(Origin, Triple)> {
        self.packer.find(size).map(|spot| (self.origins[spot.bin], spot.at))
    }

    fn put(&mut self, size: Triple, new_origin: impl FnOnce() -> Origin) -> (Origin, Triple) {
        let spot = self.packer.put(size);
        if spot.bin == self.origins.len() {
            self.origins.push(new_origin());
        }
        (self.origins[spot.bin], spot.at)
    }
}

/// A packer that sends each class of item to a separate packer with separate bins.
#[derive(Clone)]
pub struct ByClass<Classify, NewPacker> {
    classify: Classify,
    new_packer: NewPacker,
    parts: BTreeMap<u64, InnerPacker<usize>>,
    bins: usize,
}

impl<Classify, NewPacker> ByClass<Classify, NewPacker>
where
    Classify: Fn(Triple) -> u64 + Clone + Send + Sync + 'static,
    NewPacker: Fn(u64) -> AnyClassic + Clone + Send + Sync + 'static,
{
    pub fn boxed(classify: Classify, new_packer: NewPacker) -> AnyClassic {
        Box::new(Self { classify, new_packer, parts: BTreeMap::new(), bins: 0 })
    }
}

impl<Classify, NewPacker> Classic for ByClass<Classify, NewPacker>
where
    Classify: Fn(Triple) -> u64 + Clone + Send + Sync,
    NewPacker: Fn(u64) -> AnyClassic + Clone + Send + Sync,
{
    fn find(&self, size: Triple) -> Option<Spot> {
        let (bin, at) = self.parts.get(&(self.classify)(size))?.find(size)?;
        Some(Spot { bin, at })
    }

    fn put(&mut self, size: Triple) -> Spot {
        let class = (self.classify)(size);
        let part =
            self.parts.entry(class).or_insert_with(|| InnerPacker::new((self.new_packer)(class)));
        let (bin, at) = part.put(size, || self.bins);
        self.bins = self.bins.max(bin + 1);
        Spot { bin, at }
    }
}

/// A packer that rounds an item's side along `axis` up to a level height. For each height,
/// `new_level_packer` creates a packer for the other sides, whose bins are the levels.
/// `level_placer` places the levels along `axis`.
#[derive(Clone)]
pub struct Levels<Round, NewLevelPacker> {
    axis: usize,
    round: Round,
    new_level_packer: NewLevelPacker,
    level_placer: AnyClassic,
    /// The packer for each height. A level's origin is its bin and its position along `axis`.
    parts: BTreeMap<u64, InnerPacker<(usize, u64)>>,
}

impl<Round, NewLevelPacker> Levels<Round, NewLevelPacker>
where
    Round: Fn(u64) -> u64 + Clone + Send + Sync + 'static,
    NewLevelPacker: Fn() -> AnyClassic + Clone + Send + Sync + 'static,
{
    pub fn boxed(
        axis: usize,
        round: Round,
        new_level_packer: NewLevelPacker,
        level_placer: AnyClassic,
    ) -> AnyClassic {
        Box::new(Self { axis, round, new_level_packer, level_placer, parts: BTreeMap::new() })
    }
}

impl<Round, NewLevelPacker> Classic for Levels<Round, NewLevelPacker>
where
    Round: Fn(u64) -> u64 + Clone + Send + Sync,
    NewLevelPacker: Fn() -> AnyClassic + Clone + Send + Sync,
{
    fn find(&self, size: Triple) -> Option<Spot> {
        let height = (self.round)(size[self.axis]);
        match self.parts.get(&height).and_then(|part| part.find(size)) {
            Some(((bin, floor), at)) => Some(Spot { bin, at: with_axis(at, self.axis, floor) }),
            None => self.level_placer.find(with_axis(size, self.axis, height)),
        }
    }

    fn put(&mut self, size: Triple) -> Spot {
        let height = (self.round)(size[self.axis]);
        let part =
            self.parts.entry(height).or_insert_with(|| InnerPacker::new((self.new_level_packer)()));
        let ((bin, floor), at) = part.put(size, || {
            let level = self.level_placer.put(with_axis(size, self.axis, height));
            (level.bin, level.at[self.axis])
        });
        Spot { bin, at: with_axis(at, self.axis, floor) }
    }
}

/// Another packer, with x and y exchanged.
#[derive(Clone)]
pub struct Swapped(AnyClassic);

impl Swapped {
    /// `new_packer` is given the container with x and y exchanged.
    pub fn boxed(container: Triple, new_packer: impl FnOnce(Triple) -> AnyClassic) -> AnyClassic {
        Box::new(Self(new_packer(swap_xy(container))))
    }
}

fn swap_xy([x, y, z]: Triple) -> Triple {
    [y, x, z]
}

impl Classic for Swapped {
    fn find(&self, size: Triple) -> Option<Spot> {
        self.0.find(swap_xy(size)).map(|spot| Spot { at: swap_xy(spot.at), ..spot })
    }

    fn put(&mut self, size: Triple) -> Spot {
        let spot = self.0.put(swap_xy(size));
        Spot { at: swap_xy(spot.at), ..spot }
    }
}
