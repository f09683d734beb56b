//! A list whose rows are all in memory. Unlike a [`List`], it can go to another thread, and its
//! packing can be stopped and begun again.

use std::collections::BTreeMap;
use std::io;
use std::iter::repeat_n;

use packline_api::{Decimal, ItemRequest, Rotate, SessionRequest};
use packline_formats::{
    Material, OutputColumns, OutputFormat, PlacementRow, PlacementWriter, ReadError, Row,
};
use packline_session::{PackedList, PackingSettings};

use crate::error::{ListError, Rejection};
use crate::list::List;
use crate::offcuts::{MaterialBins, Offcuts};
use crate::retry_ids::{ItemEquality, RetryIds};
use crate::supply::{Supply, material_name};

pub struct HeldList {
    pub name: String,
    pub supply: Supply,
    pub materials: Vec<Material>,
    pub shows_inches: bool,
    columns: OutputColumns,
    /// The rows that could be read, and have items.
    rows: Vec<Row>,
}

/// The items of one material, with the settings for them.
pub struct MaterialList<'a> {
    /// The material's name, if the list names materials.
    pub name: Option<String>,
    pub request: SessionRequest,
    pub settings: PackingSettings,
    list: &'a HeldList,
    position: usize,
}

/// A material's items, and where they went.
pub type PackedMaterial<'a> = (&'a MaterialList<'a>, PackedList<'a>);

/// A row, the number of its items that were not placed, and the reason for the first of them.
pub type Unplaced<'a> = (&'a Row, u64, Rejection);

impl HeldList {
    /// Reads the list to its end, and leaves out the rows that cannot be read. The caller must know
    /// that the items are few enough to hold.
    pub fn read(mut list: List) -> Result<Self, ListError> {
        let mut rows = Vec::new();
        while let Some(row) = list.reader.next_row().transpose() {
            match row {
                Ok(row) if row.quantity > 0 => rows.push(row),
                Ok(_) | Err(ReadError::Row { .. }) => {}
                Err(error) => return Err(ListError::Read { file: list.name, error }),
            }
        }
        let materials = list.reader.materials().to_vec();
        list.names_materials |= materials.len() > 1;
        let (columns, shows_inches) = (list.output_columns(), list.shows_inches());
        Ok(Self { name: list.name, supply: list.supply, materials, shows_inches, columns, rows })
    }

    pub fn item_count(&self) -> usize {
        self.rows.iter().map(|row| row.quantity as usize).sum()
    }

    /// The items of the material at `position`, or `None` if no stock matches that material.
    pub fn of_material(&self, position: usize) -> Result<Option<MaterialList<'_>>, ListError> {
        let Some(request) = self.supply.settings_for(&self.materials, position)? else {
            return Ok(None);
        };
        let name = self.columns.material.then(|| material_name(&self.materials, position));
        let settings = PackingSettings::of_whole_list(&request)?;
        Ok(Some(MaterialList { name, request, settings, list: self, position }))
    }

    /// The rows of which some or all items are in none of these packings, in the order of the list.
    pub fn unplaced(&self, packed: &[PackedMaterial]) -> Vec<Unplaced<'_>> {
        let mut results: BTreeMap<_, _> =
            packed.iter().map(|(list, packed)| (list.position, packed.results.iter())).collect();
        let check_row = |row: &Row| {
            let Some(results) = results.get_mut(&row.material) else {
                let material = material_name(&self.materials, row.material);
                return Some((row.quantity, Rejection::NoStock(material)));
            };
            let of_row = results.take(row.quantity as usize);
            let refusals = Vec::from_iter(of_row.filter_map(|result| result.as_ref().err()));
            Some((refusals.len() as u64, (*refusals.first()?).clone().into()))
        };
        let checked = self.rows.iter().zip(self.rows.iter().map(check_row));
        checked.filter_map(|(row, check)| check.map(|(count, why)| (row, count, why))).collect()
    }

    /// The placements as CSV, material by material in the order of placing.
    pub fn placements(&self, packed: &[PackedMaterial]) -> io::Result<String> {
        let mut csv = Vec::new();
        let mut writer = PlacementWriter::new(&mut csv, OutputFormat::Csv, self.columns)?;
        for (list, packed) in packed {
            let results = list.row_of_each_item().zip(&packed.results);
            let mut placed: Vec<_> = results
                .filter_map(|(row, result)| Some((row.line, result.as_ref().ok()?)))
                .collect();
            placed.sort_unstable_by_key(|(_, item)| item.index);
            for (line, item) in placed {
                writer.write(&PlacementRow { item, material: list.name.as_deref(), line })?;
            }
        }
        String::from_utf8(csv).map_err(io::Error::other)
    }

    pub fn offcuts(
        &self,
        packed: &[PackedMaterial],
        min: Option<&[Decimal]>,
    ) -> Result<Offcuts, ListError> {
        let bins = packed.iter().map(|(list, packed)| MaterialBins {
            material: self.materials.get(list.position).cloned().unwrap_or_default(),
            settings: &list.settings,
            items_by_bin: &packed.items_by_bin,
        });
        Offcuts::of_bins(&self.supply, bins, min)
    }
}

impl MaterialList<'_> {
    fn row_of_each_item(&self) -> impl Iterator<Item = &Row> {
        let rows = self.list.rows.iter().filter(|row| row.material == self.position);
        rows.flat_map(|row| repeat_n(row, row.quantity as usize))
    }

    /// Chooses the order and the places together. Returns `None` if `must_stop` becomes true first.
    pub fn pack(
        &self,
        must_stop: &dyn Fn() -> bool,
    ) -> Result<Option<PackedMaterial<'_>>, ListError> {
        let items = Vec::from_iter(self.row_of_each_item().map(|row| &row.item));
        Ok(self.settings.pack_list(&items, true, must_stop)?.map(|packed| (self, packed)))
    }

    /// The items, with ids that make it safe to send them to a session twice.
    pub fn items_with_ids(&self) -> Vec<ItemRequest> {
        let PackingSettings { lengths, weights, .. } = self.settings;
        let rotate = self.request.rotate.unwrap_or(Rotate::None);
        let mut ids =
            RetryIds::new(None, &self.list.name, ItemEquality { lengths, weights, rotate });
        let with_id =
            |row: &Row| ItemRequest { id: Some(ids.id_for(&row.item)), ..row.item.clone() };
        self.row_of_each_item().map(with_id).collect()
    }
}
