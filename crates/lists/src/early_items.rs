//! Makes a packer dynamic when the first item with a group arrives, as a session does. Until then
//! the packer keeps its guarantee, and places items as it does for a list without groups.

use std::collections::BTreeMap;

use packline_core::packing::{ClosedTotals, Item, Mismatch, Packer, Placement, Reopening};
use packline_session::{Cause, RequestRefusal};

/// If a list is not known to have groups, its first group must come within this many items.
const MAX_UNEXPECTED: usize = 10_000;

/// The items that a packer has placed before it became dynamic.
pub struct EarlyItems {
    /// `None` once the items are too many to keep, or the packer is dynamic.
    items: Option<Vec<(Item, Placement)>>,
    limit: usize,
}

impl EarlyItems {
    pub fn new(expects_groups: bool) -> Self {
        let limit = if expects_groups { usize::MAX } else { MAX_UNEXPECTED };
        Self { items: Some(Vec::new()), limit }
    }

    pub fn record(&mut self, item: &Item, placement: &Placement) {
        match &mut self.items {
            Some(items) if items.len() < self.limit => items.push((*item, *placement)),
            _ => self.items = None,
        }
    }

    /// Makes `packer` able to take `item`. The packer must have placed just the recorded items.
    pub fn prepare(&mut self, packer: &mut Packer, item: &Item) -> Result<(), RequestRefusal> {
        if item.group == 0 {
            return Ok(());
        }
        let items = self.items.take();
        if packer.settings().is_dynamic() {
            return Ok(());
        }
        let refusal = |complaint: String| Cause::Invalid.of_field("group", complaint);
        let items = items.ok_or_else(|| {
            refusal(format!(
                "comes after {MAX_UNEXPECTED} items without one: put an item with a group first"
            ))
        })?;
        *packer = dynamic_copy(packer, &items)
            .map_err(|mismatch| refusal(format!("cannot be used: {mismatch}")))?;
        Ok(())
    }
}

fn dynamic_copy(packer: &Packer, items: &[(Item, Placement)]) -> Result<Packer, Mismatch> {
    let mut reopening = Reopening::new(packer.settings().clone(), &ClosedTotals::default())?;
    let bins: BTreeMap<_, _> =
        items.iter().map(|(_, placement)| (placement.bin, placement.stock)).collect();
    bins.into_iter().try_for_each(|(bin, stock)| reopening.add_bin(bin, stock))?;
    items.iter().try_for_each(|(item, placement)| reopening.add_item(item, placement))?;
    reopening.finish()
}
