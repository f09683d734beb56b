//! Turns the cells of a record into an item with its quantity.

use packline_api::exact::Decimal;
use packline_api::{ItemRequest, StockRequest};

use super::Row;
use super::decimal_marks::DecimalMarks;
use super::record::Record;
use super::rule_columns::RuleColumns;
use super::unit_converter::UnitConverter;
use crate::columns::vocabulary::{Words, normalize};
use crate::numbers::size_cell::{count_in_name, without_emphasis};
use crate::numbers::{WrittenNumber, is_inch_notation, is_number};
use crate::{Doubt, LoadLimits, Measure, Purpose, ReadError, ReadOptions, Role, Unit};

const MAX_QUANTITY: u64 = 1_000_000;
/// Words that may stand beside a quantity, as in `2 pcs` and `2x`.
const PIECES: Words = Words("x pc pcs piece pieces ea each off st stk stck stuck");
const NO_LIMIT: Words = Words("unlimited inf infinite none na");

pub struct RowParser {
    pub decimal_marks: DecimalMarks,
    pub lengths: UnitConverter,
    pub weights: UnitConverter,
    pub rules: RuleColumns,
    /// Whether some side was written with a fraction, or with the mark of inches or feet.
    pub has_inch_notation: bool,
    /// Whether some row so far had a column of weights.
    has_weights: bool,
    /// Whether some row so far had a limit on its load.
    has_load_limits: bool,
}

impl RowParser {
    pub fn new(options: &ReadOptions, assumes_decimal_point: bool) -> Self {
        let mut lengths = UnitConverter::new(Measure::Length, options.unit, options.expected_unit);
        lengths.has_inches |= options.purpose == Purpose::Stock;
        Self {
            decimal_marks: DecimalMarks::new(options.decimal, assumes_decimal_point),
            lengths,
            weights: UnitConverter::new(
                Measure::Weight,
                options.weight_unit,
                options.expected_weight_unit,
            ),
            rules: RuleColumns::default(),
            has_inch_notation: false,
            has_weights: false,
            has_load_limits: false,
        }
    }

    /// Looks at one of the first rows, before any row is parsed.
    pub fn observe(&mut self, record: &Record, axes: usize) {
        self.rules.observe(record);
        self.has_weights |= record.layout.weight.is_some();
        for (_, side) in record.sides(axes) {
            let Some(written) = WrittenNumber::new(side) else { continue };
            self.lengths.has_inches |=
                written.unit.map_or(is_inch_notation(side), |unit| unit == Unit::INCH);
            self.has_inch_notation |= is_inch_notation(side);
        }
    }

    /// Returns any fatal error that this row's rule columns would cause later, so that the
    /// error is reported before anything is placed.
    pub fn check_rules(&mut self, record: &Record, options: &ReadOptions) -> Result<(), ReadError> {
        let mut checked = self.rules.apply_rotation(
            record,
            &mut ItemRequest { size: vec![Decimal::default(); options.axes], ..Default::default() },
            options,
        );
        if options.load_limits != LoadLimits::Enforced {
            checked = checked.and(self.parse_max_load(record, options).map(drop));
        }
        checked.or_else(
            |error| if matches!(error, ReadError::Row { .. }) { Ok(()) } else { Err(error) },
        )
    }

    /// Parses a record. The caller fills in the row's material.
    pub fn parse(&mut self, record: &Record, options: &ReadOptions) -> Result<Row, ReadError> {
        let (layout, axes) = (&record.layout, options.axes);
        let mut item = ItemRequest {
            id: record.nonempty_cell(layout.id).map(|(_, id)| id.into()),
            group: record.nonempty_cell(layout.group).map(|(_, group)| group.into()),
            ..Default::default()
        };
        if layout.sides.len() != axes && record.sides(axes).count() != axes {
            return Err(record.bad_cell_error(layout.sides[0], &format!("give {axes} sides")));
        }
        for (column, cell) in record.sides(axes) {
            let unit = layout.headings[column].unit;
            if let Some(whole) = plain_whole(cell).filter(|_| self.lengths.leaves_unchanged(unit)) {
                item.size.push(whole.into());
                continue;
            }
            let side = self.parse_number(record, column, cell)?;
            item.size.push(self.lengths.convert(side, record, column)?);
        }
        item.weight =
            layout.weight.map(|column| self.parse_weight(record, column)).transpose()?.flatten();
        self.rules.apply_rotation(record, &mut item, options)?;
        item.max_load = self.parse_max_load(record, options)?;
        // The packer needs weights whenever items limit their loads. If every limit is 0, any
        // weights give the same packing, so missing weights become 0.
        self.has_weights |= layout.weight.is_some();
        self.has_load_limits |= item.max_load.is_some();
        if self.has_load_limits
            && !self.has_weights
            && !options.has_max_weight
            && item.max_load.is_none_or(Decimal::is_zero)
        {
            item.weight = Some(Decimal::default());
        }
        let quantity = self.parse_quantity(record, options)?;
        let stock = match options.purpose {
            Purpose::Stock if quantity != Some(0) => {
                Some(self.parse_stock(record, &item, quantity)?.into())
            }
            _ => None,
        };
        Ok(Row { line: record.line, item, quantity: quantity.unwrap_or(1), stock, material: 0 })
    }

    fn parse_stock(
        &mut self,
        record: &Record,
        item: &ItemRequest,
        count: Option<u64>,
    ) -> Result<StockRequest, ReadError> {
        let layout = &record.layout;
        let mut weight_in = |column: Option<usize>| {
            let column = column.filter(|&column| !means_no_limit(record.cell(column)));
            column.map_or(Ok(None), |column| self.parse_weight(record, column))
        };
        let (max_weight, tare) = (weight_in(layout.max_weight)?, weight_in(layout.tare)?);
        let trim = record.nonempty_cell(layout.trim).map(|(column, cell)| {
            let trim = self.parse_number(record, column, cell)?;
            self.lengths.convert(trim, record, column)
        });
        Ok(StockRequest {
            id: item.id.clone(),
            size: item.size.clone(),
            count: count.map(Decimal::from),
            trim: trim.transpose()?,
            cost: self.parse_cost(record)?,
            max_weight,
            tare,
            _non_exhaustive: (),
        })
    }

    fn parse_weight(
        &mut self,
        record: &Record,
        column: usize,
    ) -> Result<Option<Decimal>, ReadError> {
        let Some((_, cell)) = record.nonempty_cell(Some(column)) else { return Ok(None) };
        let weight = self.parse_number(record, column, cell)?;
        self.weights.convert(weight, record, column).map(Some)
    }

    /// Returns the most weight that may rest on the box. It is 0 for a box that is fragile or not
    /// stackable, whatever its column of loads says.
    fn parse_max_load(
        &mut self,
        record: &Record,
        options: &ReadOptions,
    ) -> Result<Option<Decimal>, ReadError> {
        let mut max_load = None;
        for &(role, column) in &record.layout.rules {
            let limit = match role {
                Role::Fragile | Role::Stackable => {
                    let answer = self.rules.yes_or_no(record, role, column)?;
                    (answer == Some(role == Role::Fragile)).then(Decimal::default)
                }
                Role::MaxLoad if !means_no_limit(record.cell(column)) => {
                    self.parse_weight(record, column)?
                }
                _ => None,
            };
            if limit.is_some() && options.load_limits != LoadLimits::Enforced {
                return Err(
                    record.fatal_error(unenforced_load_limit(record, role, column, options))
                );
            }
            max_load =
                max_load.filter(|earlier: &Decimal| earlier.is_zero()).or(limit).or(max_load);
        }
        Ok(max_load)
    }

    fn parse_quantity(
        &mut self,
        record: &Record,
        options: &ReadOptions,
    ) -> Result<Option<u64>, ReadError> {
        let Some((column, cell)) = record.nonempty_cell(record.layout.quantity) else {
            return Ok(None);
        };
        if let Some(count @ ..=MAX_QUANTITY) = plain_whole(cell) {
            return Ok(Some(count));
        }
        if options.purpose == Purpose::Stock && means_no_limit(cell) {
            return Ok(None);
        }
        let cell = without_emphasis(cell);
        if Some(column) == record.layout.id && !is_number(cell) {
            return Ok(count_in_name(cell));
        }
        let count = self.parse_number(record, column, number_of_pieces(cell).unwrap_or(cell))?.0;
        count.whole().filter(|&count| count <= MAX_QUANTITY).map(Some).ok_or_else(|| {
            record.bad_cell_error(column, &format!("give a whole number from 0 to {MAX_QUANTITY}"))
        })
    }

    fn parse_cost(&mut self, record: &Record) -> Result<Option<Decimal>, ReadError> {
        let Some((column, cell)) = record.nonempty_cell(record.layout.cost) else {
            return Ok(None);
        };
        Ok(Some(self.parse_number(record, column, without_currency(cell))?.0))
    }

    fn parse_number(
        &mut self,
        record: &Record,
        column: usize,
        cell: &str,
    ) -> Result<(Decimal, Option<Unit>), ReadError> {
        let written = WrittenNumber::new(cell)
            .ok_or_else(|| record.bad_cell_error(column, "give a number, such as 12 or 0.5"))?;
        let number = self.decimal_marks.resolve((record, column), cell, &written)?;
        let number = number.ok_or_else(|| {
            ReadError::row(record.line, Doubt::WrongDecimalMark(record.cell_for_doubt(column)))
        })?;
        Ok((number, written.unit.or(record.layout.headings[column].unit)))
    }
}

/// The fast path for most cells of a long list, which are only digits.
fn plain_whole(cell: &str) -> Option<u64> {
    cell.parse().ok()
}

/// The number in a cell such as `2 pcs` or `2x`.
pub fn number_of_pieces(cell: &str) -> Option<&str> {
    let cell = without_emphasis(cell);
    let is_letter_or_times = |c: char| c.is_alphabetic() || matches!(c, ' ' | '×');
    let digits = cell.trim_end_matches('.').trim_matches(is_letter_or_times);
    let has_word_for_pieces = digits.len() < cell.len()
        && PIECES.contains(&normalize(&cell.replace('×', "x").replacen(digits, "", 1)));
    has_word_for_pieces.then_some(digits)
}

/// A price may have a currency before or after it.
pub fn without_currency(cell: &str) -> &str {
    cell.trim_matches(|c: char| c.is_alphabetic() || c.is_whitespace() || "$€£¥₹".contains(c))
}

fn means_no_limit(cell: &str) -> bool {
    matches!(cell, "-" | "∞") || NO_LIMIT.contains(&normalize(cell))
}

/// Says why the packing cannot enforce the limit on loads in this column.
fn unenforced_load_limit(
    record: &Record,
    role: Role,
    column: usize,
    options: &ReadOptions,
) -> Doubt {
    let cell = record.cell_for_doubt(column);
    if role == Role::MaxLoad && record.layout.weight.is_none() {
        Doubt::LoadLimitWithoutWeights(cell)
    } else if options.load_limits == LoadLimits::NeedSupport {
        Doubt::LoadLimitWithoutSupport(cell)
    } else {
        Doubt::UnusableLoadLimit(cell)
    }
}
