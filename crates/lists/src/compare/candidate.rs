//! One algorithm's packing of one material in a comparison.

use std::time::{Duration, Instant};

use packline_api::{ItemRequest, SessionRequest};
use packline_core::packing::{Algorithm, Packer};
use packline_formats::Row;
use packline_session::{PackingSettings, RequestRefusal};

use crate::early_items::EarlyItems;

pub struct Candidate {
    pub settings: PackingSettings,
    pub packer: Packer,
    early_items: EarlyItems,
    /// The time spent in the packer.
    pub time: Duration,
    pub refused: u64,
}

impl Candidate {
    pub fn new(request: &SessionRequest, expects_groups: bool) -> Result<Self, RequestRefusal> {
        let settings = PackingSettings::new(request)?;
        let (packer, early_items) = (settings.packer()?, EarlyItems::new(expects_groups));
        Ok(Self { packer, early_items, settings, time: Duration::ZERO, refused: 0 })
    }

    /// Places a row's items until one is refused. The row's remaining items are equal to that one,
    /// so they count as refused too.
    pub fn place(&mut self, row: &Row) -> Result<(), RequestRefusal> {
        let mut unplaced = row.quantity;
        // The classic algorithms would refuse an item that may rotate. Rotation is optional, so
        // they get the item without it.
        let rotate =
            row.item.rotate.filter(|_| self.settings.model.algorithm == Algorithm::Adaptive);
        let result =
            self.settings.item(&ItemRequest { rotate, ..row.item.clone() }).and_then(|item| {
                self.early_items.prepare(&mut self.packer, &item)?;
                let start = Instant::now();
                let result = (0..row.quantity).try_for_each(|_| {
                    let placement = self.packer.place(&item)?;
                    self.early_items.record(&item, &placement);
                    unplaced -= 1;
                    Ok(())
                });
                self.time += start.elapsed();
                result.map_err(|refusal| self.settings.explain_refusal(&row.item, refusal))
            });
        self.refused += unplaced;
        result
    }
}
