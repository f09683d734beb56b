//! Sizes as people write them in one cell: `720 x 560 x 18 mm`, `30"W x 70"H`, `6′ 3″ (75″)`,
//! `**720**`.

use super::unit::Unit;
use super::written::{MULTIPLICATION_SIGNS, WrittenNumber, is_number};

/// How far a note in another unit may be from the length that it repeats. A sheet of 3/4" is sold
/// as 18 mm.
const MAX_ROUNDING: f64 = 0.06;

/// One of the lengths in a cell.
#[derive(Clone, Debug)]
pub struct WrittenLength {
    /// The number with its unit.
    pub text: String,
    /// The letter after it, in lower case, as in `30"W`.
    pub label: Option<char>,
    value: f64,
    unit: Option<Unit>,
}

impl WrittenLength {
    fn new(text: &str) -> Option<Self> {
        let text = text.trim();
        let (text, label) = match text.strip_suffix(['L', 'W', 'D', 'H', 'T']) {
            Some(rest) if is_number(rest.trim()) => (rest.trim(), text.chars().last()),
            _ => (text, None),
        };
        let number = WrittenNumber::new(text)?;
        let (value, label) =
            (number.any_value()?.to_float(), label.map(|label| label.to_ascii_lowercase()));
        Some(Self { text: text.to_owned(), label, value, unit: number.unit })
    }

    fn give_unit(&mut self, unit: Unit) {
        if self.unit.is_none() {
            (self.text, self.unit) = (format!("{} {unit}", self.text), Some(unit));
        }
    }

    /// The length in micrometres if it has a unit, which is good enough to compare it with the
    /// others of its cell. Beside feet, a bare number is inches.
    pub fn magnitude(&self) -> f64 {
        self.value * self.unit.unwrap_or(Unit::INCH).size()
    }

    fn is_repeated_by(&self, note: &Self) -> bool {
        let is_equal_in = |unit: Unit| {
            let error = (self.value * unit.size() / note.magnitude() - 1.0).abs();
            error <= if note.unit == Some(unit) { 1e-9 } else { MAX_ROUNDING }
        };
        note.unit.is_some()
            && self.unit.map_or_else(|| Unit::lengths().any(is_equal_in), is_equal_in)
    }
}

/// The lengths in a cell, without its notes. Returns `None` if the cell holds anything else, or has a
/// note with some other number.
pub fn lengths(cell: &str) -> Option<Vec<WrittenLength>> {
    let cell = without_emphasis(cell).replace('\\', "");
    let (mut lengths, mut rest) = (Vec::new(), cell.as_str());
    loop {
        let (sides, note) =
            rest.split_once(['(', '[']).map_or((rest, None), |(sides, note)| (sides, Some(note)));
        let first = lengths.len();
        lengths.extend(split(sides)?);
        let Some(note) = note else { break };
        let (note, after) = note.split_once([')', ']'])?;
        apply_note(note.trim(), &mut lengths[first..])?;
        if after.trim().is_empty() {
            break;
        }
        rest = after.trim().strip_prefix(MULTIPLICATION_SIGNS)?;
    }
    // A unit at the end is that of every side, except that `6 x 8'` may mix inches and feet.
    let last = lengths.last()?;
    if let Some(unit) = last.unit.filter(|_| !last.text.ends_with(['\'', '′', '’'])) {
        lengths.iter_mut().for_each(|length| length.give_unit(unit));
    }
    Some(lengths)
}

fn split(sides: &str) -> Option<Vec<WrittenLength>> {
    without_emphasis(sides).split(MULTIPLICATION_SIGNS).map(WrittenLength::new).collect()
}

/// Returns `None` if the note has a number that does not repeat the lengths before it.
fn apply_note(note: &str, lengths: &mut [WrittenLength]) -> Option<()> {
    if let Some(unit) = Unit::named(note).filter(|unit| !unit.is_weight()) {
        lengths.iter_mut().for_each(|length| length.give_unit(unit));
    } else if note.contains(char::is_numeric) {
        let mut repeated = split(note)?;
        let unit = repeated.last()?.unit?;
        repeated.iter_mut().for_each(|length| length.give_unit(unit));
        let mut pairs = lengths.iter().rev().zip(repeated.iter().rev());
        if repeated.len() > lengths.len() || !pairs.all(|(own, note)| own.is_repeated_by(note)) {
            return None;
        }
    }
    Some(())
}

/// Removes Markdown's marks of bold text and of code.
pub fn without_emphasis(cell: &str) -> &str {
    cell.trim().trim_matches(['*', '_', '`']).trim()
}

/// Whether a text has a size such as `2x4` or `720 x 560` anywhere in it.
pub fn mentions_a_size(text: &str) -> bool {
    let is_unit_or_space = |c: char| "mcinft\"'″′” ".contains(c);
    let parts: Vec<_> = text.split(MULTIPLICATION_SIGNS).collect();
    parts.windows(2).any(|pair| {
        pair[0].trim_end_matches(is_unit_or_space).ends_with(char::is_numeric)
            && pair[1].trim_start().starts_with(char::is_numeric)
    })
}

/// Whether one cell holds the sides, perhaps with a thickness or a note.
pub fn holds_a_size(cell: &str, axes: usize) -> bool {
    cell.contains(MULTIPLICATION_SIGNS)
        && lengths(cell)
            .is_some_and(|found| found.len() >= axes.max(2) && (axes > 1 || found.len() == 3))
}
