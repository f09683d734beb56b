//! The conditions of a job filter whose matches can be listed without reading whole jobs.

use std::sync::Arc;

use packline_core::scheduling::JobState;

use crate::store::sql::Sql;

#[derive(Clone, Debug)]
pub enum Condition {
    /// The job has any of these states.
    State(Vec<JobState>),
    Tag(Arc<str>),
    /// The id or the owner contains `part`.
    Search {
        part: Arc<str>,
        is_sqlite: bool,
    },
    /// The job is not held, and the JSON of its parts contains `text`.
    Host {
        text: Arc<str>,
        is_sqlite: bool,
    },
}

impl Condition {
    pub fn has_index(&self) -> bool {
        matches!(self, Self::State(_) | Self::Tag(_))
    }

    /// Splits this condition into parts. For each part, a database index lists the matches in the
    /// order of the jobs.
    pub fn split_by_index(&self) -> Vec<Self> {
        match self {
            Self::State(states) => states.iter().map(|&state| Self::State(vec![state])).collect(),
            other => vec![other.clone()],
        }
    }

    /// Adds a query that selects the column `job` of the matching jobs. `$1` must be the session.
    pub fn select(&self, sql: Sql) -> Sql {
        let table = match self {
            Self::State(_) | Self::Host { .. } => "jobs",
            Self::Tag(_) => "job_tags",
            Self::Search { .. } => "job_names",
        };
        let sql = sql.then(&format!("SELECT job FROM {table} AS found WHERE session = $1"));
        match self {
            Self::State(states) => in_list(sql.then("AND state"), states),
            Self::Tag(tag) => sql.with("AND tag = ?", tag.clone()),
            Self::Search { part, is_sqlite } => {
                let search_function = search_function(*is_sqlite);
                sql.with(
                    &format!(
                        "AND ({search_function}(id, ?) > 0 OR {search_function}(owner, ?) > 0)"
                    ),
                    part.clone(),
                )
            }
            Self::Host { text, is_sqlite } => {
                let clause = format!("AND {}(more_areas, ?) > 0", search_function(*is_sqlite));
                sql.with(&clause, text.clone()).then("AND state <> 'held'")
            }
        }
    }

    /// Adds a test of one row of `jobs`. It is written so that neither query planner can use an
    /// index for it.
    pub fn test(&self, sql: Sql) -> Sql {
        match self {
            Self::State(states) => in_list(sql.then("AND state || ''"), states),
            Self::Tag(_) | Self::Search { .. } | Self::Host { .. } => self
                .select(sql.then("AND EXISTS ("))
                .then("AND found.job = jobs.job LIMIT 1 OFFSET 0)"),
        }
    }
}

/// These functions search for a substring. LIKE would treat `%` and `_` in the user's text as
/// wildcards.
fn search_function(is_sqlite: bool) -> &'static str {
    if is_sqlite { "instr" } else { "strpos" }
}

fn in_list(sql: Sql, states: &[JobState]) -> Sql {
    let numbered = states.iter().enumerate();
    numbered
        .fold(sql, |sql, (n, &state)| sql.with(if n == 0 { "IN (?" } else { ", ?" }, state))
        .then(")")
}
