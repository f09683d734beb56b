//! Places items in this process. It works like a session, but does not keep a list of all the
//! items.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::sync::Arc;

use packline_api::{ItemRequest, ItemView, SessionRequest};
use packline_core::packing::{Item, Packer};
use packline_session::{PackingSettings, PlacedItem, RequestRefusal};

use crate::early_items::EarlyItems;
use crate::error::ListError;
use crate::gathered::ListedItem;
use crate::origin::Origin;
use crate::placer::{Placer, Results};
use crate::totals::Totals;

pub struct LocalPlacer {
    settings: PackingSettings,
    packer: Packer,
    early_items: EarlyItems,
    placed_count: u64,
    /// The id of each bin's size, if there is a stock.
    stock_by_bin: BTreeMap<u64, Arc<str>>,
    kept: KeptBins,
}

/// The items of a packing's first bins, which are kept for pictures.
pub struct KeptBins {
    limit: u64,
    /// The items of each bin, with their indexes.
    pub items_by_bin: BTreeMap<u64, Vec<(u64, PlacedItem)>>,
    /// Whether every bin was kept.
    pub is_complete: bool,
}

impl LocalPlacer {
    /// The placer keeps the items of the first `bins_to_keep` bins in memory.
    pub fn new(request: &SessionRequest, bins_to_keep: u64) -> Result<Self, ListError> {
        let settings = PackingSettings::new(request)?;
        Ok(Self {
            packer: settings.packer()?,
            settings,
            early_items: EarlyItems::new(false),
            placed_count: 0,
            stock_by_bin: BTreeMap::new(),
            kept: KeptBins {
                limit: bins_to_keep,
                items_by_bin: BTreeMap::new(),
                is_complete: true,
            },
        })
    }

    /// Lets items have groups, at the cost of keeping the items before the first with a group.
    #[must_use]
    pub fn expecting_groups(self, expects_groups: bool) -> Self {
        Self { early_items: EarlyItems::new(expects_groups), ..self }
    }

    pub fn settings(&self) -> &PackingSettings {
        &self.settings
    }

    pub fn kept_bins(&self) -> &KeptBins {
        &self.kept
    }

    /// Converts an item, and makes the packer able to take it.
    fn admit(&mut self, request: &ItemRequest) -> Result<Item, RequestRefusal> {
        let item = self.settings.item(request)?;
        self.early_items.prepare(&mut self.packer, &item).map(|()| item)
    }

    fn place_one(&mut self, request: &ItemRequest) -> Result<ItemView, RequestRefusal> {
        let item = self.admit(request)?;
        let placement = self.packer.place(&item);
        let placement =
            placement.map_err(|refusal| self.settings.explain_refusal(request, refusal))?;
        Ok(self.record(PlacedItem::new(request, item, placement)))
    }

    fn record(&mut self, placed: PlacedItem) -> ItemView {
        let view = self.settings.item_view(self.placed_count, &placed);
        self.placed_count += 1;
        self.early_items.record(&placed.item, &placed.placement);
        self.stock_by_bin.extend(view.stock.clone().map(|stock| (view.bin, stock)));
        if view.bin < self.kept.limit {
            self.kept.items_by_bin.entry(view.bin).or_default().push((view.index, placed));
        } else {
            self.kept.is_complete = false;
        }
        view
    }
}

impl<E> Placer<E> for LocalPlacer {
    fn place(
        &mut self,
        origin: Origin,
        item: &ItemRequest,
        results: &mut Results<E>,
    ) -> Result<(), E> {
        match self.place_one(item) {
            Ok(view) => results.placed(origin, &view)?,
            Err(refusal) => results.rejected(origin, refusal),
        }
        Ok(())
    }

    fn reorder(&mut self, list: &[ListedItem], results: &mut Results<E>) -> Result<(), E> {
        let mut valid = Vec::with_capacity(list.len());
        for listed in list {
            match self.admit(&listed.request()) {
                Ok(_) => valid.push(listed),
                Err(refusal) => results.rejected(listed.origin, refusal),
            }
        }
        // Converting an item again takes less than keeping a million of them.
        let item_of = |settings: &PackingSettings, request: &ItemRequest| {
            settings.item(request).expect("the request was admitted")
        };
        results.observer.search_started(valid.len());
        let items = valid.iter().map(|listed| item_of(&self.settings, &listed.request()));
        let outcomes = self.packer.reorder_iter(items, |done| {
            results.observer.search_progress(done);
            ControlFlow::Continue(())
        });
        for (index, result) in outcomes.expect("the callback never cancels") {
            let (origin, request) = (valid[index].origin, &*valid[index].request());
            match result {
                Ok(placement) => {
                    let placed =
                        PlacedItem::new(request, item_of(&self.settings, request), placement);
                    results.placed(origin, &self.record(placed))?;
                }
                Err(refusal) => {
                    results.rejected(origin, self.settings.explain_refusal(request, refusal))
                }
            }
        }
        Ok(())
    }

    fn totals(&self) -> Result<Totals, E> {
        let Self { settings, packer, .. } = self;
        Ok(Totals {
            kind: settings.kind(),
            stats: settings.stats_view(packer.stats()),
            guarantee: packer.guarantee().map(|guarantee| settings.guarantee_view(guarantee)),
            stock_of_bins: self.stock_by_bin.values().cloned().collect(),
        })
    }
}
