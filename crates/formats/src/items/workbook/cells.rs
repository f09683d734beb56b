//! The cells of a sheet.

use std::collections::BTreeMap;

use calamine::Data;

use crate::Unit;

/// A row and a column, both from 0.
pub type Position = (u32, u32);
pub type Cells = BTreeMap<Position, Value>;

#[derive(Clone)]
pub enum Value {
    /// A number, with the unit that its format shows.
    Number(f64, Option<Unit>),
    Text(String),
    /// A formula that has no saved value.
    Formula(String),
}

impl Value {
    pub fn of(data: &Data) -> Self {
        match data {
            Data::Float(number) => Self::Number(*number, None),
            // Typing 3/4 gives a date, which must not be read as its serial number.
            Data::DateTime(_) | Data::DateTimeIso(_) | Data::DurationIso(_) => {
                Self::Text("a date".to_owned())
            }
            data => Self::Text(data.to_string().replace(char::is_control, " ").trim().to_owned()),
        }
    }

    pub fn has_a_number(&self) -> bool {
        !matches!(self, Self::Text(text) if !text.starts_with(char::is_numeric))
    }
}
