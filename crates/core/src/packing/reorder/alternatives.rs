//! Packs the items of the new bins again under other settings, and keeps the result if it is also
//! valid and better under the real settings.
//!
//! A search with more limits or more choices can miss a packing that a simpler search finds. So a
//! list is also tried without its limit on bins, and with fewer sizes of its stock.

use super::assortments::{self, Assortment};
use super::budget::search_work;
use super::list::List;
use super::trial::Trial;
use super::{best_trial, improve, orders};
use crate::packing::bound::LowerBound;
use crate::packing::geometry::Spot;
use crate::packing::inventory::Inventory;
use crate::packing::rules::{Stock, StockIndex, StockList};
use crate::packing::strategy::Decision;
use crate::packing::{Container, Item, Packer, PackerSettings, PlacedBy};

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
    let found = repackable
        .pack(settings, &sizes, |packer, list, given| Some(best_trial(packer, list, given)))?;
    repackable.to_trial(&found, &sizes).filter(|trial| trial.rank() <= best.rank())
}

/// Returns a better packing into one of the cheaper [`assortments`], or else `best`.
pub fn with_fewer_sizes(before: &Packer, list: &List, mut best: Trial) -> Trial {
    let Some(stock) = before.inventory().filter(|_| !best.is_optimal()) else { return best };
    let repackable = Repackable::of(before, list, &best);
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
        let found = repackable.pack(before.settings().clone(), &sizes, search);
        let found = found.and_then(|found| repackable.to_trial(&found, &sizes));
        best = found.filter(|found| found.rank() < best.rank()).unwrap_or(best);
    }
    best
}

/// Some sizes of the packer's stock, each with a count.
type CountedSizes = [(StockIndex, Option<u64>)];

/// The items of a trial that are left out or in new bins, and so can be packed again.
struct Repackable<'a> {
    before: &'a Packer,
    list: &'a List<'a>,
    in_old_bins: Vec<(usize, Decision)>,
    /// The items' indexes in `list`, in ascending order.
    indexes: Vec<usize>,
}

impl<'a> Repackable<'a> {
    fn of(before: &'a Packer, list: &'a List<'a>, trial: &Trial) -> Self {
        let first_new_bin = before.next_bin();
        let (in_old_bins, in_new_bins): (Vec<_>, Vec<_>) = trial
            .placed
            .iter()
            .partition(|(_, decision)| (decision.spot.bin as u64) < first_new_bin);
        let mut indexes = trial.left_out.clone();
        indexes.extend(in_new_bins.into_iter().map(|(index, _)| index));
        indexes.sort_unstable();
        Self { before, list, in_old_bins, indexes }
    }

    /// Calls `search` to pack the items into an empty packer, starting from a trial of their given
    /// order. If `settings` has a stock, it is reduced to `sizes`. Returns `None` unless every item
    /// is placed.
    fn pack(
        &self,
        mut settings: PackerSettings,
        sizes: &CountedSizes,
        search: impl FnOnce(&Packer, &List, Trial) -> Option<Trial>,
    ) -> Option<Vec<(usize, Decision)>> {
        if let Some(stock) = &mut settings.stock {
            let recounted = |&(index, count)| stock.sizes()[usize::from(index)].recounted(count);
            *stock = StockList::new(&sizes.iter().map(recounted).collect::<Vec<Stock>>()).ok()?;
            settings.container = Container::Bins(stock.envelope());
        }
        let packer = Packer::with_settings(settings).ok()?;
        let items: Vec<Item> = self.indexes.iter().map(|&index| self.list.items[index]).collect();
        let list = List::new(&packer, &items, self.list.budget);
        let order: Vec<_> = list.admitted().map(|(index, _)| index).collect();
        let given = Trial::new(&packer, &list).filter(|_| order.len() == items.len())?;
        let found = search(&packer, &list, given.place(&list, &order)?)?;
        found.left_out.is_empty().then_some(found.placed)
    }

    /// Makes a trial of what [`pack`](Self::pack) has found. Returns `None` if the real settings do
    /// not allow it.
    fn to_trial(&self, found: &[(usize, Decision)], sizes: &CountedSizes) -> Option<Trial> {
        let first_new_bin = self.before.next_bin();
        let in_new_bins = found.iter().map(|&(index, decision)| {
            let stock = decision.stock.map(|size| sizes[usize::from(size)].0);
            let spot = Spot { bin: first_new_bin as usize + decision.spot.bin, ..decision.spot };
            (self.indexes[index], Decision { spot, stock, by: PlacedBy::Heuristic, ..decision })
        });
        let mut trial = Trial::new(self.before, self.list)?;
        for (index, decision) in self.in_old_bins.iter().copied().chain(in_new_bins) {
            trial.apply(self.list, index, decision)?;
        }
        Some(trial)
    }
}
