//! What the command line says about how to read a file.

use packline_api::Rotate;

use super::{ColumnChoice, DecimalMark, Unit};

/// What the items are read for, and the user's answers to what a file may leave ambiguous.
#[derive(Clone, Debug, Default)]
pub struct Reading {
    /// The sides of an item: 1, 2 or 3.
    pub axes: usize,
    pub purpose: Purpose,
    /// How the user lets items rotate, if that was said.
    pub rotate: Option<Rotate>,
    pub loads: Loads,
    pub limits_weight: bool,

    pub format: Option<Format>,
    /// A sheet of a workbook, or an instance of a benchmark file, by its name or its number.
    pub sheet: Option<String>,
    pub instance: Option<String>,
    pub columns: Vec<ColumnChoice>,
    pub ignored_columns: Vec<String>,
    pub separator: Option<char>,
    pub decimal: Option<DecimalMark>,
    pub unit: Option<Unit>,
    /// The unit that some flag's length has, where the container names none.
    pub unit_of_flags: Option<Unit>,
    pub weight_unit: Option<Unit>,
    pub materials: Option<Grouping>,
    pub sheet_grain: Option<Axis>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Purpose {
    #[default]
    Items,
    Stock,
}

/// Whether a limit on what a box may bear can be kept.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Loads {
    Kept,
    #[default]
    NeedSupport,
    /// No flag can add `support` to these settings.
    Impossible,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// Every line is an item.
    List,
    /// The first two lines are the number of sizes and the capacity.
    Bpplib,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Grouping {
    /// Each material and thickness gets bins of its own.
    Apart,
    /// All share the bins.
    Together,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Axis {
    X,
    Y,
}

impl Reading {
    /// Boxes share a container whatever they are made of. Parts are cut from one material each.
    pub(super) fn keeps_materials_apart(&self) -> bool {
        self.materials.map_or(self.axes < 3, |grouping| grouping == Grouping::Apart)
    }

    pub(super) fn has_columns_by_position(&self) -> bool {
        self.columns.iter().any(|choice| matches!(choice, ColumnChoice::Next(_)))
    }

    /// The flag that sets `columns` for this file.
    pub(super) fn columns_flag(&self) -> &'static str {
        match self.purpose {
            Purpose::Items => "--columns",
            Purpose::Stock => "--stock-columns",
        }
    }

    /// The flag that sets `sheet` for this file.
    pub(super) fn sheet_flag(&self) -> &'static str {
        match self.purpose {
            Purpose::Items => "--sheet",
            Purpose::Stock => "--stock-sheet",
        }
    }
}
