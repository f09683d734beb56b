//! Makes a packer dynamic when the first item with a group arrives, as a session does. Until then
//! the packer keeps its guarantee, and places items as it does for a list without groups.

use std::collections::BTreeMap;

use packline_core::packing::{ClosedTotals, Item, Mismatch, Packer, Placement, Reopening};
use packline_session::{Cause, RequestRefusal};

/// The items that a packer has placed before it became dynamic. They are kept only if the list has a
/// column for groups.
pub struct EarlyItems(Option<Vec<(Item, Placement)>>);

impl EarlyItems {
    pub fn new(expects_groups: bool) -> Self {
        Self(expects_groups.then(Vec::new))
    }

    pub fn record(&mut self, item: &Item, placement: &Placement) {
        if let Some(items) = &mut self.0 {
            items.push((*item, *placement));
        }
    }

    /// Makes `packer` able to take `item`. The packer must have placed just the recorded items.
    pub fn prepare(&mut self, packer: &mut Packer, item: &Item) -> Result<(), RequestRefusal> {
        if let Some(items) = self.0.take_if(|_| item.group != 0)
            && !packer.settings().is_dynamic()
        {
            *packer = dynamic_copy(packer, &items).map_err(|mismatch| {
                Cause::Invalid.of_field("group", format_args!("cannot be used: {mismatch}"))
            })?;
        }
        Ok(())
    }
}

fn dynamic_copy(packer: &Packer, items: &[(Item, Placement)]) -> Result<Packer, Mismatch> {
    let mut reopening = Reopening::new(packer.settings().clone(), &ClosedTotals::default())?;
    let bins: BTreeMap<_, _> =
        items.iter().map(|(_, placement)| (placement.bin, placement.stock_index())).collect();
    bins.into_iter().try_for_each(|(bin, stock)| reopening.add_bin(bin, stock))?;
    items.iter().try_for_each(|(item, placement)| reopening.add_item(item, placement))?;
    reopening.finish()
}
