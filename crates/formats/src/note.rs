//! Notes: what a reader chose or assumed, so that the user can check it.

use std::fmt;

use packline_api::exact::Decimal;

use crate::columns::{Column, Role};
use crate::remedy::Offer;

/// One fact about how a list was read.
#[derive(Clone, Debug)]
pub enum Note {
    /// What each column gives. If some columns have names, `unused` leaves out the nameless ones.
    Columns {
        used: Vec<(Role, Column)>,
        unused: Vec<Column>,
    },
    /// The name of the workbook's sheet that was read.
    Sheet(String),
    Format(FileFormat),
    /// These lines above the table were skipped as its title.
    Title {
        first_line: u64,
        last_line: u64,
    },
    /// The number of lines below the first header that were skipped as captions, prose or other tables.
    OtherLines(u64),
    /// This line was the first that is not UTF-8, and such text was read as Windows-1252.
    Windows1252 {
        line: u64,
    },
    LeftOut {
        reason: LeftOutReason,
        rows: u64,
    },
    /// The file was read in spite of a weak doubt, which each offer settles.
    Warning {
        doubt: String,
        offers: Vec<Offer>,
    },
}

impl Note {
    pub fn column_with(&self, wanted: Role) -> Option<&Column> {
        let Self::Columns { used, .. } = self else { return None };
        used.iter().find_map(|(role, column)| (*role == wanted).then_some(column))
    }
}

/// Why a row is not packed, though nothing is wrong with it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum LeftOutReason {
    NotEnabled,
    /// The row is hardware or edge banding, which is not cut from stock.
    NotCut,
    /// A row of totals that has no sides.
    Totals,
    /// A row of a form that was not filled in: it has only its own number, and zeros from formulas.
    Unfilled,
}

/// Describes a benchmark file or a texture atlas.
#[derive(Clone, Debug, Default)]
pub struct FileFormat {
    /// The format's name with its article, such as "a BPPLIB file".
    pub name: &'static str,
    /// If the file has several instances: the name of the chosen one, and their number.
    pub instance: Option<(String, usize)>,
    /// How many types of box got fewer orientations than the file allows them.
    pub restricted_box_types: u64,
    /// Whether the count and the capacity of a BPPLIB file could also be two more items.
    pub may_be_plain_list: bool,
    /// The container that the file itself gives.
    pub container: Option<Vec<Decimal>>,
}

impl fmt::Display for FileFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name)?;
        if let Some((name, count)) = &self.instance {
            write!(f, ", instance {name:?} of {count}")?;
        }
        if let count @ 1.. = self.restricted_box_types {
            write!(
                f,
                ", in which {count} of the types may stand on two of their three faces and are \
                 kept on one"
            )?;
        }
        if self.may_be_plain_list {
            f.write_str(", with a count and a capacity above the items")?;
        }
        Ok(())
    }
}
