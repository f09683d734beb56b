//! Decides whether a doubt stops the reading, or is only a warning.

use crate::{ReadError, ReadOptions};

/// The most warnings about one file. The note on the columns still lists every unused column.
const MAX_WARNINGS: usize = 8;

/// A doubt about a file that could be read in spite of it.
pub struct Finding {
    pub error: ReadError,
    /// Whether the file itself says that the reading is wrong. Otherwise the doubt is weak: many
    /// files that are read rightly raise it too.
    pub is_strong: bool,
}

impl Finding {
    pub fn stops(&self, options: &ReadOptions) -> bool {
        self.is_strong || !options.warns_of_weak_doubts
    }

    /// Returns the error if it stops the reading, and otherwise adds it to `warnings`.
    pub fn raise(
        self,
        warnings: &mut Vec<ReadError>,
        options: &ReadOptions,
    ) -> Result<(), ReadError> {
        if self.stops(options) {
            return Err(self.error);
        }
        let columns = |error: &ReadError| error.doubt().map(|doubt| doubt.columns());
        let is_new = warnings.iter().all(|earlier| columns(earlier) != columns(&self.error));
        if is_new && warnings.len() < MAX_WARNINGS {
            warnings.push(self.error);
        }
        Ok(())
    }
}
