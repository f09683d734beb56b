//! Packs the items of the new bins again under other settings, and keeps the result if it is also
//! valid and better under the real settings.
//!
//! A search with more limits or more choices can miss a packing that a simpler search finds. So a
//! list is also tried without its limit on bins, and with fewer sizes of its stock.

use super::assortments::{self, Assortment};
use super::budget::search_work;
use super::list::List;
use super::repackable::Repackable;
use super::trial::Trial;
use super::{best_trial, improve, orders};
use crate::packing::bound::LowerBound;
use crate::packing::inventory::Inventory;
use crate::packing::placement::StockIndex;
use crate::packing::rules::{Stock, StockList};
use crate::packing::{Container, Item, Packer, PackerSettings};

/// The search in one [`Assortment`] may take this much work, about 20 ms, or the usual work of a
/// search if that is more.
const WORK_PER_ASSORTMENT: u64 = 6_000_000;
/// All assortments together may take this much work, plus the work of
/// `SEARCHES_FOR_ALL_ASSORTMENTS` usual searches.
const BASE_WORK_FOR_ALL_ASSORTMENTS: u64 = 100_000_000;
const SEARCHES_FOR_ALL_ASSORTMENTS: u64 = 2;

/// Reorders the list without `max_bins` or, if that is not set, without the counts of the stock.
/// Returns `None` unless `best` has reached that limit, and the new packing stays within the limit
/// and is at least as good as `best`.
pub fn without_limit(before: &Packer, list: &List, best: &Trial) -> Option<Trial> {
    let mut settings = before.settings().clone();
    let rules = settings.rules;
    let max_bins = settings.rules.max_bins.take();
    let is_at_max_bins = !rules.allow_bins(best.packer.next_bin() + 1);
    if best.left_out.is_empty() && !is_at_max_bins {
        return None;
    }
    let mut sizes = Vec::new();
    if let Some(stock) = before.inventory() {
        let count_to_keep = |left| (max_bins.is_some() && left < u64::MAX / 2).then_some(left);
        sizes.extend(stock.available().map(|(size, supply)| (size, count_to_keep(supply.left))));
        // There is a limit to remove only if `max_bins` or a count is set.
        if max_bins.is_none() && !settings.stock.as_ref()?.can_run_out() {
            return None;
        }
    }
    let repackable = Repackable::of(before, list, best);
    let mut bound = LowerBound::new(&list.admission, None);
    repackable.indexes.iter().filter_map(|&index| list.get(index)).for_each(|item| bound.add(item));
    let least_used = before.next_bin() + bound.value();
    if !rules.allow_bins(least_used) {
        return None;
    }
    let search = |packer: &Packer, list: &List, given| Some(best_trial(packer, list, given));
    pack_again(&repackable, settings, &sizes, search).filter(|trial| trial.rank() <= best.rank())
}

/// Returns a better packing into one of the cheaper [`assortments`], or else `best`. It leaves a
/// [short](super::short) list to its own search.
pub fn with_fewer_sizes(before: &Packer, list: &List, mut best: Trial) -> Trial {
    let Some(stock) = before.inventory().filter(|_| !best.is_optimal()) else { return best };
    let repackable = Repackable::of(before, list, &best);
    if repackable.indexes.len() <= assortments::MAX_SHORT_LIST {
        return best;
    }
    let cost_to_beat = |best: &Trial| match best.packer.inventory().map(Inventory::cost) {
        Some(cost) if best.left_out.is_empty() => u128::from(cost - stock.cost()),
        _ => u128::MAX,
    };
    let items: Vec<_> = repackable.indexes.iter().filter_map(|&index| list.get(index)).collect();
    let work_of_searches = SEARCHES_FOR_ALL_ASSORTMENTS * search_work(items.len());
    let work_limit = list.budget.spent() + BASE_WORK_FOR_ALL_ASSORTMENTS + work_of_searches;
    for Assortment { sizes, cost, .. } in
        assortments::promising_assortments(stock, &items, cost_to_beat(&best))
    {
        if list.budget.spent() >= work_limit || list.budget.left() < 2 * best.work {
            break;
        }
        if cost >= cost_to_beat(&best) {
            continue;
        }
        let search = |packer: &Packer, list: &List, given| {
            let mut bound = LowerBound::new(&list.admission, packer.inventory());
            for (_, item) in list.admitted() {
                list.budget.check()?;
                bound.add(item);
            }
            (u128::from(bound.value()) <= cost).then(|| {
                let best = orders::best_order(packer, list, given, false);
                improve::improve_bins(packer, list, best, WORK_PER_ASSORTMENT)
            })
        };
        let sizes: Vec<_> = sizes.into_iter().map(|(size, count)| (size, Some(count))).collect();
        let found = pack_again(&repackable, before.settings().clone(), &sizes, search);
        best = found.filter(|found| found.rank() < best.rank()).unwrap_or(best);
    }
    best
}

/// Some sizes of the packer's stock, each with a count.
type CountedSizes = [(StockIndex, Option<u64>)];

/// Calls `search` to pack the pieces into an empty packer, starting from a trial of their given
/// order. If `settings` has a stock, it is reduced to `sizes`. Returns `None` unless every piece is
/// placed, and the real settings allow the result.
fn pack_again(
    repackable: &Repackable,
    mut settings: PackerSettings,
    sizes: &CountedSizes,
    search: impl FnOnce(&Packer, &List, Trial) -> Option<Trial>,
) -> Option<Trial> {
    if let Some(stock) = &mut settings.stock {
        let recounted = |&(index, count)| stock.sizes()[usize::from(index)].recounted(count);
        *stock = StockList::new(&sizes.iter().map(recounted).collect::<Vec<Stock>>()).ok()?;
        settings.container = Container::Bins(stock.envelope());
    }
    let (packer, Repackable { list, indexes, .. }) =
        (Packer::with_settings(settings).ok()?, repackable);
    let items: Vec<Item> = indexes.iter().map(|&index| list.items[index]).collect();
    let list = List::new(&packer, &items, list.budget);
    let order: Vec<_> = list.admitted().map(|(index, _)| index).collect();
    let given = Trial::new(&packer, &list).filter(|_| order.len() == items.len())?;
    let Trial { mut placed, left_out, .. } = search(&packer, &list, given.place(&list, &order)?)?;
    for (_, decision) in &mut placed {
        decision.stock = decision.stock.map(|size| sizes[usize::from(size)].0);
    }
    left_out.is_empty().then(|| repackable.to_trial(placed))?
}
