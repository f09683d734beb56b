//! Hands the items of each row to the placer of the row's material.

use packline_api::SessionRequest;
use packline_formats::{Doubt, Material, ReadError, Row};

use crate::error::ListError;
use crate::gathered::GatheredItems;
use crate::list::List;
use crate::origin::Origin;
use crate::placer::{Observer, Placer, Results};
use crate::supply::{Supply, material_name};
use crate::totals::MaterialSummary;

/// The most items that are held in memory for reordering.
const MAX_REORDERED_ITEMS: u64 = 1_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    /// Each item is placed when its row arrives.
    AsListed,
    /// The whole list is gathered, and the packer chooses the order.
    Reordered,
}

/// The summary and the placer of each material. A material that no stock matches has no placer.
pub type PackedMaterials<P> = Vec<(MaterialSummary, Option<P>)>;

/// Creates the placer of one material. It gets the material's settings, and also its name if the
/// list names materials.
type CreatePlacer<'a, P, E> = &'a mut dyn FnMut(SessionRequest, Option<&str>) -> Result<P, E>;

/// Packs rows, keeping their materials apart.
pub struct ListPacker<'a, P, E> {
    supply: &'a Supply,
    order: Order,
    create_placer: CreatePlacer<'a, P, E>,
    /// One entry for each material, which is `None` if no stock matches the material.
    placers: Vec<Option<P>>,
    results: Results<'a, E>,
    row_count: u64,
    gathered: GatheredItems,
}

impl<'a, P: Placer<E>, E: From<ListError>> ListPacker<'a, P, E> {
    /// Creates a placer for each of the `materials` that are known so far, so that a wrong setting
    /// is reported before any result.
    pub fn new(
        supply: &'a Supply,
        (materials, names_materials): (&[Material], bool),
        order: Order,
        create_placer: CreatePlacer<'a, P, E>,
        observer: &'a mut dyn Observer<E>,
    ) -> Result<Self, E> {
        let count = materials.len().max(usize::from(!names_materials));
        // Creating a placer may create a session on a server, so first check the stock of every
        // material.
        (0..count).try_for_each(|position| supply.settings_for(materials, position).map(drop))?;
        let mut packer = Self {
            supply,
            order,
            create_placer,
            placers: Vec::new(),
            results: Results { observer, names_materials, summaries: Vec::new() },
            row_count: 0,
            gathered: GatheredItems::default(),
        };
        packer.create_missing_placers(materials, count)?;
        Ok(packer)
    }

    /// Creates the missing placers of the first `count` materials.
    fn create_missing_placers(&mut self, materials: &[Material], count: usize) -> Result<(), E> {
        for position in self.placers.len()..count {
            let name = material_name(materials, position);
            let shown_name = self.results.names_materials.then_some(name.as_str());
            let settings = self.supply.settings_for(materials, position)?;
            let placer = settings.map(|settings| (self.create_placer)(settings, shown_name));
            self.placers.push(placer.transpose()?);
            self.results.summaries.push(MaterialSummary {
                name,
                placed: 0,
                rejected: 0,
                totals: None,
            });
        }
        Ok(())
    }

    /// Places or gathers a row's items. `materials` are those of the list so far.
    pub fn add_row(&mut self, row: Row, materials: &[Material]) -> Result<(), E> {
        let Row { line, item, quantity: quantity @ 1.., material, .. } = row else { return Ok(()) };
        self.create_missing_placers(materials, material + 1)?;
        let origin = Origin { row: self.row_count, line, material };
        self.row_count += 1;
        match (self.order, &mut self.placers[material]) {
            (Order::AsListed, Some(placer)) => {
                (0..quantity).try_for_each(|_| placer.place(origin, &item, &mut self.results))?;
            }
            (Order::AsListed, None) => {
                (0..quantity).for_each(|_| self.results.rejected_for_no_stock(origin))
            }
            (Order::Reordered, _) if quantity > MAX_REORDERED_ITEMS - self.gathered.count => {
                return Err(ListError::TooLongToReorder { line, limit: MAX_REORDERED_ITEMS }.into());
            }
            (Order::Reordered, _) => self.gathered.add(origin, item, quantity),
        }
        Ok(())
    }

    /// Reports every result that a placer still holds, and flushes the observer even if the
    /// reporting fails.
    pub fn flush(&mut self) -> Result<(), E> {
        let mut placers = self.placers.iter_mut().flatten();
        let reported = placers.try_for_each(|placer| placer.flush(&mut self.results));
        reported.and(self.results.observer.flush())
    }

    /// Places the gathered items, and returns the totals.
    pub fn finish(mut self) -> Result<PackedMaterials<P>, E> {
        let reordered = self.reorder_gathered();
        reordered.and(self.flush())?;
        let with_totals = |(summary, placer): (MaterialSummary, Option<P>)| {
            let totals = placer.as_ref().map(P::totals).transpose()?;
            Ok((MaterialSummary { totals, ..summary }, placer))
        };
        self.results.summaries.into_iter().zip(self.placers).map(with_totals).collect()
    }

    fn reorder_gathered(&mut self) -> Result<(), E> {
        for (placer, items) in self.placers.iter_mut().zip(&self.gathered.by_material) {
            match placer {
                Some(placer) => placer.reorder(items, &mut self.results)?,
                None => {
                    items.iter().for_each(|item| self.results.rejected_for_no_stock(item.origin))
                }
            }
        }
        Ok(())
    }
}

/// Reads the list to its end and packs it. Items that were placed before an error are still reported.
pub fn pack_list<P: Placer<E>, E: From<ListError>>(
    list: &mut List,
    order: Order,
    create_placer: CreatePlacer<P, E>,
    observer: &mut dyn Observer<E>,
) -> Result<PackedMaterials<P>, E> {
    let List { name, reader, supply, names_materials } = list;
    let materials = (reader.materials(), *names_materials);
    let mut packer = ListPacker::new(supply, materials, order, create_placer, observer)?;
    let read_error = |error| E::from(ListError::Read { file: name.clone(), error });
    let mut add_all_rows = || loop {
        if reader.would_block() {
            packer.flush()?;
        }
        match reader.next_row() {
            Ok(Some(row)) if row.quantity > 0 && row.material > 0 && !*names_materials => {
                let doubt = Doubt::LateMaterial(material_name(reader.materials(), row.material));
                return Err(read_error(ReadError::fatal_at(row.line, doubt)));
            }
            Ok(Some(row)) => packer.add_row(row, reader.materials())?,
            Ok(None) => return Ok(()),
            Err(ReadError::Row { line, problem }) => {
                packer.results.observer.unreadable_row(line, &problem)
            }
            Err(error) => return Err(read_error(error)),
        }
    };
    if let Err(error) = add_all_rows() {
        // A failure to flush must not hide the first error.
        drop(packer.flush());
        return Err(error);
    }
    packer.finish()
}
