//! Packing in this process. It takes the same steps as a session, but keeps no list of the items.

use std::path::Path;

use super::pictures::Pictures;
use super::{Listed, Origin, Outcome, Placer, Results};
use crate::cli::Failure;
use crate::packing::model::Packer;
use crate::session::{PackingSettings, PlacedItem, Refusal};
use crate::wire::{ItemRequest, SessionRequest};

pub struct Local {
    settings: PackingSettings,
    packer: Packer,
    placed: u64,
    pictures: Option<Pictures>,
}

impl Local {
    pub fn new(request: &SessionRequest, pictures: Option<&Path>) -> Result<Self, Failure> {
        let settings = PackingSettings::new(request).map_err(Failure::usage)?;
        let packer = settings.packer().map_err(Failure::usage)?;
        Ok(Self { settings, packer, placed: 0, pictures: pictures.map(Pictures::new).transpose()? })
    }

    fn decide(&mut self, request: &ItemRequest) -> Result<PlacedItem, Refusal> {
        let item = self.settings.item(request)?;
        let placement = self
            .packer
            .place(&item)
            .map_err(|refusal| self.settings.explain_refusal(request, refusal))?;
        Ok(PlacedItem { id: request.id.clone(), item, placement })
    }

    fn report(&mut self, placed: PlacedItem, results: &mut Results) -> Result<(), Failure> {
        results.placed(&self.settings.item_view(self.placed, &placed))?;
        if let Some(pictures) = &mut self.pictures {
            pictures.add(self.placed, placed);
        }
        self.placed += 1;
        Ok(())
    }
}

impl Placer for Local {
    fn axes(&self) -> usize {
        self.settings.model.container.axes()
    }

    fn limits_weight(&self) -> bool {
        self.settings.model.rules.max_weight.is_some()
    }

    fn place(
        &mut self,
        origin: Origin,
        item: &ItemRequest,
        results: &mut Results,
    ) -> Result<(), Failure> {
        match self.decide(item) {
            Ok(placed) => self.report(placed, results)?,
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
        let reordered = self.packer.reorder(&items, &mut results.search_progress(items.len()));
        for ((origin, request), result) in readable.iter().zip(reordered.results()) {
            if let Err(refusal) = *result {
                results.refused(*origin, &self.settings.explain_refusal(request, refusal).detail);
            }
        }
        reordered.placed().try_for_each(|(index, placement)| {
            let id = readable[index].1.id.clone();
            self.report(PlacedItem { id, item: items[index], placement }, results)
        })
    }

    fn finish(&mut self) -> Result<Outcome, Failure> {
        let drawn =
            self.pictures.take().map(|pictures| pictures.write(&self.settings)).transpose()?;
        Ok(Outcome {
            kind: self.settings.kind(),
            stats: self.settings.stats_view(self.packer.stats()),
            guarantee: self
                .packer
                .guarantee()
                .map(|guarantee| self.settings.guarantee_view(guarantee)),
            notes: drawn.map(|drawn| ("pictures", drawn)).into_iter().collect(),
        })
    }
}
