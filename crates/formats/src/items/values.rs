//! From the cells of a row to an item.

use packline_api::ItemRequest;
use packline_api::exact::Decimal;

use super::doubts::Doubt;
use super::marks::Marks;
use super::number::{WrittenNumber, is_written_as_inches};
use super::record::Record;
use super::role::Role;
use super::rules::Rules;
use super::unit::Scale;
use super::vocabulary::{Words, word};
use super::{Fault, Loads, Purpose, Reading, Row, Unit};

const MAX_QUANTITY: u64 = 1_000_000;
/// These may stand beside a quantity, as in `2 pcs` and `2x`.
const PIECES: Words = Words("x pc pcs piece pieces ea each off st stk stck stuck");
const NO_LIMIT: Words = Words("unlimited inf infinite none na");

pub struct Values {
    pub marks: Marks,
    pub lengths: Scale,
    weights: Scale,
    pub rules: Rules,
    /// Whether some side was written with a fraction, or with the mark of inches or feet.
    pub has_written_inches: bool,
    /// Whether the file has columns for these.
    has_weights: bool,
    has_load_limits: bool,
}

impl Values {
    pub fn new(reading: &Reading, trusts_points: bool) -> Self {
        let mut lengths = Scale::new("--unit", reading.unit, reading.unit_of_flags);
        lengths.has_inches |= reading.purpose == Purpose::Stock;
        Self {
            marks: Marks::new(reading.decimal, trusts_points),
            lengths,
            weights: Scale::new("--weight-unit", reading.weight_unit, None),
            rules: Rules::default(),
            has_written_inches: false,
            has_weights: false,
            has_load_limits: false,
        }
    }

    /// Notes a row from the start of the file, before any is read.
    pub fn observe(&mut self, record: &Record, axes: usize) {
        self.rules.observe(record);
        self.has_weights |= record.layout.weight.is_some();
        for (_, side) in record.sides(axes) {
            let Some(written) = WrittenNumber::new(side) else { continue };
            self.lengths.has_inches |=
                written.unit.map_or(is_written_as_inches(side), |unit| unit == Unit::INCH);
            self.has_written_inches |= is_written_as_inches(side);
        }
    }

    /// Stops at once for a rule that would stop the reading when its row is reached.
    pub fn check_rules(&mut self, record: &Record, reading: &Reading) -> Result<(), Fault> {
        let mut checked = self.rules.turn(
            record,
            &mut ItemRequest { size: vec![Decimal::default(); reading.axes], ..Default::default() },
            reading,
        );
        if reading.loads != Loads::Kept {
            checked = checked.and(self.max_load(record, reading).map(drop));
        }
        checked
            .or_else(|fault| if matches!(fault, Fault::Row { .. }) { Ok(()) } else { Err(fault) })
    }

    /// The row, with the first of the file's materials.
    pub fn row(&mut self, record: &Record, reading: &Reading) -> Result<Row, Fault> {
        let (layout, axes) = (&record.layout, reading.axes);
        let mut item = ItemRequest {
            id: record.filled(layout.id).map(|(_, id)| id.into()),
            ..Default::default()
        };
        if layout.sides.len() != axes && record.sides(axes).count() != axes {
            return Err(record.bad_cell(layout.sides[0], &format!("give {axes} sides")));
        }
        for (column, cell) in record.sides(axes) {
            let (side, unit) = self.number(record, column, cell)?;
            item.size.push(
                self.lengths
                    .convert(side, unit)
                    .map_err(|complaint| mixed(record, column, &complaint))?,
            );
        }
        item.weight =
            layout.weight.map(|column| self.weight(record, column)).transpose()?.flatten();
        self.rules.turn(record, &mut item, reading)?;
        item.max_load = self.max_load(record, reading)?;
        // A limit needs weights. But where every limit is 0, any weights give the same packing.
        self.has_weights |= layout.weight.is_some();
        self.has_load_limits |= item.max_load.is_some();
        if self.has_load_limits
            && !self.has_weights
            && !reading.limits_weight
            && item.max_load.is_none_or(Decimal::is_zero)
        {
            item.weight = Some(Decimal::default());
        }
        let count = self.count(record, reading)?;
        Ok(Row {
            line: record.line,
            item,
            quantity: count.unwrap_or(1),
            is_counted: count.is_some(),
            cost: self.cost(record)?,
            material: 0,
        })
    }

    fn weight(&mut self, record: &Record, column: usize) -> Result<Option<Decimal>, Fault> {
        let Some((_, cell)) = record.filled(Some(column)) else { return Ok(None) };
        let (weight, unit) = self.number(record, column, cell)?;
        let weight = self.weights.convert(weight, unit);
        weight.map(Some).map_err(|complaint| mixed(record, column, &complaint))
    }

    /// Nothing may rest on a box that is fragile or not stackable, whatever number it has.
    fn max_load(&mut self, record: &Record, reading: &Reading) -> Result<Option<Decimal>, Fault> {
        let mut max_load = None;
        for &(role, column) in &record.layout.rules {
            let limit = match role {
                Role::Fragile | Role::Stackable => {
                    let answer = self.rules.answer(record, role, column)?;
                    (answer == Some(role == Role::Fragile)).then(Decimal::default)
                }
                Role::MaxLoad if !means_no_limit(record.cell(column)) => {
                    self.weight(record, column)?
                }
                _ => None,
            };
            if limit.is_some() && reading.loads != Loads::Kept {
                return Err(Doubt::NoSupport.fault(record, column, reading));
            }
            max_load =
                max_load.filter(|earlier: &Decimal| earlier.is_zero()).or(limit).or(max_load);
        }
        Ok(max_load)
    }

    fn count(&mut self, record: &Record, reading: &Reading) -> Result<Option<u64>, Fault> {
        let Some((column, cell)) = record.filled(record.layout.quantity) else { return Ok(None) };
        if reading.purpose == Purpose::Stock && means_no_limit(cell) {
            return Ok(None);
        }
        let is_beside = |c: char| c.is_alphabetic() || matches!(c, ' ' | '×');
        let digits = cell.trim_end_matches('.').trim_matches(is_beside);
        let has_word = digits.len() < cell.len()
            && PIECES.has(&word(&cell.replace('×', "x").replacen(digits, "", 1)));
        let count = self.number(record, column, if has_word { digits } else { cell })?.0;
        count.whole().filter(|&count| count <= MAX_QUANTITY).map(Some).ok_or_else(|| {
            record.bad_cell(column, &format!("give a whole number from 0 to {MAX_QUANTITY}"))
        })
    }

    /// A price may have a currency before or after it.
    fn cost(&mut self, record: &Record) -> Result<Option<Decimal>, Fault> {
        let Some((column, cell)) = record.filled(record.layout.cost) else { return Ok(None) };
        let digits = cell
            .trim_matches(|c: char| c.is_alphabetic() || c.is_whitespace() || "$€£¥₹".contains(c));
        Ok(Some(self.number(record, column, digits)?.0))
    }

    fn number(
        &mut self,
        record: &Record,
        column: usize,
        cell: &str,
    ) -> Result<(Decimal, Option<Unit>), Fault> {
        let written = WrittenNumber::new(cell)
            .ok_or_else(|| record.bad_cell(column, "give a number, such as 12 or 0.5"))?;
        let number = self.marks.read(record.line, cell, &written)?;
        let number = number.ok_or_else(|| {
            record.bad_cell(column, "write it with the mark that --decimal names")
        })?;
        Ok((number, written.unit.or(record.layout.headings[column].unit)))
    }
}

fn means_no_limit(cell: &str) -> bool {
    matches!(cell, "-" | "∞") || NO_LIMIT.has(&word(cell))
}

fn mixed(record: &Record, column: usize, complaint: &str) -> Fault {
    Fault::file_at(record.line, format!("{} {complaint}", record.layout.headings[column].shown))
}
