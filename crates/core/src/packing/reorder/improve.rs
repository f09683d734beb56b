//! Runs a search on the new bins of a trial, and turns the result into a trial again.

use std::cmp::Reverse;
use std::rc::Rc;

use super::bin_search::BinSearch;
use super::budget::search_work;
use super::list::List;
use super::refill::{Contents, Refiller};
use super::stock_search::StockSearch;
use super::trial::Trial;
use crate::packing::Packer;
use crate::packing::bound::LowerBound;
use crate::packing::placement::StockIndex;
use crate::packing::space::MAX_PANEL_ITEMS;
use crate::packing::strategy::Decision;

/// A bin that the list has opened.
#[derive(Clone, Default)]
struct NewBin<const D: usize> {
    stock: Option<StockIndex>,
    /// The items and their places. An item is given by its index in the list, except within
    /// [`search`], which numbers the items itself.
    contents: Contents<D>,
}

/// Repacks the bins that `best` has opened. It aims at fewer or cheaper bins, and at leaving out
/// fewer items. `before` is the packer without the list. The search may take the usual work for a
/// list of this length, or `min_allowance` if that is more.
pub fn improve_bins(before: &Packer, list: &List, best: Trial, min_allowance: u64) -> Trial {
    let improved = match before.settings().container.axes() {
        _ if best.is_optimal() || list.budget.left() < best.work => None,
        1 => improve_in::<1>(before, list, &best, min_allowance),
        2 => improve_in::<2>(before, list, &best, min_allowance),
        _ => improve_in::<3>(before, list, &best, min_allowance),
    };
    improved.filter(|improved| improved.rank() <= best.rank()).unwrap_or(best)
}

/// Returns `None` if the packer does not accept the result, or the budget is used up.
fn improve_in<const D: usize>(
    before: &Packer,
    list: &List,
    best: &Trial,
    min_allowance: u64,
) -> Option<Trial> {
    let first_bin = before.next_bin() as usize;
    let mut trial = Trial::new(before, list)?;
    let mut bins = vec![NewBin::<D>::default(); best.packer.next_bin() as usize - first_bin];
    for &(index, decision) in &best.placed {
        let Some(bin) = decision.spot.bin.checked_sub(first_bin) else {
            trial.apply(list, index, decision)?;
            continue;
        };
        bins[bin].stock = decision.stock;
        bins[bin].contents.push((index, decision.place()));
    }
    // Under `guillotine` the search treats a whole bin as one panel, so it cannot repack a bin that
    // has more items than a panel can hold.
    let is_guillotine = before.settings().rules.guillotine;
    let (unchanged, bins) =
        bins.into_iter().partition(|bin| is_guillotine && bin.contents.len() > MAX_PANEL_ITEMS);
    record_bins(&mut trial, list, unchanged)?;
    // Keep some work in reserve. Recording the result costs no more than the best trial did, and
    // tidying it costs as much again.
    let reserve = best.work * (1 + u64::from(is_guillotine));
    let max_work_for = |items| {
        search_work(items).max(min_allowance).min(list.budget.left().saturating_sub(reserve))
    };
    let (bins, mut left_out) = search(&trial.packer, list, bins, &best.left_out, max_work_for)?;
    record_bins(&mut trial, list, bins)?;
    // Only the on-line packer searches exhaustively, so it must try each left-out item before that
    // item is refused with `NoRoom`.
    left_out.sort_by_key(|&index| (Reverse(list.volume(index)), index));
    trial.place(list, &left_out)
}

/// Searches for better bins than `bins`, to be added after the bins of `packer`. Returns the bins
/// found, and the items that they leave out.
fn search<const D: usize>(
    packer: &Packer,
    list: &List,
    mut bins: Vec<NewBin<D>>,
    left_out: &[usize],
    max_work_for: impl FnOnce(usize) -> u64,
) -> Option<(Vec<NewBin<D>>, Vec<usize>)> {
    let (mut indexes, mut pool) = (Vec::new(), left_out.to_vec());
    let in_bins = bins.iter_mut().flat_map(|bin| &mut bin.contents).map(|(index, _)| index);
    for (piece, index) in in_bins.chain(&mut pool).enumerate() {
        indexes.push(std::mem::replace(index, piece));
    }
    let items = indexes.iter().map(|&index| list.get(index)).collect::<Option<Vec<_>>>()?;

    let mut bound = LowerBound::new(&list.admission, packer.inventory());
    for item in &items {
        list.budget.check()?;
        bound.add(item);
    }
    let refiller =
        Refiller::new(&items, list.scratch_bin(), list.budget, max_work_for(items.len()));

    let with_list_indexes = |stock, contents: &Contents<D>| {
        let contents = contents.iter().map(|&(piece, place)| (indexes[piece], place)).collect();
        NewBin { stock, contents }
    };
    let (bins, left_out) = if let Some(stock) = packer.inventory() {
        let bins = bins.into_iter().filter_map(|bin| Some((bin.stock?, Rc::new(bin.contents))));
        let search = StockSearch::new(refiller, stock, bins.collect(), pool);
        let (bins, left_out) = search.run(bound.value());
        (
            bins.iter()
                .map(|(stock, contents)| with_list_indexes(Some(*stock), contents))
                .collect(),
            left_out,
        )
    } else {
        let search =
            BinSearch::new(refiller, bins.into_iter().map(|bin| bin.contents).collect(), pool);
        let (bins, left_out) = search.run(bound.value() as usize);
        (bins.iter().map(|contents| with_list_indexes(None, contents)).collect(), left_out)
    };
    Some((bins, left_out.into_iter().map(|piece| indexes[piece]).collect()))
}

/// Records `bins` as the trial's next bins. Returns `None` if the packer does not accept them.
fn record_bins<const D: usize>(trial: &mut Trial, list: &List, bins: Vec<NewBin<D>>) -> Option<()> {
    for (bin, NewBin { stock, contents }) in (trial.packer.next_bin()..).zip(bins) {
        for (index, place) in contents {
            trial.apply(list, index, Decision::at(bin as usize, stock, &place))?;
        }
    }
    Some(())
}
