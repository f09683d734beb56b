//! What a row is cut from. Spellings of one material, such as `Birch, 18` and `birch, 18.0 mm`, are
//! the same material.

use std::collections::HashMap;
use std::fmt;

use packline_api::exact::Decimal;

use super::advice::flag;
use super::inches::Inches;
use super::number::WrittenNumber;
use super::record::Record;
use super::vocabulary::folded;
use super::{DecimalMark, Fault, Unit};

const MAX_MATERIALS: usize = 1_000;
/// Bounds the memory for cells that were seen before.
const MAX_SPELLINGS: usize = 4 * MAX_MATERIALS;

#[derive(Clone, Debug, Default)]
pub struct Material {
    /// Empty if the file gives none.
    name: String,
    thickness: Option<Thickness>,
}

#[derive(Clone, Debug)]
enum Thickness {
    Number(Decimal, Option<Unit>),
    Text(String),
}

impl Material {
    fn of(record: &Record, mark: Option<DecimalMark>) -> Self {
        let words =
            record.layout.material.iter().flat_map(|&at| record.cell(at).split_whitespace());
        let thickness = record.filled(record.layout.thickness).map(|(column, cell)| {
            let number = WrittenNumber::new(cell).and_then(|written| {
                // No sheet is a thousand units thick, so a mark in doubt is a decimal mark.
                let mark = mark.unwrap_or(if cell.contains(',') {
                    DecimalMark::Comma
                } else {
                    DecimalMark::Point
                });
                let unit = written.unit.or(record.layout.headings[column].unit);
                Some(Thickness::Number(written.under(mark)?, unit))
            });
            number.unwrap_or_else(|| Thickness::Text(cell.to_owned()))
        });
        Self { name: words.collect::<Vec<_>>().join(" "), thickness }
    }

    /// Whether parts of `other` can be cut from this stock. What either leaves unsaid is no obstacle.
    pub fn suits(&self, other: &Self) -> bool {
        let thicknesses = self.thickness.as_ref().zip(other.thickness.as_ref());
        thicknesses.is_none_or(|(own, other)| own.equals(other))
            && (self.name.is_empty() || other.name.is_empty() || same_text(&self.name, &other.name))
    }

    fn is_unnamed(&self) -> bool {
        self.name.is_empty() && self.thickness.is_none()
    }

    fn equals(&self, other: &Self) -> bool {
        let says = |material: &Self| (material.name.is_empty(), material.thickness.is_none());
        says(self) == says(other) && self.suits(other)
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

fn same_text(one: &str, other: &str) -> bool {
    folded(one).eq(folded(other))
}

impl fmt::Display for Material {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let thickness = match &self.thickness {
            None if self.name.is_empty() => "unnamed".to_owned(),
            None => String::new(),
            Some(Thickness::Number(number, Some(Unit::INCH))) => Inches(*number).to_string(),
            Some(Thickness::Number(number, Some(unit))) => format!("{number} {unit}"),
            Some(Thickness::Number(number, None)) => number.to_string(),
            Some(Thickness::Text(text)) => text.clone(),
        };
        f.write_str(format!("{} {thickness}", self.name).trim())
    }
}

/// The materials of a file, in the order in which they first appear.
#[derive(Default)]
pub struct Materials {
    pub all: Vec<Material>,
    spellings: HashMap<String, usize>,
    spelling: String,
}

impl Materials {
    /// The position of the row's material in `all`.
    pub fn of(&mut self, record: &Record, mark: Option<DecimalMark>) -> Result<usize, Fault> {
        let layout = &record.layout;
        if !layout.has_materials() && self.all.first().is_some_and(Material::is_unnamed) {
            return Ok(0);
        }
        self.spelling.clear();
        for &column in layout.material.iter().chain(&layout.thickness) {
            self.spelling.extend([
                &layout.headings[column].handle,
                "\0",
                record.cell(column),
                "\0",
            ]);
        }
        if let Some(&known) = self.spellings.get(&self.spelling) {
            return Ok(known);
        }
        let material = Material::of(record, mark);
        let position = self.all.iter().position(|known| known.equals(&material));
        let position = position.unwrap_or(self.all.len());
        if position == MAX_MATERIALS {
            let together = flag("--materials", "together");
            let detail = format!(
                "there are over {MAX_MATERIALS} materials: split the list, or give {together}"
            );
            return Err(Fault::file_at(record.line, detail));
        }
        if position == self.all.len() {
            self.all.push(material);
        }
        if self.spellings.len() < MAX_SPELLINGS {
            self.spellings.insert(self.spelling.clone(), position);
        }
        Ok(position)
    }
}
