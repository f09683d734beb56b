//! Numbers as people write them: `12.5`, `12,5`, `1 234,5`, `1,234.5`, `~ 12 mm`, `12 1/2"`.

use packline_api::exact::Decimal;

use super::inches;
use super::unit::Unit;

/// The signs that may stand between the sides of a size in one cell. The last two are Cyrillic.
pub const MULTIPLICATION_SIGNS: [char; 6] = ['x', 'X', '×', '*', '\u{445}', '\u{425}'];

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display, strum::EnumString)]
#[strum(serialize_all = "lowercase")]
pub enum DecimalMark {
    /// 1,234.5
    Point,
    /// 1.234,5
    Comma,
}

impl DecimalMark {
    /// The decimal mark, and the mark between thousands that goes with it.
    fn characters(self) -> (char, char) {
        match self {
            Self::Point => ('.', ','),
            Self::Comma => (',', '.'),
        }
    }
}

/// The two values that a cell may have: one if the decimal mark is a point, and one if it is a
/// comma. At least one of them is `Some`.
#[derive(Clone, Copy, Debug)]
pub struct WrittenNumber {
    pub with_point: Option<Decimal>,
    pub with_comma: Option<Decimal>,
    pub unit: Option<Unit>,
}

impl WrittenNumber {
    pub fn new(cell: &str) -> Option<Self> {
        if let Some(simple) = Self::parse_simple(cell) {
            return Some(simple);
        }
        // SketchUp marks a rounded length with a tilde.
        let cell = cell.trim_start_matches(['~', '≈']).trim_start();
        Self::parse_decimal(cell).or_else(|| {
            let (number, unit) = inches::parse(cell)?;
            Some(Self { with_point: Some(number), with_comma: Some(number), unit })
        })
    }

    /// The fast path for the common case: a few digits, perhaps on both sides of one point or comma,
    /// and perhaps a unit. It does not apply if exactly three digits follow the mark, which could then
    /// separate thousands.
    fn parse_simple(cell: &str) -> Option<Self> {
        let (mut digits, mut mark, mut end) = (0_u32, None, 0);
        for byte in cell.bytes() {
            match byte {
                b'0'..=b'9' => {
                    digits = digits.checked_mul(10)?.checked_add((byte - b'0').into())?
                }
                b'.' | b',' if mark.is_none() && end > 0 => mark = Some((byte, end)),
                _ => break,
            }
            end += 1;
        }
        let places = mark.map(|(_, offset)| end - offset - 1);
        if end == 0 || matches!(places, Some(0 | 3 | 10..)) {
            return None;
        }
        let unit = match &cell[end..] {
            "" => None,
            name => Some(Unit::named(name.trim_ascii_start())?),
        };
        let number = Decimal::new(digits.into(), -(places.unwrap_or(0) as i32));
        let with = |wanted| mark.is_none_or(|(mark, _)| mark == wanted).then_some(number);
        Some(Self { with_point: with(b'.'), with_comma: with(b','), unit })
    }

    fn parse_decimal(cell: &str) -> Option<Self> {
        let digits = cell.trim_end_matches(|c: char| !c.is_ascii_digit());
        let unit = match cell[digits.len()..].trim() {
            "" | "." => None,
            name => Some(Unit::named(name)?),
        };
        let [with_point, with_comma] =
            [DecimalMark::Point, DecimalMark::Comma].map(|mark| parse_with_mark(digits, mark));
        with_point.or(with_comma).map(|_| Self { with_point, with_comma, unit })
    }

    pub fn with_mark(&self, mark: DecimalMark) -> Option<Decimal> {
        match mark {
            DecimalMark::Point => self.with_point,
            DecimalMark::Comma => self.with_comma,
        }
    }

    /// Either of the cell's values, which is good enough for a guess.
    pub fn any_value(&self) -> Option<Decimal> {
        self.with_point.or(self.with_comma)
    }

    /// The decimal mark, if only one of the two marks makes the cell a number.
    pub fn proven_mark(&self) -> Option<DecimalMark> {
        match (self.with_point, self.with_comma) {
            (Some(_), None) => Some(DecimalMark::Point),
            (None, Some(_)) => Some(DecimalMark::Comma),
            _ => None,
        }
    }

    /// The number, unless it has two readings, as `1,234` has.
    pub fn unambiguous(&self) -> Option<Decimal> {
        let is_clear = self.proven_mark().is_some() || self.with_point == self.with_comma;
        self.any_value().filter(|_| is_clear)
    }
}

pub fn is_number(cell: &str) -> bool {
    WrittenNumber::new(cell).is_some()
}

/// Whether a length is written with a fraction, or with the mark of inches or feet.
pub fn is_inch_notation(length: &str) -> bool {
    length
        .contains(|c: char| matches!(c, '/' | '⁄' | '¼'..='¾' | '⅓'..='⅞' | '"' | '″' | '”' | '′'))
        || length.ends_with('\'')
}

/// A length in a setting, with its unit if it has one.
#[derive(Clone, Copy, Debug)]
pub struct Length {
    pub number: Decimal,
    pub unit: Option<Unit>,
    pub is_inch_notation: bool,
}

impl std::str::FromStr for Length {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let written = WrittenNumber::new(text.trim()).filter(|_| !text.contains(','));
        let written = written.filter(|written| !written.unit.is_some_and(Unit::is_weight));
        let length = written.and_then(|WrittenNumber { with_point, unit, .. }| {
            Some(Self { number: with_point?, unit, is_inch_notation: is_inch_notation(text) })
        });
        length.ok_or("give a length such as 3, 0.5, 3mm or 1/8")
    }
}

fn parse_with_mark(text: &str, mark: DecimalMark) -> Option<Decimal> {
    let (decimal, thousands) = mark.characters();
    let (whole, fraction) = text.split_once(decimal).unwrap_or((text, ""));
    let separates_thousands = |c: char| {
        c == thousands || matches!(c, ' ' | '\u{a0}' | '\u{202f}' | '\u{2009}' | '\'' | '’')
    };
    if let Some((first, groups)) = whole.split_once(separates_thousands) {
        let first = first.trim_start_matches(['-', '+']);
        let is_group =
            |group: &str| group.len() == 3 && group.bytes().all(|byte| byte.is_ascii_digit());
        if !(1..=3).contains(&first.len())
            || first.starts_with('0')
            || !groups.split(separates_thousands).all(is_group)
        {
            return None;
        }
    }
    let point = if text.contains(decimal) { "." } else { "" };
    [&whole.replace(separates_thousands, ""), point, fraction].concat().parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_with_one_reading_is_read() {
        for (cells, value) in [
            (
                &["1234.5", "1234,5", "1,234.5", "1.234,5", "1 234,5", "1'234.5", "1,2345E+03"][..],
                "1234.5",
            ),
            (
                &["1,234,567", "1.234.567", "1\u{a0}234\u{a0}567", "1234567 mm", "1234567\""],
                "1234567",
            ),
            (&["0,125", "0.125", ".125", ",125"], "0.125"),
            (&["-1234,567"], "-1234.567"),
        ] {
            for cell in cells {
                assert_eq!(
                    WrittenNumber::new(cell).and_then(|cell| cell.unambiguous()),
                    value.parse().ok(),
                    "{cell}"
                );
            }
        }
    }

    #[test]
    fn other_cells_are_ambiguous_or_are_not_numbers() {
        for cell in ["1,234", "1.234", "100,200"] {
            assert_eq!(WrittenNumber::new(cell).unwrap().unambiguous(), None, "{cell}");
        }
        for cell in ["", "-", "n/a", "NaN", "1,2,3", "1.2.3", "12 5", "5%", "5 apples", "ca. 5"] {
            assert!(!is_number(cell), "{cell}");
        }
    }

    #[test]
    fn the_fast_path_agrees_with_the_full_parser() {
        let (mut random, mut fast_cells) = (fastrand::Rng::with_seed(0), 0);
        for _ in 0..20_000 {
            let cell: String = (0..random.usize(1..12))
                .flat_map(|_| random.choice("0011259.,é m".chars().collect::<Vec<_>>()))
                .collect();
            let values =
                |number: WrittenNumber| (number.with_point, number.with_comma, number.unit);
            if let Some(number) = WrittenNumber::parse_simple(&cell) {
                assert_eq!(
                    Some(values(number)),
                    WrittenNumber::parse_decimal(&cell).map(values),
                    "{cell}"
                );
                fast_cells += 1;
            }
        }
        assert!(fast_cells > 1000, "{fast_cells}");
    }
}
