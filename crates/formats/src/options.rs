//! The options for reading a list.

use encoding_rs::Encoding;
use packline_api::Rotate;
use packline_api::exact::Decimal;

use crate::columns::{ColumnChoice, Role};
use crate::limits::Limits;
use crate::numbers::{DecimalMark, Unit};

/// How to read a list. The first group of fields comes from the packing's settings, and the second
/// holds the user's answers to what a file may leave ambiguous.
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    /// The number of sides of an item: 1, 2 or 3.
    pub axes: usize,
    pub purpose: Purpose,
    pub limits: Limits,
    /// The sides of each size of bin, if any are known.
    pub bin_sizes: Vec<Vec<Decimal>>,
    /// The packing's rule for rotation, if the user gave one.
    pub rotate: Option<Rotate>,
    pub load_limits: LoadLimits,
    pub has_max_weight: bool,
    /// The unit in which a setting was given. Unless `unit` is set, a length that names a unit must
    /// name this one.
    pub expected_unit: Option<Unit>,
    /// The same for weights and `weight_unit`.
    pub expected_weight_unit: Option<Unit>,
    /// Whether a weak doubt is only a [warning](crate::Note::Warning). It suits a caller that cannot
    /// ask its user, such as a command in a script.
    pub warns_of_weak_doubts: bool,

    pub format: Option<ListFormat>,
    pub encoding: Option<&'static Encoding>,
    /// The line that is the header, or 0 if there is none. Without `table`, only that table is read.
    pub header: Option<u64>,
    pub table: Option<TableChoice>,
    /// The name or the number of a workbook's sheet.
    pub sheet: Option<String>,
    /// The name or the number of a benchmark file's instance.
    pub instance: Option<String>,
    pub columns: Vec<ColumnChoice>,
    pub ignored_columns: Vec<String>,
    pub separator: Option<char>,
    pub decimal: Option<DecimalMark>,
    /// The unit to which lengths are converted.
    pub unit: Option<Unit>,
    pub weight_unit: Option<Unit>,
    pub materials: Option<Grouping>,
    /// The side of a sheet along which its grain runs.
    pub sheet_grain: Option<Axis>,
}

/// What the rows of a file are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Purpose {
    #[default]
    Items,
    Stock,
}

/// Whether the packing can enforce a limit on the weight that rests on a box.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum LoadLimits {
    Enforced,
    /// The user can add the rule `support`, which enforces such limits.
    #[default]
    NeedSupport,
    /// The rule `support` cannot be added to these settings.
    Impossible,
}

/// What a single column of numbers is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display, strum::EnumString)]
#[strum(serialize_all = "lowercase")]
pub enum ListFormat {
    /// Every line is an item.
    List,
    /// The first two lines are the number of sizes and the capacity.
    Bpplib,
}

/// How several tables in one file make one list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display, strum::EnumString)]
#[strum(serialize_all = "lowercase")]
pub enum TableChoice {
    All,
    /// The caption of each table is part of the material of its rows.
    Apart,
}

/// Whether items of different materials share bins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display, strum::EnumString)]
#[strum(serialize_all = "kebab-case")]
pub enum Grouping {
    Apart,
    Together,
    /// Apart, and an item without a material has that of the row above.
    FillDown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display, strum::EnumString)]
#[strum(serialize_all = "lowercase")]
pub enum Axis {
    X,
    Y,
}

impl ReadOptions {
    /// By default, boxes share a container whatever they are made of, while flat parts and bars are
    /// cut from one material each. To choose a column as the material is to keep them apart.
    pub(crate) fn keeps_materials_apart(&self) -> bool {
        let by_default = || {
            self.axes < 3 || self.table == Some(TableChoice::Apart) || self.chooses(Role::Material)
        };
        self.materials.map_or_else(by_default, |grouping| grouping != Grouping::Together)
    }

    /// Whether the user chose a column for a role of this [kind](Role::kind).
    pub(crate) fn chooses(&self, kind: Role) -> bool {
        self.columns.iter().any(|choice| choice.role().map(Role::kind) == Some(kind))
    }

    /// Whether the items are cut from a roll, whose length and grain run along y.
    pub(crate) fn is_for_roll(&self) -> bool {
        self.axes == 2 && self.bin_sizes.first().is_some_and(|sides| sides.len() == 1)
    }

    pub(crate) fn has_columns_by_position(&self) -> bool {
        self.columns.iter().any(|choice| matches!(choice, ColumnChoice::Next(_)))
    }
}

pub fn parse_separator(text: &str) -> Result<char, &'static str> {
    match text {
        "tab" | "\\t" => Ok('\t'),
        _ => text
            .parse()
            .ok()
            .filter(|&c| c != '"')
            .ok_or("give one character other than a quote, or \"tab\""),
    }
}

pub fn parse_encoding(name: &str) -> Result<&'static Encoding, &'static str> {
    let label = match name.to_lowercase().as_str() {
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        _ => name,
    };
    Encoding::for_label_no_replacement(label.as_bytes())
        .ok_or("give a name such as cp1251, gbk, shift_jis or macintosh")
}
