//! Inches as people write them: `23 1/2"`, `23-1/2`, `¾`, `2' 6"`.

use std::fmt;

use packline_api::exact::Decimal;

use super::unit::Unit;

const MAX_DENOMINATOR: u64 = 128;
const FRACTIONS: [(char, &str); 9] = [
    ('½', "1/2"),
    ('¼', "1/4"),
    ('¾', "3/4"),
    ('⅛', "1/8"),
    ('⅜', "3/8"),
    ('⅝', "5/8"),
    ('⅞', "7/8"),
    ('⅓', "1/3"),
    ('⅔', "2/3"),
];

/// Parses a number with a fraction, or feet with inches. Returns the unit too, if the cell names
/// one.
pub fn parse(cell: &str) -> Option<(Decimal, Option<Unit>)> {
    if !cell.starts_with(char::is_numeric) {
        return None;
    }
    let mut text = cell.to_lowercase().replace("''", "\"").replace('⁄', "/");
    for (sign, fraction) in FRACTIONS.iter().filter(|_| !cell.is_ascii()) {
        text = text.replace(*sign, &format!(" {fraction}"));
    }
    let digits = text.trim_end_matches(|c: char| !c.is_ascii_digit());
    let unit = match text[digits.len()..].trim() {
        "" => None,
        name => Some(Unit::named(name)?),
    };
    let feet = ["'", "′", "’", "feet", "foot", "ft.", "ft"]
        .iter()
        .find_map(|mark| digits.split_once(mark));
    let Some((feet, inches)) = feet else {
        let (numerator, denominator) = parse_fraction(digits)?;
        return Some((Decimal::from(numerator).scaled(1, denominator), unit));
    };
    let inches = inches.trim_start_matches(is_part_separator);
    let (numerator, denominator) = parse_fraction(inches).or_else(|| parse_decimals(inches))?;
    if numerator >= 12 * denominator || unit.is_some_and(|unit| unit != Unit::INCH) {
        return None;
    }
    let numerator = parse_integer(feet)? * 12 * denominator + numerator;
    Some((Decimal::from(numerator).scaled(1, denominator), Some(Unit::INCH)))
}

fn is_part_separator(c: char) -> bool {
    c.is_whitespace() || matches!(c, '-' | '–')
}

/// Accepts at most seven digits, so that no product of such numbers overflows.
fn parse_integer(text: &str) -> Option<u64> {
    let text = text.trim();
    text.parse().ok().filter(|_| text.len() <= 7 && !text.starts_with('+'))
}

/// Returns a numerator and a denominator: 47 and 2 for `23 1/2`. It refuses `11/2` and `600/400`,
/// which are more likely mistakes, but accepts `5/4` or `8/4`, as sawn timber is sold.
fn parse_fraction(text: &str) -> Option<(u64, u64)> {
    let (before, denominator) = text.split_once('/')?;
    let (whole, numerator) = before.trim().rsplit_once(is_part_separator).unwrap_or(("0", before));
    let whole = parse_integer(whole.trim_end_matches(is_part_separator))?;
    let (numerator, denominator) = (parse_integer(numerator)?, parse_integer(denominator)?);
    let is_common_denominator =
        denominator == 3 || (denominator.is_power_of_two() && denominator <= MAX_DENOMINATOR);
    let is_quarters = whole == 0 && denominator == 4 && numerator <= 16;
    (is_common_denominator && (numerator < denominator || is_quarters))
        .then(|| (whole * denominator + numerator, denominator))
}

fn parse_decimals(text: &str) -> Option<(u64, u64)> {
    let (whole, decimals) = text.split_once(['.', ',']).unwrap_or((text, "0"));
    let (whole, numerator) = (parse_integer(whole)?, parse_integer(decimals)?);
    let denominator = 10u64.pow(decimals.trim().len() as u32);
    Some((whole * denominator + numerator, denominator))
}

/// Rejoins a length that was split into several cells at its spaces, such as `23 1/2` or `2' 6"`.
pub fn join_parts(cells: &mut Vec<String>) {
    cells.dedup_by(|next, first| {
        let joined = format!("{first} {next}");
        parse(&joined).map(|_| *first = joined).is_some()
    });
}

/// Prints as `23 1/2"`, or with decimals if no fraction of a tape measure is exact.
pub struct Inches(pub Decimal);

impl fmt::Display for Inches {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(parts) = self.0.scaled(MAX_DENOMINATOR, 1).whole() else {
            return write!(f, "{}\"", self.0);
        };
        let (whole, numerator) = (parts / MAX_DENOMINATOR, parts % MAX_DENOMINATOR);
        let common_divisor = 1 << (numerator | MAX_DENOMINATOR).trailing_zeros();
        match (whole, numerator / common_divisor, MAX_DENOMINATOR / common_divisor) {
            (whole, 0, _) => write!(f, "{whole}\""),
            (0, numerator, denominator) => write!(f, "{numerator}/{denominator}\""),
            (whole, numerator, denominator) => write!(f, "{whole} {numerator}/{denominator}\""),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_is_exact() {
        for (cells, value) in [
            (
                &["23 1/2\"", "23-1/2", "23 - 1/2 in", "23½", "23 ½”", "23 1⁄2''", "1' 11 1/2\""][..],
                "23.5",
            ),
            (
                &[
                    "2' 6\"",
                    "2'6\"",
                    "2'-6\"",
                    "2′ 6″",
                    "2 ft 6 in",
                    "2ft. 6in.",
                    "2’6",
                    "2' 6.0\"",
                ],
                "30",
            ),
            (&["¾", "3/4\"", "0 3/4", "0' 3/4\""], "0.75"),
            (&["5/4"], "1.25"),
            (&["95 127/128"], "95.9921875"),
        ] {
            for cell in cells {
                assert_eq!(parse(cell).map(|(number, _)| number), value.parse().ok(), "{cell}");
            }
        }
        for cell in [
            "1/0", "11/2", "600/400", "1 3/2", "3/4/2025", "12/25", "2' 13\"", "2' 6 mm", "1-2",
            "1/",
        ] {
            assert_eq!(parse(cell), None, "{cell}");
        }
    }

    #[test]
    fn what_is_printed_reads_back() {
        let printed =
            ["30", "0.125", "23.5", "1.1"].map(|text| Inches(text.parse().unwrap()).to_string());
        assert_eq!(printed, ["30\"", "1/8\"", "23 1/2\"", "1.1\""]);
        for parts in (1..20_000).filter(|parts| parts % MAX_DENOMINATOR != 0) {
            let number = Decimal::from(parts).scaled(1, MAX_DENOMINATOR);
            assert_eq!(parse(&Inches(number).to_string()), Some((number, Some(Unit::INCH))));
        }
    }
}
