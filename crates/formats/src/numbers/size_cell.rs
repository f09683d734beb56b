//! Sizes as people write them in one cell: `720 x 560 x 18 mm`, `30"W x 70"H`, `6′ 3″ (75″)`,
//! `**720**`.

use super::unit::Unit;
use super::written::{MULTIPLICATION_SIGNS, WrittenNumber, is_number};
use crate::csv::trim;

/// How far a note in another unit may be from the length that it repeats. A sheet of 3/4" is sold
/// as 18 mm.
const MAX_ROUNDING: f64 = 0.06;

const SIDE_ADJECTIVES: [(&str, char); 6] =
    [("long", 'l'), ("wide", 'w'), ("deep", 'd'), ("high", 'h'), ("tall", 'h'), ("thick", 't')];
const SPELLINGS: [(&str, &str); 5] =
    [("\\", ""), (" by ", " x "), ("&times;", "x"), ("&quot;", "\""), ("<br>", ", ")];
const SIDE_LETTERS: [char; 5] = ['L', 'W', 'D', 'H', 'T'];
/// A larger number in a name is not taken for a count.
const MAX_COUNT_IN_A_NAME: u64 = 999;

/// One of the lengths in a cell.
#[derive(Clone, Debug)]
pub struct WrittenLength {
    /// The number with its unit.
    pub text: String,
    /// The side that the letter or the word beside it names, as in `30"W` and `30" wide`.
    pub label: Option<char>,
    value: f64,
    unit: Option<Unit>,
}

impl WrittenLength {
    fn new(text: &str) -> Option<Self> {
        let text = text.trim();
        let after_letter =
            text.strip_prefix(SIDE_LETTERS).map(|rest| rest.trim_start_matches([':', '=', ' ']));
        let (text, label) = match (after_letter, text.strip_suffix(SIDE_LETTERS)) {
            (Some(rest), _) if is_number(rest) => (rest, text.chars().next()),
            (_, Some(rest)) if is_number(rest.trim()) => (rest.trim(), text.chars().last()),
            _ if is_number(text) => (text, None),
            _ => without_words(text)?,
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

/// Splits the words from a length such as `340 mm, both ends tapped`. The length needs a unit, or
/// else the first word could be a unit that is not known.
fn without_words(text: &str) -> Option<(&str, Option<char>)> {
    let digits_end = text.char_indices().rfind(|(_, c)| c.is_numeric())?.0;
    let gaps = text[digits_end..].match_indices([' ', ',']).take(2);
    gaps.map(|(gap, _)| text.split_at(digits_end + gap)).find_map(|(length, words)| {
        let word = words.trim_start_matches([' ', ',']);
        let label = SIDE_ADJECTIVES.iter().find(|(known, _)| known.eq_ignore_ascii_case(word));
        let is_whole = WrittenNumber::new(length)?.unit.is_some() || label.is_some();
        is_whole.then_some((length, label.map(|&(_, letter)| letter)))
    })
}

/// The lengths in a cell, without its notes. Returns `None` if the cell holds anything else, or has a
/// note with some other number.
pub fn lengths(cell: &str) -> Option<Vec<WrittenLength>> {
    let mut cell = without_emphasis(cell).to_owned();
    for (spelling, plain) in SPELLINGS {
        if cell.contains(spelling) {
            cell = cell.replace(spelling, plain);
        }
    }
    // A note with a number may be set off in other ways than by brackets.
    if let Some((sides, note)) = cell.split_once(" / ").or_else(|| cell.split_once(", "))
        && !sides.contains(['(', '['])
        && WrittenLength::new(note).is_some_and(|length| length.unit.is_some())
    {
        cell = format!("{sides} ({note})");
    }
    // `2x4 @ 30"` is a cross-section and a length, but `4 @ 30"` is a count and a length.
    if let Some((section, length)) = cell.split_once('@')
        && mentions_a_size(section)
        && WrittenLength::new(length)?.unit.is_some()
    {
        cell = format!("{section}x{length}");
    }
    let (mut lengths, mut rest, mut thickness) = (Vec::new(), cell.as_str(), None);
    loop {
        let (sides, note) =
            rest.split_once(['(', '[']).map_or((rest, None), |(sides, note)| (sides, Some(note)));
        let first = lengths.len();
        lengths.extend(split(sides)?);
        let Some(note) = note else { break };
        let (note, after) = note.split_once([')', ']'])?;
        if apply_note(note.trim(), &mut lengths[first..]).is_none() {
            thickness = Some(thickness_in_note(note, &lengths)?);
        }
        if after.trim().is_empty() {
            break;
        }
        rest = after.trim().strip_prefix(MULTIPLICATION_SIGNS)?;
    }
    // By itself, a letter and a number are more likely a name, such as the window `W1`.
    if lengths.len() == 1 && cell.starts_with(SIDE_LETTERS) {
        return None;
    }
    // A unit at the end is that of every side, except that `6 x 8'` may mix inches and feet.
    let last = lengths.last()?;
    if let Some(unit) = last.unit.filter(|_| !last.text.ends_with(['\'', '′', '’'])) {
        lengths.iter_mut().for_each(|length| length.give_unit(unit));
    }
    lengths.extend(thickness);
    Some(lengths)
}

/// The thickness in a note after two sides, as in `720 x 560 (18 mm)`.
fn thickness_in_note(note: &str, sides: &[WrittenLength]) -> Option<WrittenLength> {
    let length = WrittenNumber::new(note.trim().trim_end_matches(" thick"))
        .filter(|number| number.unit.is_some_and(|unit| !unit.is_weight()))
        .and(WrittenLength::new(note))?;
    let is_thinner = |side: &WrittenLength| {
        side.unit
            .or(length.unit)
            .is_some_and(|unit| 4.0 * length.magnitude() <= side.value * unit.size())
    };
    (sides.len() == 2 && sides.iter().all(is_thinner)).then_some(length)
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
    trim(trim(cell).trim_matches(['*', '_', '`']))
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

/// The count in a name such as `Side (x2)` or `2× side`.
pub fn count_in_name(name: &str) -> Option<u64> {
    let words: Vec<_> = name.split([' ', '(', ')', '[', ']', '*']).collect();
    let count = |position: usize| {
        let word = words[position];
        let digits = word
            .strip_prefix(MULTIPLICATION_SIGNS)
            .or_else(|| word.strip_suffix(MULTIPLICATION_SIGNS))?;
        // Beside another number it is part of a size, as in `M4 x12` and `2x 4`.
        let is_by_a_number = match word.starts_with(MULTIPLICATION_SIGNS) {
            true => position > 0 && words[position - 1].ends_with(char::is_numeric),
            false => words.get(position + 1).is_some_and(|next| next.starts_with(char::is_numeric)),
        };
        digits.parse().ok().filter(|&count| count <= MAX_COUNT_IN_A_NAME && !is_by_a_number)
    };
    (0..words.len()).find_map(count)
}

/// Whether one cell holds the sides, perhaps with a thickness or a note.
pub fn holds_a_size(cell: &str, axes: usize) -> bool {
    cell.contains(MULTIPLICATION_SIGNS)
        && lengths(cell)
            .is_some_and(|found| found.len() >= axes.max(2) && (axes > 1 || found.len() == 3))
}
