//! Whether `1,234` is a little over one or over a thousand, judged by the rest of the file.

use packline_api::exact::Decimal;

use super::number::WrittenNumber;
use super::{DecimalMark, Fault, quoted};

/// What the numbers seen so far prove.
pub struct Marks {
    /// What `--decimal` says.
    chosen: Option<DecimalMark>,
    /// Whether a point is a decimal point until shown otherwise. Files with semicolons tend to come
    /// from countries where a point separates thousands.
    trusts_points: bool,
    /// The first line with a number that only makes sense with this decimal mark.
    point: Option<u64>,
    comma: Option<u64>,
    /// Whether such a number also had a thousands separator, as in `1,234.5`.
    separates_thousands: bool,
    /// The first number whose point was assumed to be a decimal point.
    trusted: Option<(u64, String)>,
}

impl Marks {
    pub fn new(chosen: Option<DecimalMark>, trusts_points: bool) -> Self {
        Self {
            chosen,
            trusts_points,
            point: None,
            comma: None,
            separates_thousands: false,
            trusted: None,
        }
    }

    pub fn observe(&mut self, line: u64, cell: &str) {
        let (proof, thousands) = match WrittenNumber::new(cell).and_then(|number| number.proves()) {
            Some(DecimalMark::Point) => (&mut self.point, ','),
            Some(DecimalMark::Comma) => (&mut self.comma, '.'),
            None => return,
        };
        proof.get_or_insert(line);
        self.separates_thousands |= cell.contains(thousands);
    }

    /// Whether more of the file should be observed before this cell is read.
    pub fn needs_proof(&self, cell: &str) -> bool {
        let is_ambiguous =
            || WrittenNumber::new(cell).is_some_and(|number| number.unambiguous().is_none());
        self.chosen.is_none()
            && self.point.or(self.comma).is_none()
            && !self.is_trusted(cell)
            && is_ambiguous()
    }

    fn is_trusted(&self, cell: &str) -> bool {
        self.trusts_points && self.comma.is_none() && cell.contains('.')
    }

    /// The number, or `None` if it is not one under the chosen mark.
    pub fn read(
        &mut self,
        line: u64,
        cell: &str,
        number: &WrittenNumber,
    ) -> Result<Option<Decimal>, Fault> {
        if let Some(mark) = self.chosen {
            return Ok(number.under(mark));
        }
        if let (Some((trusted_line, trusted)), Some(comma), None) =
            (&self.trusted, self.comma, self.point)
        {
            let doubt = format!(
                "{} was read as a decimal, but line {comma} has a decimal comma",
                quoted(trusted)
            );
            return Err(ambiguous(*trusted_line, &doubt));
        }
        match (number.unambiguous(), self.point, self.comma) {
            (Some(plain), ..) => Ok(Some(plain)),
            (_, Some(_), None) if self.separates_thousands || cell.contains('.') => {
                Ok(number.with_point)
            }
            (_, None, Some(_)) if self.separates_thousands || cell.contains(',') => {
                Ok(number.with_comma)
            }
            _ if self.is_trusted(cell) => {
                self.trusted.get_or_insert_with(|| (line, cell.to_owned()));
                Ok(number.with_point)
            }
            _ => {
                let [point, comma] =
                    [number.with_point, number.with_comma].map(Option::unwrap_or_default);
                Err(ambiguous(
                    line,
                    &format!("{} is ambiguous, and may be {point} or {comma}", quoted(cell)),
                ))
            }
        }
    }
}

fn ambiguous(line: u64, doubt: &str) -> Fault {
    Fault::file_at(
        line,
        format!(
            "{doubt}: say how decimals are written, with `--decimal point` or `--decimal comma`"
        ),
    )
}
