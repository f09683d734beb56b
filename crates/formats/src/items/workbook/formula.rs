//! Calculates the formulas that were saved without a value, as far as they are plain arithmetic:
//! numbers, cells of the same sheet, `+ - * /`, brackets and `SUM`.

use std::collections::HashMap;

use super::cells::{Cells, Position, Value};

/// How deep brackets, and formulas that refer to later formulas, may nest. It also ends a circle of
/// references.
const MAX_DEPTH: usize = 64;
/// How many characters and cells the formulas of one sheet may visit.
const MAX_STEPS: usize = 5_000_000;

pub struct Calculator<'a> {
    cells: &'a Cells,
    results: HashMap<Position, Option<f64>>,
    depth: usize,
    steps_left: usize,
}

impl<'a> Calculator<'a> {
    pub fn new(cells: &'a Cells) -> Self {
        Self { cells, results: HashMap::new(), depth: 0, steps_left: MAX_STEPS }
    }

    /// Returns the value of each formula that can be calculated.
    pub fn calculate_all(mut self) -> Vec<(Position, f64)> {
        let formulas = self.cells.iter().filter(|(_, value)| matches!(value, Value::Formula(_)));
        formulas.filter_map(|(&position, _)| Some((position, self.cell(position)?))).collect()
    }

    fn cell(&mut self, position: Position) -> Option<f64> {
        let formula = match self.cells.get(&position) {
            None => return Some(0.0),
            Some(Value::Number(number, _)) => return Some(*number),
            Some(Value::Text(_)) => return None,
            Some(Value::Formula(formula)) => formula,
        };
        if let Some(&known) = self.results.get(&position) {
            return known;
        }
        self.steps_left = self.steps_left.checked_sub(formula.len())?;
        let text = formula.trim_start_matches('=').replace([' ', '$'], "").to_ascii_uppercase();
        let mut rest = text.as_str();
        let result = self.sum(&mut rest).filter(|number| rest.is_empty() && number.is_finite());
        self.results.insert(position, result);
        result
    }

    fn sum(&mut self, text: &mut &str) -> Option<f64> {
        let mut sum = self.product(text)?;
        while let Some(sign) = take_one_of(text, &['+', '-']) {
            let term = self.product(text)?;
            sum += if sign == '+' { term } else { -term };
        }
        Some(sum)
    }

    fn product(&mut self, text: &mut &str) -> Option<f64> {
        let mut product = self.nested_factor(text)?;
        while let Some(sign) = take_one_of(text, &['*', '/']) {
            let factor = self.nested_factor(text)?;
            product = if sign == '*' { product * factor } else { product / factor };
        }
        Some(product)
    }

    fn nested_factor(&mut self, text: &mut &str) -> Option<f64> {
        self.depth += 1;
        let factor = if self.depth > MAX_DEPTH { None } else { self.factor(text) };
        self.depth -= 1;
        factor
    }

    fn factor(&mut self, text: &mut &str) -> Option<f64> {
        if let Some(rest) = text.strip_prefix("SUM(") {
            *text = rest;
            let mut sum = self.argument(text)?;
            while take_one_of(text, &[',', ')'])? == ',' {
                sum += self.argument(text)?;
            }
            return Some(sum);
        }
        match take_one_of(text, &['(', '-', '+']) {
            Some('(') => self.sum(text).filter(|_| take_one_of(text, &[')']).is_some()),
            Some('-') => self.nested_factor(text).map(|factor| -factor),
            Some(_) => self.nested_factor(text),
            None if text.starts_with(char::is_alphabetic) => self.cell(take_position(text)?),
            None => take_while(text, |c| c.is_ascii_digit() || c == '.').parse().ok(),
        }
    }

    /// One argument of `SUM`. As in a spreadsheet, the texts in a range count as 0.
    fn argument(&mut self, text: &mut &str) -> Option<f64> {
        let mut rest = *text;
        let Some(first) =
            take_position(&mut rest).filter(|_| take_one_of(&mut rest, &[':']).is_some())
        else {
            return self.sum(text);
        };
        let last =
            take_position(&mut rest).filter(|last| last.0 >= first.0 && last.1 >= first.1)?;
        *text = rest;
        let mut sum = 0.0;
        for (&position, value) in self.cells.range(first..=last) {
            self.steps_left = self.steps_left.checked_sub(1)?;
            if (first.1..=last.1).contains(&position.1) && !matches!(value, Value::Text(_)) {
                sum += self.cell(position)?;
            }
        }
        Some(sum)
    }
}

fn take_one_of(text: &mut &str, signs: &[char]) -> Option<char> {
    let sign = text.chars().next().filter(|first| signs.contains(first))?;
    *text = &text[sign.len_utf8()..];
    Some(sign)
}

fn take_while<'a>(text: &mut &'a str, is_taken: fn(char) -> bool) -> &'a str {
    let taken;
    (taken, *text) = text.split_at(text.find(|c| !is_taken(c)).unwrap_or(text.len()));
    taken
}

/// Takes a reference such as `AB12`.
fn take_position(text: &mut &str) -> Option<Position> {
    let letters = take_while(text, |c| c.is_ascii_uppercase());
    let row = take_while(text, |c| c.is_ascii_digit()).parse::<u32>().ok()?.checked_sub(1)?;
    let column =
        letters.bytes().take(4).fold(0, |sum, letter| sum * 26 + u32::from(letter - b'A') + 1);
    (1..=3).contains(&letters.len()).then(|| (row, column - 1))
}
