//! Reorders a list of plain lengths. It counts equal lengths together, and tries best fit on
//! the sorted list. If that is not close to the lower bound, it also tries a [`linear_program`].
//!
//! The constants in this file are not tuned.

mod linear_program;
mod patterns;

use std::cell::RefCell;
use std::cmp::Reverse;
use std::ops::ControlFlow;

use patterns::{Counts, Pattern, best_fit_decreasing};

use super::Outcome;
use super::budget::{Budget, total_work};
use crate::packing::bound::LowerBound;
use crate::packing::geometry::X;
use crate::packing::{Algorithm, Item, Packer, PackerSettings, PlacedBy, Placement, Rules, work};

/// Counting does not help a list of fewer lengths than this.
const MIN_COUNTED: usize = 200;
/// A list of up to this many lengths also gets the usual search, which may empty its last bin further.
const MAX_ALWAYS_SEARCHED: usize = 2000;
/// A longer list than this gets no other search, and may go without a trial of its given order.
pub const MAX_SEARCHED: usize = 50_000;
/// The linear program takes this many distinct lengths. More are rounded up to so many.
const MAX_CLASSES: usize = 256;
/// A packing is *close* to the lower bound if at most one bin in this many could be saved.
const BINS_FOR_ONE_SAVED: u64 = 1000;
/// The work of recording one length, from which progress is estimated.
const WORK_PER_LENGTH: u64 = 300;

/// A length and its index in the list.
type Listed = (u64, u32);

/// A placement of a length, in a third of the memory.
struct PlacedLength {
    index: u32,
    bin: u32,
    position: u64,
    length: u64,
    by: PlacedBy,
}

/// A packer that holds the lengths, and their placements in the order of placing.
struct Packing {
    packer: Packer,
    placed: Vec<PlacedLength>,
}

impl Packing {
    fn push(&mut self, index: u32, placement: &Placement) {
        let (bin, position, length) =
            (placement.bin as u32, placement.position[X], placement.size[X]);
        self.placed.push(PlacedLength { index, bin, position, length, by: placement.placed_by });
    }
}

/// The result of packing by counted lengths.
pub struct Counted {
    /// A copy of the packer that holds the list.
    pub packer: Packer,
    /// The refusals, and then the placements in the order of placing.
    pub outcomes: Box<dyn Iterator<Item = Outcome>>,
    /// Whether the usual search would not be worth its time.
    pub is_final: bool,
}

impl Packer {
    /// Whether a list of this many items can be packed by counting its lengths.
    pub(super) fn can_count_lengths(&self, count: usize) -> bool {
        let PackerSettings { container, algorithm, rules, stock, .. } = self.settings();
        let plain =
            Rules::default().with_gap(rules.gap).with_trim(rules.trim).with_rotate(rules.rotate);
        (MIN_COUNTED..=u32::MAX as usize).contains(&count)
            && self.next_bin() == 0
            && (container.axes(), *algorithm, *rules) == (1, Algorithm::Adaptive, plain)
            && stock.is_none()
            && !self.settings().is_dynamic()
    }

    /// Returns `None` only if the caller cancels.
    pub(super) fn count_lengths(
        &self,
        items: &mut dyn Iterator<Item = Item>,
        on_progress: &mut dyn FnMut(f32) -> ControlFlow<()>,
    ) -> Option<Counted> {
        let (mut lengths, mut refusals) = (Vec::with_capacity(items.size_hint().0), Vec::new());
        for (index, item) in items.enumerate() {
            match self.admission().admit(&item) {
                Ok(_) => lengths.push((item.size[X], index as u32)),
                Err(refusal) => refusals.push((index, Err(refusal))),
            }
        }
        let on_progress = RefCell::new(on_progress);
        let callback = |done| on_progress.borrow_mut()(done);
        let budget = Budget::new(0, total_work(lengths.len()), &callback);
        budget.expect(WORK_PER_LENGTH * lengths.len() as u64);

        let list = LengthList::new(self, &lengths, &budget)?;
        let plan = list.plan();
        let bins = plan.bins();
        let (is_near_bound, is_rounded) = (list.is_near_bound(bins), list.needs_rounding());
        // The given order takes longer than all the rest.
        let given = if is_near_bound && lengths.len() > MAX_SEARCHED {
            None
        } else {
            list.in_given_order()
        };
        let Packing { mut packer, placed } = given
            .filter(|given| given.packer.next_bin() <= bins)
            .or_else(|| list.record(plan))
            .or_else(|| list.in_given_order())?;
        packer.set_work_done(self.work_done() + budget.spent());
        budget.report_now()?;

        let to_outcome = |PlacedLength { index, bin, position, length, by }| {
            (index as usize, Ok(Placement::new(bin.into(), [position].into(), [length].into(), by)))
        };
        let is_final = lengths.len()
            > if is_near_bound || !is_rounded { MAX_ALWAYS_SEARCHED } else { MAX_SEARCHED };
        let outcomes = Box::new(refusals.into_iter().chain(placed.into_iter().map(to_outcome)));
        Some(Counted { packer, outcomes, is_final })
    }
}

/// Patterns for classes of lengths. In a pattern, a class goes by its longest length.
struct Plan<'a> {
    /// The longest first.
    classes: Vec<&'a [Listed]>,
    patterns: Vec<Pattern>,
}

impl<'a> Plan<'a> {
    fn new(
        classes: Vec<&'a [Listed]>,
        find_patterns: impl FnOnce(&Counts) -> Vec<Pattern>,
    ) -> Self {
        let counts = classes.iter().map(|class| (class[0].0, class.len() as u64)).collect();
        Self { patterns: find_patterns(&counts), classes }
    }

    fn bins(&self) -> u64 {
        self.patterns.iter().map(|pattern| pattern.bins).sum()
    }
}

/// Its methods return `None` if the caller cancels.
struct LengthList<'a> {
    before: &'a Packer,
    budget: &'a Budget<'a>,
    given: &'a [Listed],
    /// The longest first, and grown by the gap.
    sorted: Vec<Listed>,
    /// The length of a bin, less the trims and grown by the gap.
    side: u64,
    lower_bound: u64,
}

impl<'a> LengthList<'a> {
    fn new(before: &'a Packer, given: &'a [Listed], budget: &'a Budget<'a>) -> Option<Self> {
        let (admission, gap) = (before.admission(), before.settings().rules.gap);
        let mut sorted: Vec<_> =
            given.iter().map(|&(length, index)| (length + gap, index)).collect();
        work::add(20 * sorted.len());
        sorted.sort_unstable_by_key(|&(length, index)| (Reverse(length), index));
        let mut bound = LowerBound::new(admission, None);
        for equal in sorted.chunk_by(|a, b| a.0 == b.0) {
            budget.report()?;
            let item = admission.admit(&Item::new([equal[0].0 - gap])).ok()?;
            equal.iter().for_each(|_| bound.add(&item));
        }
        let side = admission.grown_container().max_size()[X];
        Some(Self { before, budget, given, sorted, side, lower_bound: bound.value() })
    }

    fn is_near_bound(&self, bins: u64) -> bool {
        bins <= self.lower_bound + bins / BINS_FOR_ONE_SAVED
    }

    fn needs_rounding(&self) -> bool {
        self.sorted.chunk_by(|a, b| a.0 == b.0).nth(MAX_CLASSES).is_some()
    }

    /// Returns bins for all the lengths, the fullest first.
    fn plan(&self) -> Plan<'_> {
        let mut best = Plan::new(self.classes(1), |counts| best_fit_decreasing(counts, self.side));
        let needs_rounding = self.needs_rounding();
        if best.bins() > self.lower_bound && !(needs_rounding && self.is_near_bound(best.bins())) {
            let range = self.sorted[0].0 - self.sorted[self.sorted.len() - 1].0;
            let width = if needs_rounding { 1 + range / MAX_CLASSES as u64 } else { 1 };
            let may_go_on = || self.budget.check().is_some();
            let solved = Plan::new(self.classes(width), |counts| {
                linear_program::solve(counts, self.side, &may_go_on)
            });
            best = std::cmp::min_by_key(best, solved, Plan::bins);
        }
        best.patterns.sort_by_cached_key(|pattern| Reverse(pattern.filled()));
        best
    }

    /// Cuts the sorted list into classes, in each of which the lengths differ by less than `width`.
    fn classes(&self, width: u64) -> Vec<&[Listed]> {
        let (mut classes, mut rest) = (Vec::new(), &self.sorted[..]);
        while let Some(&(longest, _)) = rest.first() {
            let class;
            (class, rest) =
                rest.split_at(rest.partition_point(|(length, _)| longest - length < width));
            classes.push(class);
        }
        classes
    }

    fn gap(&self) -> u64 {
        self.before.settings().rules.gap
    }

    fn empty_packing(&self) -> Packing {
        Packing { packer: self.before.clone(), placed: Vec::with_capacity(self.given.len()) }
    }

    /// Also returns `None` if the guard does not accept the patterns.
    fn record(&self, Plan { classes, patterns }: Plan) -> Option<Packing> {
        let mut unplaced: Vec<_> = classes.iter().map(|class| (class[0].0, class.iter())).collect();
        let (mut packing, origin) = (self.empty_packing(), self.before.admission().origin(None)[X]);
        for Pattern { lengths, bins } in patterns {
            let kind_of =
                |&(length, count)| (unplaced.partition_point(|(other, _)| *other > length), count);
            let kinds: Vec<_> = lengths.iter().map(kind_of).collect();
            for _ in 0..bins {
                let (bin, mut position) = (packing.packer.next_bin(), origin);
                for &(kind, count) in &kinds {
                    for &(grown, index) in unplaced[kind].1.by_ref().take(count as usize) {
                        self.budget.report()?;
                        let size = [grown - self.gap()];
                        let placement = Placement::new(
                            bin,
                            [position].into(),
                            size.into(),
                            PlacedBy::Heuristic,
                        );
                        packing.packer.apply(&Item::new(size), &placement).ok()?;
                        packing.push(index, &placement);
                        position += grown;
                    }
                }
            }
        }
        Some(packing)
    }

    fn in_given_order(&self) -> Option<Packing> {
        let mut packing = self.empty_packing();
        for &(length, index) in self.given {
            self.budget.report()?;
            let placement = packing
                .packer
                .place(&Item::new([length]))
                .expect("a new bin holds any admitted length");
            packing.push(index, &placement);
        }
        Some(packing)
    }
}
