//! Lists of items: tables, workbooks, JSON, and the formats of benchmarks and texture atlases.
//!
//! [`content`] tells the formats apart. Each yields records of text cells with a [`layout`], and
//! [`values`] makes an item of each, so every format has the same names, numbers and units. A column
//! that is not used and may change the answer is one of the [`doubts`], and stops the reading.

mod advice;
mod atlas;
mod benchmark;
mod cells;
mod choice;
mod content;
mod doubts;
mod header;
mod heading;
mod inches;
mod json;
mod layout;
mod marks;
mod material;
mod number;
mod reading;
mod record;
mod role;
mod rules;
mod source;
mod table;
#[cfg(test)]
mod tests;
mod top;
mod unit;
mod values;
mod vocabulary;
mod workbook;

use std::collections::{BTreeMap, VecDeque};
use std::rc::Rc;

use packline_api::ItemRequest;
use packline_api::exact::Decimal;

use self::doubts::{Doubts, check_unknown_columns};
use self::layout::Layout;
use self::material::Materials;
use self::record::Record;
use self::rules::LeftOut;
use self::source::Source;
use self::values::Values;
use super::{Fault, Text, quoted};
pub use advice::flag;
pub(super) use cells::split as split_cells;
pub use choice::ColumnChoice;
pub use content::Content;
pub use inches::Inches;
pub use material::Material;
pub use number::{DecimalMark, Length, TIMES};
pub use reading::{Axis, Format, Grouping, Loads, Purpose, Reading};
pub use unit::Unit;

/// How many rows are read ahead: at the start, and for a number that shows how decimals are written.
const MAX_ROWS_AHEAD: usize = 10_000;

/// One row of a file: `quantity` equal items.
#[derive(Debug)]
pub struct Row {
    pub line: u64,
    pub item: ItemRequest,
    pub quantity: u64,
    /// Whether the file gave the quantity.
    pub is_counted: bool,
    /// Only stock has one.
    pub cost: Option<Decimal>,
    /// A position in [`Items::materials`].
    pub material: usize,
}

pub struct Items {
    reading: Reading,
    source: Source,
    values: Values,
    materials: Materials,
    doubts: Doubts,
    /// The rows that were read ahead at the start.
    surveyed: VecDeque<Result<Record, Fault>>,
    /// Whether they filled the room for that, in a file with a column for the material.
    may_have_more_materials: bool,
    /// The rows whose decimal marks are known. They come before the surveyed ones.
    ahead: VecDeque<Result<Record, Fault>>,
    first_layout: Option<Rc<Layout>>,
    left_out: BTreeMap<LeftOut, u64>,
}

impl Items {
    pub fn open(content: Content, reading: Reading) -> Result<Self, Fault> {
        let source = content.into_source(&reading)?;
        let mut items = Self {
            values: Values::new(&reading, source.trusts_points()),
            reading,
            source,
            materials: Materials::default(),
            doubts: Doubts::default(),
            surveyed: VecDeque::new(),
            may_have_more_materials: false,
            ahead: VecDeque::new(),
            first_layout: None,
            left_out: BTreeMap::new(),
        };
        items.read_start();
        items.survey().map(|()| items)
    }

    /// Reads as many rows as have arrived. Where they may decide the form of the output, or stop the
    /// command, it waits for a first row and for the rest of a row.
    fn read_start(&mut self) {
        let (axes, mut last) = (self.reading.axes, None::<Rc<Layout>>);
        while self.surveyed.len() < MAX_ROWS_AHEAD {
            if self.source.may_wait() {
                let is_due = self.surveyed.is_empty() || self.source.has_part_of_a_row();
                if !is_due || !self.source.needs_first_rows(last.as_deref(), axes) {
                    return;
                }
            }
            let Some(record) = self.source.next_record(&self.reading).transpose() else { return };
            let is_last = matches!(record, Err(Fault::File(_) | Fault::Io(_)));
            if let Ok(record) = &record {
                last = Some(record.layout.clone());
                self.values.observe(record, axes);
            }
            self.surveyed.push_back(record);
            if is_last {
                return;
            }
        }
        self.may_have_more_materials = last.is_some_and(|layout| layout.has_materials());
    }

    /// Finds the materials and the doubts of the first rows, before anything is placed.
    fn survey(&mut self) -> Result<(), Fault> {
        let Self { reading, values, materials, doubts, .. } = self;
        let is_item = |record: &&Record| {
            record.has_a_side(reading.axes) && matches!(values.rules.left_out(record), Ok(None))
        };
        let records: Vec<_> = self.surveyed.iter().flatten().filter(is_item).collect();
        if self.source.has_header() {
            check_unknown_columns(&records, reading)?;
        }
        for record in records {
            doubts.check(record, materials.of(record, reading.decimal)?, reading)?;
            values.check_rules(record, reading)?;
        }
        Ok(())
    }

    /// The next row. One that is left out has a quantity of 0. After a [`Fault::Row`], reading can go on.
    pub fn next_row(&mut self) -> Result<Option<Row>, Fault> {
        let Some(record) = self.ahead.pop_front().or_else(|| self.read_record()).transpose()?
        else {
            return Ok(None);
        };
        self.first_layout.get_or_insert_with(|| record.layout.clone());
        if let Some(reason) = self.values.rules.left_out(&record)? {
            *self.left_out.entry(reason).or_default() += 1;
            return Ok(Some(Row::of_nothing(record.line)));
        }
        while self.ahead.len() < MAX_ROWS_AHEAD
            && record.numbers(self.reading.axes).any(|cell| self.values.marks.needs_proof(cell))
            && let Some(next) = self.read_record()
        {
            self.ahead.push_back(next);
        }
        let row = self.values.row(&record, &self.reading)?;
        let material = self.materials.of(&record, self.reading.decimal)?;
        self.doubts.check(&record, material, &self.reading)?;
        Ok(Some(Row { material, ..row }))
    }

    fn read_record(&mut self) -> Option<Result<Record, Fault>> {
        let record = self
            .surveyed
            .pop_front()
            .or_else(|| self.source.next_record(&self.reading).transpose());
        if let Some(Ok(record)) = &record {
            record
                .numbers(self.reading.axes)
                .for_each(|cell| self.values.marks.observe(record.line, cell));
        }
        record
    }

    /// Whether the next row may have to be waited for. The earlier rows should then be answered now.
    pub fn may_wait(&self) -> bool {
        self.ahead.is_empty() && self.surveyed.is_empty() && self.source.may_wait()
    }

    /// Those of the rows so far, and of the rows that were read ahead at the start.
    pub fn materials(&self) -> &[Material] {
        &self.materials.all
    }

    /// Whether the file has a column for the material, and was too long to be read ahead.
    pub fn may_have_more_materials(&self) -> bool {
        self.may_have_more_materials
    }

    /// The unit of the sides that it gives, if the file or the reading names one.
    pub fn unit(&self) -> Option<Unit> {
        self.values.lengths.unit()
    }

    pub fn has_written_inches(&self) -> bool {
        self.values.has_written_inches
    }

    /// How the file was read, as labels and texts for a summary.
    pub fn notes(&self) -> Vec<(&'static str, String)> {
        let columns = self.first_layout.as_ref().filter(|_| self.source.has_columns());
        let columns = columns.map(|layout| ("columns", layout.describe(self.reading.axes)));
        let left_out =
            self.left_out.iter().map(|(reason, &rows)| ("left out", reason.describe(rows)));
        columns.into_iter().chain(self.source.notes()).chain(left_out).collect()
    }
}

impl Row {
    fn of_nothing(line: u64) -> Self {
        Self {
            line,
            item: ItemRequest::default(),
            quantity: 0,
            is_counted: true,
            cost: None,
            material: 0,
        }
    }
}
