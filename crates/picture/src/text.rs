//! Words and numbers as they appear in a picture.

use std::fmt;

/// Returns the name of an item or a job: its id, or else its index.
pub fn name(id: Option<&str>, index: u64) -> String {
    id.map_or_else(|| format!("#{index}"), xml_safe)
}

/// Replaces the characters that XML cannot hold, even escaped, with U+FFFD.
pub fn xml_safe(text: &str) -> String {
    let is_legal = |c| matches!(c, '\t' | '\n' | '\r' | ' '..='\u{fffd}' | '\u{10000}'..);
    text.replace(|c| !is_legal(c), "\u{fffd}")
}

/// Estimates the width of `text` generously, in multiples of the font size.
pub fn width_in_ems(text: &str) -> f64 {
    text.chars().map(char_width).sum()
}

fn char_width(character: char) -> f64 {
    match character {
        'i' | 'j' | 'l' | ' ' | '.' | ',' | ':' => 0.32,
        'f' | 'r' | 't' | '-' => 0.42,
        'm' | 'w' | 'M' | 'W' | '@' | '%' => 0.98,
        'A'..='Z' | '#' | '&' | '<' | '>' | '=' | '+' | '×' => 0.78,
        ..'\u{530}' => 0.63,
        _ => 1.1,
    }
}

/// Shortens `name` to fit in `width` ems. A number at its end is dropped last, because the number
/// tells the jobs of a series apart.
pub fn shortened(name: &str, width: f64) -> String {
    if width_in_ems(name) <= width {
        return name.to_owned();
    }
    let (stem, number) = name.split_at(name.trim_end_matches(|c: char| c.is_ascii_digit()).len());
    let (stem, number) = if width_in_ems(number) <= width { (stem, number) } else { (name, "") };
    let prefix_within = |mut room: f64| -> String {
        let fits = |&character: &char| {
            room -= char_width(character);
            room >= 0.0
        };
        stem.chars().take_while(fits).collect()
    };
    match prefix_within(width - char_width('…') - width_in_ems(number)) {
        kept if !kept.is_empty() => format!("{kept}…{number}"),
        _ if !number.is_empty() => number.to_owned(),
        // A part of a number would read as another number.
        _ => prefix_within(width)
            .trim_end_matches(|c: char| c.is_ascii_digit() || c == '#')
            .to_owned(),
    }
}

/// Breaks `text` between words into lines of at most `width` ems.
pub fn wrap(text: &str, width: f64) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ') {
        match lines.last_mut() {
            Some(line) if width_in_ems(line) + width_in_ems(" ") + width_in_ems(word) <= width => {
                line.extend([" ", word])
            }
            _ => lines.push(word.to_owned()),
        }
    }
    lines
}

/// Formats `steps` times ten to the power `exponent`, exactly.
pub fn decimal(steps: u64, exponent: i32) -> String {
    let places = exponent.unsigned_abs() as usize;
    if steps == 0 || exponent == 0 {
        steps.to_string()
    } else if places > 30 {
        format!("{steps}e{exponent}")
    } else if exponent > 0 {
        format!("{steps}{}", "0".repeat(places))
    } else {
        let digits = format!("{steps:0width$}", width = places + 1);
        let (whole, fraction) = digits.split_at(digits.len() - places);
        format!("{whole}.{fraction}").trim_end_matches('0').trim_end_matches('.').to_owned()
    }
}

/// Formats a count with its noun, such as "1 item" or "50,000 items".
pub fn count(number: u64, noun: &str) -> String {
    let mut digits = number.to_string();
    for at in (1..digits.len()).rev().skip(2).step_by(3) {
        digits.insert(at, ',');
    }
    format!("{digits} {noun}{}", if number == 1 { "" } else { "s" })
}

/// A coordinate, printed to a hundredth of a pixel.
#[derive(Clone, Copy)]
pub struct Px(pub f64);

impl fmt::Display for Px {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        // Adding zero turns -0 into 0.
        ((self.0 * 100.0).round() / 100.0 + 0.0).fmt(f)
    }
}

impl maud::Render for Px {
    fn render(&self) -> maud::Markup {
        maud::PreEscaped(self.to_string())
    }
}
