//! Keeps all of a file's lengths, or all of its weights, in one unit.

use packline_api::exact::Decimal;

use super::record::Record;
use crate::{Doubt, Measure, ReadError, Unit};

pub struct UnitConverter {
    measure: Measure,
    target: Option<Unit>,
    first_seen: Option<Unit>,
    /// Whether feet are turned into inches, as they are in a file that has both.
    pub has_inches: bool,
}

impl UnitConverter {
    /// Without a `target`, the file's units must agree with each other and with `expected`.
    pub fn new(measure: Measure, target: Option<Unit>, expected: Option<Unit>) -> Self {
        Self { measure, target, first_seen: expected, has_inches: expected == Some(Unit::INCH) }
    }

    /// The unit of the converted numbers, if any was named.
    pub fn unit(&self) -> Option<Unit> {
        self.target.or(self.first_seen)
    }

    /// Whether [`Self::convert`] would do nothing to a number in this unit.
    pub fn leaves_unchanged(&self, unit: Option<Unit>) -> bool {
        unit.is_none_or(|unit| {
            self.first_seen == Some(unit) && self.unit() == Some(unit) && unit != Unit::FOOT
        })
    }

    /// Converts a number from the given column of `record`. A number with no unit is unchanged.
    pub fn convert(
        &mut self,
        (number, unit): (Decimal, Option<Unit>),
        record: &Record,
        column: usize,
    ) -> Result<Decimal, ReadError> {
        let Some(unit) = unit else { return Ok(number) };
        self.has_inches |= unit == Unit::INCH;
        let working = if self.has_inches { unit.working_unit() } else { unit };
        let (measure, earlier) = (self.measure, *self.first_seen.get_or_insert(working));
        if self.target.is_none() && earlier != working {
            let column = record.layout.column(column);
            return Err(record.fatal_error(Doubt::MixedUnits { column, measure, unit, earlier }));
        }
        let target = self.target.unwrap_or(working);
        if unit == target {
            return Ok(number);
        }
        unit.convert(number, target).ok_or_else(|| {
            let column = record.layout.column(column);
            record.fatal_error(Doubt::InconvertibleUnit { column, measure, unit, target })
        })
    }
}
