//! The material that a row is cut from.
//!
//! Different spellings, such as `Birch, 18` and `birch, 18.0 mm`, give the same material.

use std::collections::HashMap;
use std::fmt;

use packline_api::exact::Decimal;

use super::record::Record;
use crate::columns::vocabulary::fold_for_comparison;
use crate::numbers::WrittenNumber;
use crate::{DecimalMark, Doubt, Inches, ReadError, Unit};

const MAX_MATERIALS: usize = 1_000;
/// Bounds the memory for cells that were seen before.
const MAX_SPELLINGS: usize = 4 * MAX_MATERIALS;

#[derive(Clone, Debug, Default)]
pub struct Material {
    /// The name is empty if the file gives none.
    name: String,
    thickness: Option<Thickness>,
}

#[derive(Clone, Debug)]
enum Thickness {
    Number(Decimal, Option<Unit>),
    Text(String),
}

impl Material {
    /// The name without the thickness. It is empty if the file gives none.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn thickness(&self) -> Option<String> {
        self.thickness.as_ref().map(|thickness| match thickness {
            Thickness::Number(number, Some(Unit::INCH)) => Inches(*number).to_string(),
            Thickness::Number(number, Some(unit)) => format!("{number} {unit}"),
            Thickness::Number(number, None) => number.to_string(),
            Thickness::Text(text) => text.clone(),
        })
    }

    fn from_record(record: &Record, mark: Option<DecimalMark>) -> Self {
        let cells = record.layout.material.iter().map(|&column| record.cell(column));
        let words =
            record.caption.as_deref().into_iter().chain(cells).flat_map(str::split_whitespace);
        let in_size = || {
            Some((*record.layout.sides.first()?, record.thickness.as_str()))
                .filter(|(_, text)| !text.is_empty())
        };
        let thickness =
            record.nonempty_cell(record.layout.thickness).or_else(in_size).map(|(column, cell)| {
                let number = WrittenNumber::new(cell).and_then(|written| {
                    // No sheet is a thousand units thick, so an ambiguous mark is a decimal mark.
                    let mark = mark.unwrap_or(if cell.contains(',') {
                        DecimalMark::Comma
                    } else {
                        DecimalMark::Point
                    });
                    let unit = written.unit.or(record.layout.headings[column].unit);
                    Some(Thickness::Number(written.with_mark(mark)?, unit))
                });
                number.unwrap_or_else(|| Thickness::Text(cell.to_owned()))
            });
        Self { name: words.collect::<Vec<_>>().join(" "), thickness }
    }

    /// Whether parts of `other` can be cut from this material. A missing name or thickness matches
    /// any.
    pub fn matches(&self, other: &Self) -> bool {
        let thicknesses = self.thickness.as_ref().zip(other.thickness.as_ref());
        thicknesses.is_none_or(|(own, other)| own.equals(other))
            && (self.name.is_empty() || other.name.is_empty() || same_text(&self.name, &other.name))
    }

    fn is_unnamed(&self) -> bool {
        self.name.is_empty() && self.thickness.is_none()
    }

    fn equals(&self, other: &Self) -> bool {
        let missing_parts =
            |material: &Self| (material.name.is_empty(), material.thickness.is_none());
        missing_parts(self) == missing_parts(other) && self.matches(other)
    }
}

impl Thickness {
    fn equals(&self, other: &Self) -> bool {
        match (self, other) {
            (&Self::Number(own, Some(from)), &Self::Number(other, Some(to))) => {
                from.convert(own, to) == Some(other)
            }
            (Self::Number(own, _), Self::Number(other, _)) => own == other,
            (Self::Text(own), Self::Text(other)) => same_text(own, other),
            _ => false,
        }
    }
}

fn same_text(first: &str, other: &str) -> bool {
    fold_for_comparison(first).eq(fold_for_comparison(other))
}

impl fmt::Display for Material {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_unnamed() {
            return f.write_str("unnamed");
        }
        let thickness = self.thickness().unwrap_or_default();
        f.write_str(format!("{} {thickness}", self.name).trim())
    }
}

/// The materials of a file, in the order in which they first appear.
#[derive(Default)]
pub struct Materials {
    pub list: Vec<Material>,
    position_by_spelling: HashMap<String, usize>,
    /// A buffer for the current row's spelling, which saves an allocation for each row.
    spelling: String,
}

impl Materials {
    /// Returns the position of the row's material in `list`, and first adds the material if it is
    /// new.
    pub fn find_or_add(
        &mut self,
        record: &Record,
        mark: Option<DecimalMark>,
    ) -> Result<usize, ReadError> {
        let layout = &record.layout;
        if !record.has_material() && self.list.first().is_some_and(Material::is_unnamed) {
            return Ok(0);
        }
        self.spelling.clear();
        self.spelling.extend([
            record.caption.as_deref().unwrap_or_default(),
            "\0",
            &record.thickness,
            "\0",
        ]);
        for &column in layout.material.iter().chain(&layout.thickness) {
            self.spelling.extend([&layout.headings[column].key, "\0", record.cell(column), "\0"]);
        }
        if let Some(&known) = self.position_by_spelling.get(&self.spelling) {
            return Ok(known);
        }
        let material = Material::from_record(record, mark);
        let position = self.list.iter().position(|known| known.equals(&material));
        let position = position.unwrap_or(self.list.len());
        if position == MAX_MATERIALS {
            return Err(record.fatal_error(Doubt::TooManyMaterials { limit: MAX_MATERIALS }));
        }
        if position == self.list.len() {
            self.list.push(material);
        }
        if self.position_by_spelling.len() < MAX_SPELLINGS {
            self.position_by_spelling.insert(self.spelling.clone(), position);
        }
        Ok(position)
    }
}
