//! What a caller plugs into the packing of a list: a placer for each material, and an observer of
//! the results. In both traits, `E` is the caller's error type.

use packline_api::{ItemRequest, ItemView};
use packline_formats::Problem;

use crate::error::Rejection;
use crate::gathered::ListedItem;
use crate::origin::Origin;
use crate::totals::{MaterialSummary, Totals};

/// Places the items of one material, in this process or on a server.
pub trait Placer<E> {
    /// Reports the item to `results`, either now or in the next `flush`.
    fn place(
        &mut self,
        origin: Origin,
        item: &ItemRequest,
        results: &mut Results<E>,
    ) -> Result<(), E>;

    /// Places all the items together, and reports the placed ones in the order of placing.
    fn reorder(&mut self, items: &[ListedItem], results: &mut Results<E>) -> Result<(), E>;

    fn flush(&mut self, _results: &mut Results<E>) -> Result<(), E> {
        Ok(())
    }

    fn totals(&self) -> Result<Totals, E>;
}

/// Receives each result as soon as it is known.
pub trait Observer<E> {
    /// `material` is `None` if the list does not name materials.
    fn placed(&mut self, origin: Origin, item: &ItemView, material: Option<&str>) -> Result<(), E>;

    /// Called for each item, so a row with a quantity may be reported several times.
    fn rejected(&mut self, origin: Origin, rejection: &Rejection);

    fn unreadable_row(&mut self, line: u64, problem: &Problem);

    fn search_started(&mut self, _items: usize) {}

    /// `done` is the share of the search that is finished, from 0 to 1.
    fn search_progress(&mut self, _done: f32) {}

    /// Called before the packer waits for more input, and at the end of the list.
    fn flush(&mut self) -> Result<(), E> {
        Ok(())
    }
}

/// Counts each material's results, and passes them on to the observer.
pub struct Results<'a, E> {
    pub observer: &'a mut dyn Observer<E>,
    pub(crate) names_materials: bool,
    pub(crate) summaries: Vec<MaterialSummary>,
}

impl<E> Results<'_, E> {
    pub fn placed(&mut self, origin: Origin, item: &ItemView) -> Result<(), E> {
        let summary = &mut self.summaries[origin.material];
        summary.placed += 1;
        self.observer.placed(origin, item, self.names_materials.then_some(&summary.name))
    }

    pub fn rejected(&mut self, origin: Origin, rejection: impl Into<Rejection>) {
        self.summaries[origin.material].rejected += 1;
        self.observer.rejected(origin, &rejection.into());
    }

    pub(crate) fn rejected_for_no_stock(&mut self, origin: Origin) {
        self.rejected(origin, Rejection::NoStock(self.summaries[origin.material].name.clone()));
    }
}
