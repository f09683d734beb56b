//! The start of a table as it is read, for the user to check.

use crate::columns::Role;

#[derive(Clone, Debug, Default)]
pub struct Preview {
    /// The name of the workbook's sheet.
    pub sheet: Option<String>,
    pub header_line: Option<u64>,
    /// Each column's heading, which may be empty, and what the column gives.
    pub columns: Vec<(String, Option<Role>)>,
    /// The line and the cells of each of the first rows.
    pub rows: Vec<(u64, Vec<String>)>,
    /// The line and the text of the first lines that are neither blank, a header nor a row.
    pub skipped: Vec<(u64, String)>,
}

impl Preview {
    pub(crate) const MAX_ROWS: usize = 20;

    /// Whether any column has a role.
    pub fn has_roles(&self) -> bool {
        self.columns.iter().any(|(_, role)| role.is_some())
    }
}
