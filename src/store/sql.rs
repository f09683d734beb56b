//! Statements that both databases understand.

use packline_session::SessionKey;

use super::table::{Cell, Field, Row};

/// A statement. Its text comes from the program alone; every value is a bound parameter.
pub struct Sql {
    text: String,
    values: Vec<Cell>,
    max_bytes: usize,
}

impl Sql {
    pub fn new(text: impl Into<String>) -> Self {
        Self { text: text.into(), values: Vec::new(), max_bytes: usize::MAX }
    }

    /// Selects the rows of one session.
    pub fn select<R: Row>(session: SessionKey) -> Self {
        let select = format!("SELECT {} FROM {}", R::TABLE.column_list(), R::TABLE.name);
        Self::new(select).with("WHERE session = ?", session)
    }

    pub fn then(mut self, clause: &str) -> Self {
        self.text.push(' ');
        self.text.push_str(clause);
        self
    }

    /// Adds a clause in which each `?` stands for `value`.
    pub fn with(self, clause: &str, value: impl Field) -> Self {
        self.with_cell(clause, value.into_cell())
    }

    pub fn with_cell(mut self, clause: &str, value: Cell) -> Self {
        self.values.push(value);
        let placeholder = format!("${}", self.values.len());
        self.then(&clause.replace('?', &placeholder))
    }

    pub fn with_some(self, clause: &str, value: Option<impl Field>) -> Self {
        match value {
            Some(value) => self.with(clause, value),
            None => self,
        }
    }

    pub fn order_and_limit(self, column: &str, limit: usize) -> Self {
        self.with(&format!("ORDER BY {column} LIMIT ?"), limit as u64)
    }

    /// Limits the result to about `max_bytes` of cells. The row that reaches the limit is the last
    /// one returned.
    pub fn limit_bytes(self, max_bytes: usize) -> Self {
        Self { max_bytes, ..self }
    }

    pub fn max_bytes(&self) -> usize {
        self.max_bytes
    }

    /// Returns the text, and the values of its parameters `$1`, `$2` and so on.
    pub fn into_parts(self) -> (String, Vec<Cell>) {
        (self.text, self.values)
    }

    pub fn prefixed(self, words: &str) -> Self {
        Self { text: format!("{words} {}", self.text), ..self }
    }
}
