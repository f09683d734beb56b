//! A list of values that is bound as one JSON array, so that a statement serves any number of values.

use std::sync::Arc;

use super::executor::Executor;

pub fn json_array(values: &impl serde::Serialize) -> Arc<str> {
    serde_json::json!(values).to_string().into()
}

impl Executor<'_> {
    /// Returns a subquery that selects the values of the JSON array `?`.
    pub(super) fn select_each(&self, sql_type: &str) -> String {
        match self.is_sqlite() {
            true => "SELECT value FROM json_each(?)".into(),
            false => format!("SELECT value::{sql_type} FROM json_array_elements_text(?::JSON)"),
        }
    }

    /// Returns the condition that the integer `column` is in the JSON array `?`.
    pub(super) fn is_among(&self, column: &str) -> String {
        let list = self.select_each("BIGINT");
        // As an array, the keys are looked up one by one, whatever PostgreSQL's statistics say.
        match self.is_sqlite() {
            true => format!("{column} IN ({list})"),
            false => format!("{column} = ANY(ARRAY({list}))"),
        }
    }
}
