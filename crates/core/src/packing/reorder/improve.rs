//! Hands the new bins of a trial to a search, and makes a trial of its result.

use std::cmp::Reverse;
use std::rc::Rc;

use super::budget::search_work;

use super::list::List;
use super::refill::{Bin, Refiller};
use super::search::Search;
use super::stock_search::StockSearch;
use super::trial::Trial;
use crate::packing::bound::LowerBound;
use crate::packing::rules::StockIndex;
use crate::packing::space::{Cuboid, MAX_PANEL_ITEMS, sides};
use crate::packing::{Packer, PlacedBy, Placement, Sides};

/// A bin that the list has opened.
#[derive(Clone, Default)]
struct NewBin<const D: usize> {
    stock: Option<StockIndex>,
    /// By positions in the list, or by the search's numbers for them.
    contents: Bin<D>,
}

/// Packs the bins that `best` has opened into fewer or cheaper ones, or with less left out. `before`
/// is the packer without the list. However short the list is, the search may take `least_work`.
pub fn improved(before: &Packer, list: &List, best: Trial, least_work: u64) -> Trial {
    let improved = match before.settings().container.axes() {
        _ if best.is_optimal() || list.budget.left() < best.work => None,
        1 => improve_in::<1>(before, list, &best, least_work),
        2 => improve_in::<2>(before, list, &best, least_work),
        _ => improve_in::<3>(before, list, &best, least_work),
    };
    improved.filter(|improved| improved.cost() <= best.cost()).unwrap_or(best)
}

/// Gives none if the guard does not accept the result, or the budget is used up.
fn improve_in<const D: usize>(
    before: &Packer,
    list: &List,
    best: &Trial,
    least_work: u64,
) -> Option<Trial> {
    let (first_bin, padding) = (before.stats().used, list.admission.padding());
    let mut trial = Trial::new(before, list)?;
    let mut bins = vec![NewBin::<D>::default(); (best.packer.stats().used - first_bin) as usize];
    for &(index, placement) in &best.placed {
        let Some(bin) = placement.bin.checked_sub(first_bin) else {
            trial.apply(list, index, placement)?;
            continue;
        };
        let size = padding.grow(placement.size.padded(1));
        let place = Cuboid::at(sides(placement.position.padded(0)), sides(size));
        bins[bin as usize].stock = placement.stock;
        bins[bin as usize].contents.push((index, place));
    }
    // The search fixes no cuts, so it can fill only bins that are one panel.
    let has_cuts = before.settings().rules.guillotine;
    let (fixed, bins) =
        bins.into_iter().partition(|bin| has_cuts && bin.contents.len() > MAX_PANEL_ITEMS);
    record(&mut trial, list, fixed)?;
    // Recording the result costs no more than the best trial did, and tidying it as much again.
    let reserve = best.work * (1 + u64::from(has_cuts));
    let max_work =
        |items| search_work(items).max(least_work).min(list.budget.left().saturating_sub(reserve));
    let (bins, mut left_out) = search(&trial.packer, list, bins, &best.left_out, max_work)?;
    record(&mut trial, list, bins)?;
    // The on-line packer gets a last try at these, so that "no room" stays exact.
    left_out.sort_by_key(|&index| (Reverse(list.volume(index)), index));
    trial.place(list, &left_out)
}

/// Searches for better bins than `bins` to follow those of `packer`. Returns them, and what they leave out.
fn search<const D: usize>(
    packer: &Packer,
    list: &List,
    mut bins: Vec<NewBin<D>>,
    left_out: &[usize],
    max_work: impl FnOnce(usize) -> u64,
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
    let scratch_bin = list.plain_bin(list.admission.grown_container().interior());
    let refiller = Refiller::new(&items, scratch_bin, list.budget, max_work(items.len()));

    let listed = |stock, contents: &Bin<D>| {
        let contents = contents.iter().map(|&(piece, place)| (indexes[piece], place)).collect();
        NewBin { stock, contents }
    };
    let (bins, left_out) = if let Some(stock) = packer.inventory() {
        let bins = bins.into_iter().filter_map(|bin| Some((bin.stock?, Rc::new(bin.contents))));
        let search = StockSearch::new(refiller, stock, bins.collect(), pool);
        let (bins, left_out) = search.run(bound.value());
        (bins.iter().map(|(stock, contents)| listed(Some(*stock), contents)).collect(), left_out)
    } else {
        let search =
            Search::new(refiller, bins.into_iter().map(|bin| bin.contents).collect(), pool);
        let (bins, left_out) = search.run(bound.value() as usize);
        (bins.iter().map(|contents| listed(None, contents)).collect(), left_out)
    };
    Some((bins, left_out.into_iter().map(|piece| indexes[piece]).collect()))
}

/// Records `bins` as the trial's next ones. Gives none if the guard does not accept them.
fn record<const D: usize>(trial: &mut Trial, list: &List, bins: Vec<NewBin<D>>) -> Option<()> {
    for (bin, NewBin { stock, contents }) in (trial.packer.stats().used..).zip(bins) {
        for (index, place) in contents {
            let (spot, size) = place.proposal(0);
            let size = list.admission.padding().shrink(size);
            let [position, size] = [spot.at, size].map(|all| Sides::first(D, all));
            let placement = Placement::new(bin, position, size, PlacedBy::Heuristic);
            trial.apply(list, index, placement.with_stock(stock))?;
        }
    }
    Some(())
}
