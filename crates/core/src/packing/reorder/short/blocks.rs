//! Builds a packing from the bottom up, after P. Y. Wang (1983). A *block* is one item, or two
//! blocks joined side by side. Edge-to-edge cuts can take every block apart.
//!
//! Few blocks waste so little room that the list can still fit, so this finds tight packings that
//! no greedy filling does. Each round allows looser joins than the one before.
//!
//! The rounds were chosen on seeds of `benches/reorder --tight` that it does not report.

use std::array::from_fn;
use std::cmp::Reverse;

use crate::packing::geometry::volume;
use crate::packing::inventory::Supply;
use crate::packing::item::AdmittedItem;
use crate::packing::reorder::refill::Contents;
use crate::packing::space::{Cuboid, first_axes};
use crate::packing::work;

/// Which joins a round allows.
#[derive(Clone, Copy)]
struct Round {
    /// Two blocks *match* if the sides that meet differ by at most this many thousandths.
    tolerance: u64,
    /// How many joins within one block need not match.
    loose_joins: usize,
}

#[rustfmt::skip]
const ROUNDS: [(u64, usize); 14] = [
    (0, 0), (10, 0), (20, 0), (0, 1), (30, 0), (45, 0), (10, 1), (0, 2), (65, 0), (90, 0), (30, 1),
    (130, 0), (250, 0), (1000, 0),
];
/// A round gives up at this many blocks of one number of items, which bounds the memory.
const MAX_BLOCKS_OF_A_LEVEL: usize = 200_000;

/// A multiset of items. Each kind of item has a field of bits for its count, and one bit more.
type Counts = u64;

#[derive(Clone, Copy)]
struct Block<const D: usize> {
    counts: Counts,
    size: [u64; D],
    /// The volume of the block's items.
    filled: u128,
    weight: u64,
    loose_joins: usize,
    parts: Parts,
}

#[derive(Clone, Copy)]
enum Parts {
    /// One item of this kind.
    Item(usize),
    /// Two blocks, the second beyond the first on an axis.
    Joined([u32; 2], usize),
}

/// What the search for a partner reads of a block.
#[derive(Clone, Copy)]
struct Partner {
    /// The side that is compared.
    side: u64,
    length: u64,
    counts: Counts,
    block: u32,
}

/// The blocks of one number of items. For each axis of a join and each number of loose joins, they
/// are in the order of the side that is compared.
type Level<const D: usize> = [Vec<Vec<Partner>>; D];

pub struct BlockSearch<'a, const D: usize> {
    items: &'a [&'a AdmittedItem],
    bins: &'a [Supply],
    /// The indexes of the items of each kind, and the lowest bit of the kind's field.
    kinds: Vec<(Vec<usize>, Counts)>,
    all: Counts,
    /// The top bit of each field.
    top_bits: Counts,
    /// The room that the bins have to spare.
    spare: u128,
    /// The longest side of any bin on each axis.
    room: [u64; D],
    blocks: Vec<Block<D>>,
    may_go_on: &'a dyn Fn() -> bool,
}

impl<'a, const D: usize> BlockSearch<'a, D> {
    /// There may be up to 32 items. Returns `None` if they have more volume than the bins.
    pub fn new(
        items: &'a [&'a AdmittedItem],
        bins: &'a [Supply],
        may_go_on: &'a dyn Fn() -> bool,
    ) -> Option<Self> {
        let mut kinds: Vec<(Vec<usize>, Counts)> = Vec::new();
        for (index, item) in items.iter().enumerate() {
            match kinds.iter_mut().find(|(members, _)| items[members[0]].is_like(item)) {
                Some((members, _)) => members.push(index),
                None => kinds.push((vec![index], 0)),
            }
        }
        let (mut all, mut top_bits, mut bits) = (0, 0, 0);
        for (members, lowest_bit) in &mut kinds {
            *lowest_bit = 1 << bits;
            all += *lowest_bit * members.len() as u64;
            bits += members.len().ilog2() + 2;
            top_bits |= 1 << (bits - 1);
        }
        let capacity = bins.iter().map(|bin| volume(bin.size)).fold(0, u128::saturating_add);
        let filled = items.iter().map(|item| item.least_volume()).fold(0, u128::saturating_add);
        let spare = capacity.checked_sub(filled)?;
        let room = from_fn(|axis| bins.iter().map(|bin| bin.size[axis]).max().unwrap_or(0));
        Some(Self { items, bins, kinds, all, top_bits, spare, room, blocks: Vec::new(), may_go_on })
    }

    /// Returns the contents of each bin, if it finds a packing of all items.
    pub fn run(mut self) -> Option<Vec<Contents<D>>> {
        for (tolerance, loose_joins) in ROUNDS {
            self.build(Round { tolerance, loose_joins })?;
            let mut chosen = Vec::new();
            if self.cover(&self.nearly_full_blocks(), self.all, self.spare, &mut chosen)? {
                return Some(self.contents_of(&chosen));
            }
        }
        None
    }

    /// Whether `whole` has every item of `part`. No field of `part` may reach past its top bit.
    fn includes(&self, whole: Counts, part: Counts) -> bool {
        // A field of `part` that is too large borrows its top bit, or has that bit set itself.
        (whole | self.top_bits).wrapping_sub(part) & !part & self.top_bits == self.top_bits
    }

    /// Builds every block that the round allows. Returns `None` if that takes too much work.
    fn build(&mut self, round: Round) -> Option<()> {
        self.blocks.clear();
        let mut levels = vec![self.add_level(self.single_items(), round)];
        for count in 2..=self.items.len() {
            let mut joined = Vec::new();
            for (wider, other) in levels.iter().zip(levels[..count - 1].iter().rev()) {
                for axis in 0..D {
                    for block in wider[axis].iter().flatten() {
                        self.join_with_partners(block, &other[axis], (axis, round), &mut joined);
                        (joined.len() < MAX_BLOCKS_OF_A_LEVEL && (self.may_go_on)())
                            .then_some(())?;
                    }
                }
            }
            levels.push(self.add_level(joined, round));
        }
        Some(())
    }

    fn single_items(&self) -> Vec<Block<D>> {
        let blocks_of = |(kind, &(ref members, counts)): (usize, &(Vec<usize>, Counts))| {
            let item = self.items[members[0]];
            let (filled, weight, parts) = (item.least_volume(), item.weight, Parts::Item(kind));
            let sizes = item.orientations().iter().map(|&size| first_axes(size));
            sizes.map(move |size| Block { counts, size, filled, weight, loose_joins: 0, parts })
        };
        self.kinds.iter().enumerate().flat_map(blocks_of).collect()
    }

    /// Keeps the `blocks` that no smaller block of the same items beats.
    fn add_level(&mut self, mut blocks: Vec<Block<D>>, round: Round) -> Level<D> {
        work::add(40 * blocks.len() + 30);
        blocks.sort_by_key(|block| (block.counts, block.size, block.loose_joins));
        let mut level: Level<D> = from_fn(|_| vec![Vec::new(); round.loose_joins + 1]);
        for block in blocks {
            let mut same_items =
                self.blocks.iter().rev().take_while(|kept| kept.counts == block.counts);
            if same_items.any(|kept| (0..D).all(|axis| kept.size[axis] <= block.size[axis])) {
                continue;
            }
            let (Block { counts, size, .. }, index) = (block, self.blocks.len() as u32);
            for (axis, lists) in level.iter_mut().enumerate() {
                let (side, length) = (size[(axis + 1) % D], size[axis]);
                lists[block.loose_joins].push(Partner { side, length, counts, block: index });
            }
            self.blocks.push(block);
        }
        for partners in level.iter_mut().flatten() {
            work::add(15 * partners.len());
            partners.sort_by_key(|partner| partner.side);
        }
        level
    }

    /// Joins `wider` along `axis` with each of `partners` whose compared side is no longer.
    fn join_with_partners(
        &self,
        wider: &Partner,
        partners: &[Vec<Partner>],
        (axis, round): (usize, Round),
        joined: &mut Vec<Block<D>>,
    ) {
        let own_loose_joins = self.blocks[wider.block as usize].loose_joins;
        let (unused, length_left) =
            (self.all - wider.counts, self.room[axis].saturating_sub(wider.length));
        let least_match = wider.side - wider.side * round.tolerance / 1000;
        for (loose_joins, partners) in (own_loose_joins..=round.loose_joins).zip(partners) {
            let least = if loose_joins < round.loose_joins { 0 } else { least_match };
            let partners = &partners[partners.partition_point(|other| other.side < least)..];
            let partners = &partners[..partners.partition_point(|other| other.side <= wider.side)];
            work::add(10 + partners.len() / 2);
            for other in partners {
                if self.includes(unused, other.counts) & (other.length <= length_left) {
                    joined.extend(self.join([wider.block, other.block], axis, round));
                }
            }
        }
    }

    fn join(&self, pair: [u32; 2], axis: usize, round: Round) -> Option<Block<D>> {
        work::add(5);
        let [a, b] = pair.map(|index| &self.blocks[index as usize]);
        let size: [u64; D] =
            from_fn(|x| if x == axis { a.size[x] + b.size[x] } else { a.size[x].max(b.size[x]) });
        let matches = |x: usize| a.size[x].abs_diff(b.size[x]) * 1000 <= size[x] * round.tolerance;
        let is_loose = !(0..D).filter(|&x| x != axis).all(matches);
        let block = Block {
            counts: a.counts + b.counts,
            size,
            filled: a.filled.saturating_add(b.filled),
            weight: a.weight.saturating_add(b.weight),
            loose_joins: a.loose_joins + b.loose_joins + usize::from(is_loose),
            parts: Parts::Joined(pair, axis),
        };
        let waste = size.iter().map(|&side| u128::from(side)).product::<u128>() - block.filled;
        let is_allowed = block.loose_joins <= round.loose_joins && waste <= self.spare;
        (is_allowed && self.bins.iter().any(|bin| block.fits(bin))).then_some(block)
    }

    /// For each bin, the blocks that could be all that it holds, the fullest first.
    fn nearly_full_blocks(&self) -> Vec<Vec<&Block<D>>> {
        let for_bin = |bin: &Supply| {
            work::add(2 * self.blocks.len());
            let suits = |block: &&Block<D>| {
                block.fits(bin) && volume(bin.size) - block.filled <= self.spare
            };
            let mut blocks: Vec<_> = self.blocks.iter().filter(suits).collect();
            work::add(15 * blocks.len());
            blocks.sort_by_key(|block| (Reverse(block.filled), block.counts));
            blocks.dedup_by_key(|block| block.counts);
            blocks
        };
        self.bins.iter().map(for_bin).collect()
    }

    /// Chooses a block for each further bin, so that they hold exactly the items that are `left`.
    /// Returns whether it could, or `None` if that takes too much work.
    fn cover(
        &self,
        candidates: &[Vec<&Block<D>>],
        left: Counts,
        spare: u128,
        chosen: &mut Vec<Block<D>>,
    ) -> Option<bool> {
        let bin = chosen.len();
        if left == 0 || bin == self.bins.len() {
            return Some(left == 0);
        }
        (self.may_go_on)().then_some(())?;
        work::add(5 + candidates[bin].len() / 2);
        // Of equal bins, the first may as well hold the first item that is left.
        let are_equal = self.bins[bin..].windows(2).all(|pair| pair[0] == pair[1]);
        let first_left =
            self.kinds.iter().map(|&(_, one)| one).find(|&one| self.includes(left, one));
        let required = first_left.filter(|_| are_equal).unwrap_or(0);
        for &block in &candidates[bin] {
            let Some(spare) = spare.checked_sub(volume(self.bins[bin].size) - block.filled) else {
                break;
            };
            if self.includes(left, block.counts) && self.includes(block.counts, required) {
                chosen.push(*block);
                if self.cover(candidates, left - block.counts, spare, chosen)? {
                    return Some(true);
                }
                chosen.pop();
            }
        }
        Some(false)
    }

    fn contents_of(mut self, chosen: &[Block<D>]) -> Vec<Contents<D>> {
        let mut unfold = |whole: &Block<D>| {
            let (mut contents, mut waiting) = (Vec::new(), vec![(*whole, [0; D])]);
            while let Some((block, corner)) = waiting.pop() {
                match block.parts {
                    Parts::Item(kind) => {
                        let place = Cuboid::at(corner, block.size);
                        contents.extend(self.kinds[kind].0.pop().map(|item| (item, place)));
                    }
                    Parts::Joined(pair, axis) => {
                        let ([first, second], mut beyond) =
                            (pair.map(|index| self.blocks[index as usize]), corner);
                        beyond[axis] += first.size[axis];
                        waiting.extend([(second, beyond), (first, corner)]);
                    }
                }
            }
            contents
        };
        chosen.iter().map(&mut unfold).collect()
    }
}

impl<const D: usize> Block<D> {
    fn fits(&self, bin: &Supply) -> bool {
        self.weight <= bin.max_weight && (0..D).all(|axis| self.size[axis] <= bin.size[axis])
    }
}
