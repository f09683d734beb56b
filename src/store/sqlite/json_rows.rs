//! Reads many short rows as one JSON text.
//!
//! sqlx copies each value of a result by itself, and passes each row between threads. For a session's
//! placements that takes three times as long as SQLite needs to write them as JSON.

use std::fmt;

use serde::de::{self, Deserialize, Deserializer, Visitor};

use crate::store::error::{Error, Result};
use crate::store::table::{Cell, Row, Table};

/// Returns the SQL expression that aggregates a table's rows into a JSON array of arrays. The
/// table must have only integers and text, since JSON would round a float and has no SQL boolean.
pub fn aggregate(table: &Table) -> String {
    format!("json_group_array(json_array({}))", table.column_list())
}

/// Parses the value of [`aggregate`], for a table of `COLUMNS` columns.
pub fn parse<R: Row, const COLUMNS: usize>(json: &str) -> Result<Vec<R>>
where
    [Cell; COLUMNS]: de::DeserializeOwned,
{
    let rows: Vec<[Cell; COLUMNS]> =
        serde_json::from_str(json).map_err(|_| Error::bad_value(R::TABLE.name))?;
    rows.into_iter().map(|cells| R::read(&mut cells.into_iter())).collect()
}

impl<'de> Deserialize<'de> for Cell {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        deserializer.deserialize_any(CellVisitor)
    }
}

struct CellVisitor;

impl Visitor<'_> for CellVisitor {
    type Value = Cell;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("null, an integer or a text")
    }

    fn visit_unit<E>(self) -> std::result::Result<Cell, E> {
        Ok(Cell::Null)
    }

    fn visit_i64<E>(self, value: i64) -> std::result::Result<Cell, E> {
        Ok(Cell::Int(value))
    }

    fn visit_u64<E: de::Error>(self, value: u64) -> std::result::Result<Cell, E> {
        value.try_into().map(Cell::Int).map_err(E::custom)
    }

    fn visit_str<E>(self, text: &str) -> std::result::Result<Cell, E> {
        Ok(Cell::Text(text.into()))
    }
}
