//! A benchmark file as lines of numbers.

use packline_api::exact::Decimal;

use crate::ReadError;

/// The place where a file does not match a format.
pub struct Mismatch {
    /// The line's number, or `None` at the end of the file.
    pub line: Option<u64>,
    expected: &'static str,
    /// Whether enough of the file matched to be sure of its format, so that the mismatch means
    /// damage.
    pub is_recognised: bool,
}

impl Mismatch {
    pub fn to_error(&self, format_name: &str) -> ReadError {
        let expected = self.expected;
        match self.line {
            Some(line) => {
                ReadError::fatal_at(line, format!("in {format_name}, this should be {expected}"))
            }
            None => ReadError::fatal(format!(
                "it ends where {format_name} should have {expected}: it may be cut short"
            )),
        }
    }
}

#[derive(Clone)]
pub struct Lines<'a> {
    rest: std::str::Lines<'a>,
    /// The number of the last line that was taken.
    pub number: u64,
    /// See [`Mismatch::is_recognised`].
    pub is_recognised: bool,
}

impl<'a> Lines<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { rest: text.lines(), number: 0, is_recognised: false }
    }

    fn next(&mut self) -> Option<&'a str> {
        loop {
            let line = self.rest.next()?.trim_matches(|c: char| c.is_whitespace() || c == '\u{1a}');
            self.number += 1;
            if !line.is_empty() && !line.starts_with("```") {
                return Some(line);
            }
        }
    }

    pub fn peek(&self) -> Option<&'a str> {
        self.clone().next()
    }

    /// Takes the next line, and returns what `parse` makes of its words. If `parse` returns `None`,
    /// the line is not taken.
    pub fn take<T>(
        &mut self,
        expected: &'static str,
        parse: impl FnOnce(&[&'a str]) -> Option<T>,
    ) -> Result<T, Mismatch> {
        let mut after = self.clone();
        let words = after.next().map(|line| line.split_whitespace().collect::<Vec<_>>());
        let line = words.is_some().then_some(after.number);
        let value = words.and_then(|words| parse(&words));
        let value = value.ok_or(Mismatch { line, expected, is_recognised: self.is_recognised })?;
        *self = after;
        Ok(value)
    }

    pub fn take_count(&mut self) -> Result<u64, Mismatch> {
        self.take("a count", |words| match words {
            [count] => count.parse().ok().filter(|&count| count > 0),
            _ => None,
        })
    }

    pub fn take_sides<const N: usize>(&mut self) -> Result<Vec<Decimal>, Mismatch> {
        self.take("the container's size", |words| Some(numbers::<N>(words)?.to_vec()))
    }

    pub fn expect_end(&mut self) -> Result<(), Mismatch> {
        match self.take("the end of the file", |_| None::<()>) {
            Err(mismatch) if mismatch.line.is_some() => Err(mismatch),
            _ => Ok(()),
        }
    }
}

/// The words as numbers, if there are exactly `N` and none is negative.
pub fn numbers<const N: usize>(words: &[&str]) -> Option<[Decimal; N]> {
    let number = |word: &&str| word.parse().ok().filter(|number: &Decimal| !number.is_negative());
    words.iter().map(number).collect::<Option<Vec<_>>>()?.try_into().ok()
}
