//! The offcuts that a shop has after a list is cut, as a file of stock.

use std::collections::BTreeMap;
use std::sync::Arc;

use packline_api::StockRequest;
use packline_api::exact::{Decimal, Grid};
use packline_formats::{Material, escape_for_spreadsheet};
use packline_session::{PackingSettings, PlacedItem};

use crate::error::ListError;
use crate::list::List;
use crate::local::LocalPlacer;
use crate::stock::{StockSize, offcut_header};
use crate::supply::Supply;

/// The offcuts of a list's bins, and those of its stock that were not used.
pub struct Offcuts {
    axes: usize,
    rows: Vec<Row>,
    /// The position in `rows` of each kind, by its cells other than the id and the count.
    row_by_kind: BTreeMap<[String; 4], usize>,
    pub new_count: u64,
    pub unused_count: u64,
}

/// The bins that hold the items of one material.
pub(crate) struct MaterialBins<'a> {
    pub material: Material,
    pub settings: &'a PackingSettings,
    pub items_by_bin: &'a BTreeMap<u64, Vec<(u64, PlacedItem)>>,
}

struct Row {
    id: Option<Arc<str>>,
    size: Vec<Decimal>,
    count: u64,
    /// `None` for a piece that takes the setting's trim.
    trim: Option<Decimal>,
    material: String,
    thickness: String,
}

impl Offcuts {
    /// Collects the offcuts that are at least `min`. There is a placer for each of the list's
    /// materials that has a stock, and each must have kept all its bins.
    pub fn after(
        list: &List,
        placers: &[Option<LocalPlacer>],
        min: Option<&[Decimal]>,
    ) -> Result<Self, ListError> {
        let bins = placers.iter().enumerate().filter_map(|(position, placer)| {
            placer.as_ref().map(|placer| MaterialBins {
                material: list.reader.materials().get(position).cloned().unwrap_or_default(),
                settings: placer.settings(),
                items_by_bin: &placer.kept_bins().items_by_bin,
            })
        });
        Self::of_bins(&list.supply, bins, min)
    }

    /// A size of the stock that has a count and costs nothing is an earlier offcut. What is left of
    /// it is kept, however small it is.
    pub(crate) fn of_bins<'a>(
        supply: &Supply,
        materials: impl Iterator<Item = MaterialBins<'a>>,
        min: Option<&[Decimal]>,
    ) -> Result<Self, ListError> {
        let (axes, stock) = (supply.axes(), supply.stock());
        let (rows, row_by_kind) = Default::default();
        let mut offcuts = Self { axes, rows, row_by_kind, new_count: 0, unused_count: 0 };
        let (mut used, mut new_rows) = (vec![0; stock.len()], Vec::new());
        for MaterialBins { material: of_items, settings, items_by_bin } in materials {
            let offered = Vec::from_iter(
                (0..stock.len()).filter(|&at| stock[at].material.matches(&of_items)),
            );
            let min = settings.min_offcut("min_offcut", min)?;
            for (&bin, items) in items_by_bin {
                settings.check_offcuts(bin, items.len() as u64)?;
                let index = items[0].1.placement.stock_index();
                let size = index.map(|index| offered[index]).inspect(|&size| used[size] += 1);
                let of_bin = size.map_or(&of_items, |size| &stock[size].material);
                let pieces =
                    settings.offcuts(index, items.iter().map(|(_, item)| item.placement), min);
                new_rows.extend(
                    pieces.into_iter().map(|piece| Row::of_piece(piece.size, [of_bin, &of_items])),
                );
            }
        }
        for row in stock.iter().zip(used).filter_map(|(size, used)| Row::of_unused(size, used)) {
            offcuts.unused_count = offcuts.unused_count.saturating_add(row.count);
            offcuts.add(row);
        }
        offcuts.new_count = new_rows.len() as u64;
        new_rows.into_iter().for_each(|row| offcuts.add(row));
        Ok(offcuts)
    }

    fn add(&mut self, row: Row) {
        let kind = [row.sides(","), row.trim_cell(), row.material.clone(), row.thickness.clone()];
        let position = *self.row_by_kind.entry(kind).or_insert(self.rows.len());
        match self.rows.get_mut(position) {
            Some(equal) => equal.count = equal.count.saturating_add(row.count),
            None => self.rows.push(row),
        }
    }

    pub fn to_csv(&self) -> String {
        let has_material = self.rows.iter().any(|row| !row.material.is_empty());
        let has_thickness = self.rows.iter().any(|row| !row.thickness.is_empty());
        let mut header = vec![offcut_header(self.axes)];
        header.extend(has_material.then_some("material"));
        header.extend(has_thickness.then_some("thickness"));
        let to_line = |row: &Row| {
            let made_up_id = || format!("offcut {}", row.sides("x"));
            let id = row.id.as_deref().map_or_else(made_up_id, escape_for_spreadsheet);
            let mut cells =
                vec![id, row.sides(","), row.count.to_string(), "0".into(), row.trim_cell()];
            cells.extend(has_material.then(|| escape_for_spreadsheet(&row.material)));
            cells.extend(has_thickness.then(|| escape_for_spreadsheet(&row.thickness)));
            cells.join(",") + "\n"
        };
        header.join(",") + "\n" + &String::from_iter(self.rows.iter().map(to_line))
    }
}

impl Row {
    /// A new offcut. Its name and its thickness each come from the first of `materials` that has one.
    fn of_piece(size: Vec<Decimal>, materials: [&Material; 2]) -> Self {
        let material =
            materials.iter().map(|material| material.name()).find(|name| !name.is_empty());
        let thickness = materials.iter().find_map(|material| material.thickness());
        Self {
            id: None,
            size,
            count: 1,
            trim: Some(Decimal::default()),
            material: material.unwrap_or_default().to_owned(),
            thickness: thickness.unwrap_or_default(),
        }
    }

    /// What is left of an earlier offcut, if anything.
    fn of_unused(stock: &StockSize, used: u64) -> Option<Self> {
        let StockRequest { id, size, count, trim, .. } = stock.request.clone();
        let left = Grid::WHOLE.steps(count?).ok()?.saturating_sub(used);
        let row = Self { id, count: left, trim, ..Self::of_piece(size, [&stock.material; 2]) };
        (stock.is_offcut() && left > 0).then_some(row)
    }

    fn sides(&self, separator: &str) -> String {
        Vec::from_iter(self.size.iter().map(Decimal::to_string)).join(separator)
    }

    fn trim_cell(&self) -> String {
        self.trim.map(|trim| trim.to_string()).unwrap_or_default()
    }
}
