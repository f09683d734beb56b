//! The conditions on jobs for which the matching jobs can be listed without reading their rows.

use std::sync::Arc;

use packline_core::scheduling::JobState;

use crate::store::sql::Sql;

#[derive(Clone, Debug)]
pub enum Condition {
    /// Any of these states.
    State(Vec<JobState>),
    Tag(Arc<str>),
    /// A part of the id or the owner.
    Search {
        part: Arc<str>,
        is_sqlite: bool,
    },
}

impl Condition {
    /// Conditions whose matches are together this one's, and which each list them in order.
    pub fn in_order(&self) -> Vec<Self> {
        match self {
            Self::State(states) => states.iter().map(|&state| Self::State(vec![state])).collect(),
            other => vec![other.clone()],
        }
    }

    /// Adds a query for the indexes of the matching jobs. `$1` must be the session.
    pub fn select(&self, sql: Sql) -> Sql {
        let table = match self {
            Self::State(_) => "jobs",
            Self::Tag(_) => "job_tags",
            Self::Search { .. } => "job_names",
        };
        let sql = sql.then(&format!("SELECT job FROM {table} AS found WHERE session = $1"));
        match self {
            Self::State(states) => is_in(sql.then("AND state"), states),
            Self::Tag(tag) => sql.with("AND tag = ?", tag.clone()),
            Self::Search { part, is_sqlite } => {
                // Unlike LIKE, these give no character of the user's text a meaning.
                let find = if *is_sqlite { "instr" } else { "strpos" };
                sql.with(&format!("AND ({find}(id, ?) > 0 OR {find}(owner, ?) > 0)"), part.clone())
            }
        }
    }

    /// Adds a test of one row of `jobs`, written so that no planner starts from it.
    pub fn test(&self, sql: Sql) -> Sql {
        match self {
            Self::State(states) => is_in(sql.then("AND state || ''"), states),
            Self::Tag(_) | Self::Search { .. } => self
                .select(sql.then("AND EXISTS ("))
                .then("AND found.job = jobs.job LIMIT 1 OFFSET 0)"),
        }
    }
}

fn is_in(sql: Sql, states: &[JobState]) -> Sql {
    let each = states.iter().enumerate();
    each.fold(sql, |sql, (n, &state)| sql.with(if n == 0 { "IN (?" } else { ", ?" }, state))
        .then(")")
}
