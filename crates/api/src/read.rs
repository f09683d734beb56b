//! Reading a list from a file: the options, and how the file was read.

use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::{ItemRequest, Rotate, StockRequest, named};
use crate::exact::Decimal;

named! {
    /// What the rows of a file are.
    FileContents {
        /// Items to pack.
        Items = "items",
        /// Sizes of bins.
        Stock = "stock",
    }
}

/// How to read a file. Most files need only `container` or `sides`. The options from `columns` on
/// are the flags of `packline pack`, with the same values.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, IntoParams, ToSchema)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct ReadQuery {
    /// The file's name, for messages. The format is detected from the content.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// What the rows are. The default is `items`.
    #[param(inline)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub contents: Option<FileContents>,
    /// The number of sides of a row. The default is that of `container`, or else as many as the file
    /// has.
    #[param(minimum = 1, maximum = 3)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sides: Option<u8>,
    /// The sides of the largest bin, such as `2440x1220`. A guess at the sides is offered only if
    /// most items then fit it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub container: Option<String>,
    /// The packing's rule for rotation, which a column may restrict.
    #[param(inline)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rotate: Option<Rotate>,
    /// The packing's `support`. Limits on what a box may bear are read only with it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub support: Option<String>,
    /// What each column is: by position, as in `id,x,y,-,qty`, or by name or number, as in
    /// `x=Breedte,y=3`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub columns: Option<String>,
    /// The name or the number of a column to leave out. The parameter may be repeated.
    #[param(required = false)]
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub ignore_column: Vec<String>,
    /// The line that is the header, or 0 if there is none. Without `table`, only that table is read.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub header: Option<u64>,
    /// A workbook's sheet, by its name or its number.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sheet: Option<String>,
    /// Reads several tables as one list: `all`, or `apart` for each as a material of its own.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub table: Option<String>,
    /// The unit to which lengths are converted, such as `mm` or `in`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unit: Option<String>,
    /// The unit to which weights are converted, such as `kg` or `lb`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub weight_unit: Option<String>,
    /// The decimal mark: `point` or `comma`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub decimal: Option<String>,
    /// Whether materials are `apart` or `together`. The default is apart, but together in 3D.
    /// `fill-down` keeps them apart, and gives a row without a material that of the row above.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub materials: Option<String>,
    /// The side of a sheet along which its grain runs: `x` or `y`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sheet_grain: Option<String>,
    /// The character between cells, or `tab`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub separator: Option<String>,
    /// The encoding of a text that is not UTF-8, UTF-16 or Windows-1252, such as `cp1251`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub encoding: Option<String>,
    /// A benchmark file's instance, by its name or its number.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub instance: Option<String>,
    /// What a single column of numbers is: `list` or `bpplib`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub format: Option<String>,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}

/// How a file was read, and what it holds.
#[derive(Clone, Debug, Default, Serialize, Deserialize, ToSchema)]
#[schema(as = Reading)]
pub struct ReadingView {
    /// The kind of file: `table`, `workbook`, `json`, `atlas` or `benchmark`. Null if a doubt leaves
    /// it open.
    #[schema(required)]
    pub format: Option<String>,
    /// The names of a workbook's sheets.
    pub sheets: Vec<String>,
    /// The sheet that was read.
    #[schema(required)]
    pub sheet: Option<String>,
    /// The number of sides of each item or size.
    pub sides: u8,
    /// The container that an atlas or a benchmark file gives.
    #[schema(required)]
    pub container: Option<Vec<Decimal>>,
    /// The unit of the sides, if the file or the query names one.
    #[schema(required)]
    pub unit: Option<String>,
    /// The unit of the weights, if the file or the query names one.
    #[schema(required)]
    pub weight_unit: Option<String>,
    /// The start of the table. If the query gives no reading, the roles are those of the first remedy.
    pub table: ReadTable,
    /// What stopped the reading. The list has at most one entry today.
    pub doubts: Vec<ReadDoubt>,
    /// The first 100 rows that cannot be read. The other rows are in `materials` all the same.
    pub bad_rows: Vec<ReadDoubt>,
    /// The number of all rows that cannot be read.
    pub bad_row_count: u64,
    /// The number of rows that are not enabled or filled in, are hardware or totals, or have a quantity of 0.
    pub left_out_count: u64,
    /// The rows, by material. A file without materials has one entry. It is empty if there is a doubt.
    pub materials: Vec<ReadMaterial>,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}

/// The start of a table.
#[derive(Clone, Debug, Default, Serialize, Deserialize, ToSchema)]
pub struct ReadTable {
    /// The line of the header, if there is one. Lines count from 1, and are a sheet's rows.
    #[schema(required)]
    pub header: Option<u64>,
    /// Every column, in the order of the file.
    pub columns: Vec<ReadColumn>,
    /// The first 20 rows.
    pub rows: Vec<ReadLine>,
    /// The first 100 lines that were skipped as a title or a caption. Each has one cell.
    pub skipped: Vec<ReadLine>,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}

/// A column of a table.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct ReadColumn {
    /// The column's name in the file, which may be empty.
    pub heading: String,
    /// What the column gives, as the parameter `columns` writes it, such as `x`, `size`, `id`, `qty`
    /// or `material`. Null if it is not used.
    #[schema(required)]
    pub role: Option<String>,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}

/// A line of a file.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct ReadLine {
    /// The line's number.
    pub line: u64,
    /// The cells as the file has them. There may be fewer than there are columns.
    pub cells: Vec<String>,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}

/// Something in a file that is wrong, or that the reader will not guess at.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct ReadDoubt {
    /// The kind of doubt, such as `may-be-quantity` or `unclear-header`. It is `invalid` if the file
    /// must be changed. Later versions add kinds.
    pub kind: String,
    /// What was seen, in plain words.
    pub detail: String,
    /// The line on which it was seen.
    #[schema(required)]
    pub line: Option<u64>,
    /// The columns that it concerns, as positions in the table's `columns`, from 0.
    pub columns: Vec<u32>,
    /// The ways to go on, the likeliest first. Each was tried on the file, and gave a sound list.
    pub remedies: Vec<ReadRemedy>,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}

/// A way to settle a doubt.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct ReadRemedy {
    /// What it does and what it gives, in plain words.
    pub detail: String,
    /// The whole query with which to send the file again.
    pub query: ReadQuery,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}

/// The rows of one material.
#[derive(Clone, Debug, Default, Serialize, Deserialize, ToSchema)]
pub struct ReadMaterial {
    /// The material without its thickness, if the file names it.
    #[schema(required)]
    pub name: Option<String>,
    /// The thickness, such as `18 mm`, if the file gives it.
    #[schema(required)]
    pub thickness: Option<String>,
    /// The items, as `POST /v1/pack` takes them. It is empty for a stock.
    pub items: Vec<ItemRequest>,
    /// The sizes of bins, as `POST /v1/pack` takes them. It is empty for items.
    pub stock: Vec<StockRequest>,
    /// The line of each entry of `items` or `stock`.
    pub lines: Vec<u64>,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}
