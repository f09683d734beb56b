//! Packing in this process. It takes the same steps as a session, but keeps no list of the items.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::sync::Arc;

use packline_api::{ItemRequest, SessionRequest};
use packline_core::packing::Packer;
use packline_session::{PackingSettings, PlacedItem, RequestRefusal};

use super::pictures::Pictures;
use super::{Listed, Origin, Outcome, Placer, Results};
use crate::cli::Failure;

pub struct Local {
    settings: PackingSettings,
    packer: Packer,
    placed: u64,
    pictures: Option<Pictures>,
    /// The stock of each bin, if there is a stock.
    stock: BTreeMap<u64, Arc<str>>,
}

impl Local {
    /// With `drawn_as`, it keeps the bins for the pictures of that material.
    pub fn new(request: &SessionRequest, drawn_as: Option<usize>) -> Result<Self, Failure> {
        let settings = PackingSettings::new(request).map_err(Failure::usage)?;
        let packer = settings.packer().map_err(Failure::usage)?;
        let pictures = drawn_as.map(|material| Pictures::new(settings.clone(), material));
        Ok(Self { settings, packer, placed: 0, pictures, stock: BTreeMap::new() })
    }

    fn decide(&mut self, request: &ItemRequest) -> Result<PlacedItem, RequestRefusal> {
        let item = self.settings.item(request)?;
        let placement = self
            .packer
            .place(&item)
            .map_err(|refusal| self.settings.explain_refusal(request, refusal))?;
        Ok(PlacedItem { id: request.id.clone(), item, placement })
    }

    fn report(
        &mut self,
        origin: Origin,
        placed: PlacedItem,
        results: &mut Results,
    ) -> Result<(), Failure> {
        let view = self.settings.item_view(self.placed, &placed);
        results.placed(origin, &view)?;
        self.stock.extend(view.stock.map(|stock| (view.bin, stock)));
        if let Some(pictures) = &mut self.pictures {
            pictures.add(self.placed, placed);
        }
        self.placed += 1;
        Ok(())
    }
}

impl Placer for Local {
    fn place(
        &mut self,
        origin: Origin,
        item: &ItemRequest,
        results: &mut Results,
    ) -> Result<(), Failure> {
        match self.decide(item) {
            Ok(placed) => self.report(origin, placed, results)?,
            Err(refusal) => results.refused(origin, &refusal.detail),
        }
        Ok(())
    }

    fn reorder(&mut self, list: &[Listed], results: &mut Results) -> Result<(), Failure> {
        let (mut readable, mut items) = (Vec::new(), Vec::new());
        for listed @ (origin, request) in list {
            match self.settings.item(request) {
                Ok(item) => {
                    readable.push(listed);
                    items.push(item);
                }
                Err(refusal) => results.refused(*origin, &refusal.detail),
            }
        }
        let mut show_progress = results.search_progress(items.len());
        let plan = self.packer.plan_reorder(&items, move |done| {
            show_progress(done);
            ControlFlow::Continue(())
        });
        let reordered;
        (self.packer, reordered) = plan.expect("the callback never cancels").into_parts();
        for ((origin, request), result) in readable.iter().zip(reordered.results()) {
            if let Err(refusal) = *result {
                results.refused(*origin, &self.settings.explain_refusal(request, refusal).detail);
            }
        }
        reordered.placed().try_for_each(|(index, placement)| {
            let (origin, request) = readable[index];
            self.report(
                *origin,
                PlacedItem { id: request.id.clone(), item: items[index], placement },
                results,
            )
        })
    }

    fn finish(&mut self) -> Result<Outcome, Failure> {
        Ok(Outcome {
            kind: self.settings.kind(),
            stats: self.settings.stats_view(self.packer.stats()),
            guarantee: self
                .packer
                .guarantee()
                .map(|guarantee| self.settings.guarantee_view(guarantee)),
            stock: std::mem::take(&mut self.stock).into_values().collect(),
            pictures: self.pictures.take(),
            notes: Vec::new(),
        })
    }
}
