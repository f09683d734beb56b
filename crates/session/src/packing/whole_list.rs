//! Packs a whole list without a session, and so keeps nothing.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow;

use packline_api::exact::Decimal;
use packline_api::{BinView, GuaranteeView, ItemRequest, ItemView, PackingStats};
use packline_core::packing::{Item, Packer, Placement, Refusal, Sides};

use super::reorder::MAX_WORK_IN_ORDER;
use super::{BinRecord, PackingSettings, PlacedItem};
use crate::RequestRefusal;

/// A list that is packed, in the packer's units.
pub struct PackedList<'a> {
    settings: &'a PackingSettings,
    packer: Packer,
    /// The result of each item, in the order of the list.
    pub results: Vec<Result<ItemView, RequestRefusal>>,
    /// The items of each bin, with their indexes.
    pub items_by_bin: BTreeMap<u64, Vec<(u64, PlacedItem)>>,
}

/// For some items of a list, their positions in it and what the packer decided. The placed items are
/// in the order of placing.
type Decisions = Vec<(usize, Result<Placement, Refusal>)>;

impl PackingSettings {
    /// Packs the items into empty bins. Returns `None` if `must_stop` becomes true first.
    pub fn pack_list(
        &self,
        requests: &[&ItemRequest],
        reorder: bool,
        must_stop: &dyn Fn() -> bool,
    ) -> Result<Option<PackedList<'_>>, RequestRefusal> {
        let (mut results, mut positions, mut items) = (Vec::new(), Vec::new(), Vec::new());
        for (position, request) in requests.iter().enumerate() {
            match self.item(request) {
                Ok(item) => {
                    positions.push(position);
                    items.push(item);
                }
                Err(refusal) => results.push((position, Err(refusal))),
            }
        }
        let mut model = self.model.clone();
        if positions.iter().any(|&position| requests[position].needs_dynamic_packer()) {
            model = model.with_dynamic(true);
        }
        let mut packer = Packer::with_settings(model)?;
        let decide = if reorder { place_together } else { place_in_order };
        let Some(decisions) = decide(&mut packer, &items, must_stop) else { return Ok(None) };

        let (mut index, mut items_by_bin) = (0, BTreeMap::<_, Vec<_>>::new());
        for (valid, decision) in decisions {
            let request = requests[positions[valid]];
            let result = decision.map_err(|refusal| self.explain_refusal(request, refusal));
            let record = |placement: Placement| {
                let placed = PlacedItem::new(request, items[valid], placement);
                let view = self.item_view(index, &placed);
                items_by_bin.entry(placement.bin).or_default().push((index, placed));
                index += 1;
                view
            };
            results.push((positions[valid], result.map(record)));
        }
        results.sort_unstable_by_key(|&(position, _)| position);
        let results = results.into_iter().map(|(_, result)| result).collect();
        Ok(Some(PackedList { settings: self, packer, results, items_by_bin }))
    }
}

fn place_together(
    packer: &mut Packer,
    items: &[Item],
    must_stop: &dyn Fn() -> bool,
) -> Option<Decisions> {
    let on_progress =
        |_| if must_stop() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
    let reordered;
    (*packer, reordered) = packer.plan_reorder(items, on_progress)?.into_parts();
    let all = reordered.results().iter().copied().enumerate();
    let placed = reordered.placed().map(|(position, placement)| (position, Ok(placement)));
    Some(placed.chain(all.filter(|(_, result)| result.is_err())).collect())
}

fn place_in_order(
    packer: &mut Packer,
    items: &[Item],
    must_stop: &dyn Fn() -> bool,
) -> Option<Decisions> {
    let place = |(position, item)| match packer.work_done() > MAX_WORK_IN_ORDER {
        _ if must_stop() => None,
        true => Some((position, Err(Refusal::OutOfWork))),
        false => Some((position, packer.place(item))),
    };
    items.iter().enumerate().map(place).collect()
}

impl PackedList<'_> {
    pub fn stats(&self) -> PackingStats {
        self.settings.stats_view(self.packer.stats())
    }

    pub fn guarantee(&self) -> Option<GuaranteeView> {
        self.packer.guarantee().map(|guarantee| self.settings.guarantee_view(guarantee))
    }

    /// Shows the bins, with their offcuts if there is a [least size](PackingSettings::min_offcut).
    pub fn bins(&self, min_offcut: Option<Sides>) -> impl Iterator<Item = BinView> {
        let (settings, all_items) = (self.settings, self.items_by_bin.values().flatten());
        let closed: BTreeSet<_> =
            all_items.filter_map(|(_, placed)| placed.placement.closed_bin).collect();
        let view = move |(&number, items): (&u64, &Vec<(u64, PlacedItem)>)| {
            let stock = items[0].1.placement.stock_index();
            let mut record = BinRecord { number, stock, ..BinRecord::default() };
            items.iter().for_each(|(_, placed)| record.add(placed));
            let placements = items.iter().map(|(_, placed)| placed.placement);
            let offcuts = min_offcut.map(|min| settings.offcuts(stock, placements, min));
            let view = BinView { offcuts, ..settings.bin_view(&record, closed.contains(&number)) };
            if settings.model.container.is_strip() {
                return BinView { fill: Decimal::from_share(self.packer.stats().fill), ..view };
            }
            BinView { size: Some(settings.lengths.numbers(&settings.bin_size(stock))), ..view }
        };
        self.items_by_bin.iter().map(view)
    }
}
