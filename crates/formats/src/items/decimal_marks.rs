//! Decides from the rest of the file whether `1,234` is a little over one, or over a thousand.

use packline_api::exact::Decimal;

use super::record::Record;
use crate::numbers::WrittenNumber;
use crate::{Cell, DecimalMark, Doubt, ReadError};

/// The evidence about the file's decimal mark in the numbers seen so far.
pub struct DecimalMarks {
    /// The mark that the options name.
    chosen: Option<DecimalMark>,
    /// Whether a point is a decimal point until a number shows otherwise.
    assumes_decimal_point: bool,
    /// The first line with a number that needs a decimal point, and the first that needs a comma.
    point_line: Option<u64>,
    comma_line: Option<u64>,
    /// Whether such a number also had a thousands separator, as in `1,234.5`.
    separates_thousands: bool,
    /// The line and the text of the first number whose point was assumed to be a decimal point.
    first_assumed: Option<(u64, String)>,
}

impl DecimalMarks {
    pub fn new(chosen: Option<DecimalMark>, assumes_decimal_point: bool) -> Self {
        Self {
            chosen,
            assumes_decimal_point,
            point_line: None,
            comma_line: None,
            separates_thousands: false,
            first_assumed: None,
        }
    }

    pub fn observe(&mut self, line: u64, cell: &str) {
        let (first_line, thousands_mark) =
            match WrittenNumber::new(cell).and_then(|number| number.proven_mark()) {
                Some(DecimalMark::Point) => (&mut self.point_line, ','),
                Some(DecimalMark::Comma) => (&mut self.comma_line, '.'),
                None => return,
            };
        first_line.get_or_insert(line);
        self.separates_thousands |= cell.contains(thousands_mark);
    }

    /// Whether more of the file should be observed before this cell is read.
    pub fn needs_more_rows(&self, cell: &str) -> bool {
        let is_ambiguous =
            || WrittenNumber::new(cell).is_some_and(|number| number.unambiguous().is_none());
        self.chosen.is_none()
            && self.point_line.or(self.comma_line).is_none()
            && !self.is_assumed_decimal(cell)
            && is_ambiguous()
    }

    fn is_assumed_decimal(&self, cell: &str) -> bool {
        self.assumes_decimal_point && self.comma_line.is_none() && cell.contains('.')
    }

    /// Returns the cell's value, or `None` if the cell is not a number with the chosen mark.
    pub fn resolve(
        &mut self,
        (record, column): (&Record, usize),
        cell: &str,
        number: &WrittenNumber,
    ) -> Result<Option<Decimal>, ReadError> {
        if let Some(mark) = self.chosen {
            return Ok(number.with_mark(mark));
        }
        if let (Some((assumed_line, assumed_text)), Some(comma_line), None) =
            (&self.first_assumed, self.comma_line, self.point_line)
        {
            let doubt = Doubt::MixedDecimalMarks { text: assumed_text.clone(), comma_line };
            return Err(ReadError::fatal_at(*assumed_line, doubt));
        }
        match (number.unambiguous(), self.point_line, self.comma_line) {
            (Some(plain), ..) => Ok(Some(plain)),
            (_, Some(_), None) if self.separates_thousands || cell.contains('.') => {
                Ok(number.with_point)
            }
            (_, None, Some(_)) if self.separates_thousands || cell.contains(',') => {
                Ok(number.with_comma)
            }
            _ if self.is_assumed_decimal(cell) => {
                self.first_assumed.get_or_insert_with(|| (record.line, cell.to_owned()));
                Ok(number.with_point)
            }
            _ => {
                let [with_point, with_comma] =
                    [number.with_point, number.with_comma].map(Option::unwrap_or_default);
                let cell = Cell { column: record.layout.column(column), text: cell.to_owned() };
                Err(record.fatal_error(Doubt::AmbiguousNumber { cell, with_point, with_comma }))
            }
        }
    }
}
