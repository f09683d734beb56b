//! Rows as flat lists of cells, so that one mapping serves both databases and the copy between them.

use std::sync::Arc;

use packline_core::scheduling;

use super::error::{Error, Result};

#[derive(Clone, Debug, PartialEq)]
pub enum Cell {
    Null,
    Int(i64),
    Real(f64),
    Flag(bool),
    Text(Arc<str>),
}

impl Cell {
    /// The memory that the cell takes, in bytes.
    pub fn bytes(&self) -> usize {
        size_of::<Self>() + if let Self::Text(text) = self { text.len() } else { 0 }
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Type {
    Int,
    Real,
    Flag,
    Text,
}

pub struct Table {
    pub name: &'static str,
    /// In a table that holds data of sessions, the first column is the session's key.
    pub columns: &'static [&'static str],
    pub types: &'static [Type],
    /// How many columns, from the first, make the primary key.
    pub key: usize,
    /// Whether inserting a row whose key exists updates the stored row.
    pub upsert: bool,
    /// The columns outside the key that never change. An update leaves them out, because assigning
    /// a column rewrites its index even if the value is the same.
    pub fixed: &'static [&'static str],
}

impl Table {
    pub fn column_list(&self) -> String {
        self.columns.join(", ")
    }

    /// Returns `column = source.column` for every column that can change.
    pub fn assignments(&self, source: &str) -> String {
        let changing = self.columns[self.key..].iter().filter(|name| !self.fixed.contains(name));
        let assignments = changing.map(|name| format!("{name} = {source}.{name}"));
        assignments.collect::<Vec<_>>().join(", ")
    }

    /// Returns an `INSERT` of the rows that the query `source` yields.
    pub fn insert(&self, source: &str) -> String {
        self.insert_into(self.name, source)
    }

    /// Like [`insert`](Self::insert), for the table `name`, which has the same columns.
    pub fn insert_into(&self, name: &str, source: &str) -> String {
        let mut sql = format!("INSERT INTO {name} ({}) {source}", self.column_list());
        if self.upsert {
            let (key, assignments) =
                (self.columns[..self.key].join(", "), self.assignments("excluded"));
            sql += &format!(" ON CONFLICT ({key}) DO UPDATE SET {assignments}");
        }
        sql
    }
}

/// Rows of one table, as one flat list of cells.
pub struct Rows {
    pub table: &'static Table,
    pub cells: Vec<Cell>,
}

impl Rows {
    pub fn of<R: Row>(rows: impl IntoIterator<Item = R>) -> Self {
        let mut cells = Vec::new();
        rows.into_iter().for_each(|row| row.write(&mut cells));
        Self { table: R::TABLE, cells }
    }
}

pub trait Row: Sized {
    const TABLE: &'static Table;
    fn write(self, cells: &mut Vec<Cell>);
    fn read(cells: &mut impl Iterator<Item = Cell>) -> Result<Self>;
}

/// A Rust type that one cell holds.
pub trait Field: Sized {
    const TYPE: Type;
    fn into_cell(self) -> Cell;
    fn from_cell(cell: Cell) -> Option<Self>;
}

pub fn read_field<F: Field>(cell: Option<Cell>, column: &str) -> Result<F> {
    cell.and_then(F::from_cell).ok_or_else(|| Error::bad_value(column))
}

macro_rules! field {
    ($type:ty, $variant:ident, $into:expr) => {
        impl Field for $type {
            const TYPE: Type = Type::$variant;

            fn into_cell(self) -> Cell {
                Cell::$variant($into(self))
            }

            fn from_cell(cell: Cell) -> Option<Self> {
                let Cell::$variant(value) = cell else { return None };
                value.try_into().ok()
            }
        }
    };
}

// The core keeps every number within `i64`. Only a value in a user's filter can be larger, and it
// is clamped.
field!(u64, Int, |value| i64::try_from(value).unwrap_or(i64::MAX));
field!(i64, Int, i64::from);
field!(u32, Int, i64::from);
field!(i32, Int, i64::from);
field!(i8, Int, i64::from);
field!(f64, Real, f64::from);
field!(bool, Flag, bool::from);
field!(Arc<str>, Text, Arc::from);

impl<F: Field> Field for Option<F> {
    const TYPE: Type = F::TYPE;

    fn into_cell(self) -> Cell {
        self.map_or(Cell::Null, F::into_cell)
    }

    fn from_cell(cell: Cell) -> Option<Self> {
        if cell == Cell::Null { Some(None) } else { F::from_cell(cell).map(Some) }
    }
}

/// Stores each kind of id as the number that it wraps.
macro_rules! id_fields {
    ($($type:path),+) => {$(
        impl Field for $type {
            const TYPE: Type = Type::Int;

            fn into_cell(self) -> Cell {
                self.0.into_cell()
            }

            fn from_cell(cell: Cell) -> Option<Self> {
                Field::from_cell(cell).map($type)
            }
        }
    )+};
}

id_fields!(packline_session::SessionKey, packline_session::EventNumber);
id_fields!(packline_session::WriterId, packline_session::LastRewind);
id_fields!(packline_session::LeaseNumber);
id_fields!(scheduling::JobIndex, scheduling::OutageIndex);

/// Stores values as a text that they parse. `$into_text` makes that text.
macro_rules! text_fields {
    ($into_text:expr; $($type:ty),+) => {$(
        impl Field for $type {
            const TYPE: Type = Type::Text;

            fn into_cell(self) -> Cell {
                Cell::Text($into_text(self).into())
            }

            fn from_cell(cell: Cell) -> Option<Self> {
                Arc::<str>::from_cell(cell)?.parse().ok()
            }
        }
    )+};
}

text_fields!(|value: Self| value.to_string(); u128, packline_core::packing::ClosedTotals);
// Enums are stored by their names.
text_fields!(<&str>::from; packline_api::Kind, packline_api::ClockKind);
text_fields!(<&str>::from; packline_core::packing::Rotate, packline_session::LeaseState);
text_fields!(<&str>::from;
    scheduling::JobState,
    scheduling::Outcome,
    scheduling::OnExpiry,
    scheduling::OutageMode
);

/// Declares a struct whose fields are the columns of a table.
macro_rules! row {
    (
        $row:ident in $table:literal, key $key:literal, upsert $upsert:literal $(, fixed $fixed:ident)*
        { $($column:ident: $type:ty,)+ }
    ) => {
        pub struct $row {
            $(pub $column: $type,)+
        }

        impl $crate::store::table::Row for $row {
            const TABLE: &'static $crate::store::table::Table = &$crate::store::table::Table {
                name: $table,
                columns: &[$(stringify!($column)),+],
                types: &[$(<$type as $crate::store::table::Field>::TYPE),+],
                key: $key,
                upsert: $upsert,
                fixed: &[$(stringify!($fixed)),*],
            };

            fn write(self, cells: &mut Vec<$crate::store::table::Cell>) {
                cells.extend([$($crate::store::table::Field::into_cell(self.$column)),+]);
            }

            fn read(
                cells: &mut impl Iterator<Item = $crate::store::table::Cell>,
            ) -> $crate::store::error::Result<Self> {
                use $crate::store::table::read_field;
                Ok(Self {
                    $($column: read_field(cells.next(), concat!($table, ".", stringify!($column)))?,)+
                })
            }
        }
    };
}
pub(super) use row;
