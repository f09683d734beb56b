//! Tries to fit all of a few items into given bins, by three searches in turn.
//!
//! The result depends only on the items, the bins and the effort. So a size of the stock does as
//! well among other sizes as it does alone.
//!
//! The constants in this file were chosen on seeds of `benches/reorder --carts` and `--tight` that
//! those do not report.

use std::array::from_fn;

use super::blocks::BlockSearch;
use super::corners::CornerSearch;
use crate::packing::geometry::volume;
use crate::packing::inventory::Supply;
use crate::packing::item::AdmittedItem;
use crate::packing::reorder::bin_search::BinSearch;
use crate::packing::reorder::list::List;
use crate::packing::reorder::refill::{Contents, Refiller};
use crate::packing::work;

/// Boxes are joined into blocks only if they fill more than this share of their bins. In looser
/// packings, too many blocks are good enough.
const MIN_FILL_FOR_BLOCKS_OF_BOXES: f64 = 0.9;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effort {
    /// A few greedy fillings.
    Glance,
    /// For a mix of sizes, of which there are many to try.
    Reduced,
    Full,
}

/// The work that each search may take.
#[derive(Default)]
struct Allowance {
    refills: u64,
    blocks: u64,
    corners: u64,
}

impl Allowance {
    fn new(items: u64, axes: usize, effort: Effort) -> Self {
        let glance = 300 * items;
        let refills = glance.max(5 * items.min(20).pow(5));
        // Beyond about ten items the corner search cannot get far, and refilling does better.
        let corners = 4000 * items.min(10).pow(3);
        let blocks = if axes == 2 { 20_000 } else { 2000 } * items.min(18).pow(3);
        match effort {
            Effort::Glance => Self { refills: glance, ..Self::default() },
            Effort::Reduced => {
                Self { refills: glance.max(refills / 2), blocks: blocks / 5, corners: corners / 5 }
            }
            Effort::Full => Self { refills, blocks, corners },
        }
    }
}

/// Returns the contents of each bin, of which some may be empty.
pub fn fit<const D: usize>(
    list: &List,
    items: &[&AdmittedItem],
    bins: &[Supply],
    effort: Effort,
) -> Option<Vec<Contents<D>>> {
    let room = from_fn(|axis| bins.iter().map(|bin| bin.size[axis]).max().unwrap_or(1));
    let items: Vec<_> = items.iter().map(|item| item.within(room)).collect();
    let (items, rules) = (&Vec::from_iter(&items), list.bin_rules());
    let allowance = Allowance::new(items.len() as u64, D, effort);
    let for_at_most = |allowance: u64| {
        let limit = work::done() + allowance;
        move || work::done() < limit && list.budget.check().is_some()
    };

    let by_refills = || {
        let (scratch_bin, max_work) =
            (list.plain_bin_for(room, bins), allowance.refills.min(list.budget.left()));
        let refiller = Refiller::new(items, scratch_bin, list.budget, max_work);
        BinSearch::fill(refiller, bins, vec![Vec::new(); bins.len()])
    };
    let by_blocks = || {
        let filled: f64 = items.iter().map(|item| item.least_volume() as f64).sum();
        let fill = filled / bins.iter().map(|bin| volume(bin.size) as f64).sum::<f64>();
        (D == 2 || D == 3 && fill > MIN_FILL_FOR_BLOCKS_OF_BOXES).then_some(())?;
        BlockSearch::new(items, bins, &for_at_most(allowance.blocks))?.run()
    };
    let by_corners = || CornerSearch::run(items, bins, &for_at_most(allowance.corners));
    match (effort, rules.support, rules.guillotine) {
        (Effort::Glance, ..) | (_, Some(_), _) => by_refills(),
        (_, None, true) => by_refills().or_else(by_blocks),
        (_, None, false) => by_refills().or_else(by_blocks).or_else(by_corners),
    }
}
