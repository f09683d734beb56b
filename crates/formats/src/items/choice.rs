//! `--columns` and `--ignore-column`: what the user says that a column is.

use super::Reading;
use super::heading::{Heading, Stage};
use super::role::Role;

/// One entry of `--columns`.
#[derive(Clone, Debug)]
pub enum ColumnChoice {
    /// `qty`, or `-` for none: the role of the column in this position.
    Next(Option<Role>),
    /// `qty=Stück`: the role of the column with this name, or else with this number.
    Named(Role, String),
}

impl ColumnChoice {
    /// The entries between commas. A comma that starts no entry is part of a column's name.
    pub fn list(text: &str) -> Result<Vec<Self>, String> {
        let mut choices = Vec::new();
        for part in text.split(',') {
            match (Self::new(part), choices.last_mut()) {
                (Ok(choice), _) => choices.push(choice),
                (Err(_), Some(Self::Named(_, name))) if !part.contains('=') => {
                    *name += &format!(",{part}");
                }
                (Err(complaint), _) => return Err(complaint),
            }
        }
        Ok(choices)
    }

    fn new(text: &str) -> Result<Self, String> {
        let role = |name| {
            Heading::new(name).role.ok_or(
                "use x, y, z, size, id, qty, weight, rotate, can-rotate, grain, material, thickness, \
                 enabled, fragile, stackable, max-load or cost, or - to skip a column",
            )
        };
        match text.split_once('=') {
            Some((name, column)) => Ok(Self::Named(role(name)?, column.to_owned())),
            None if matches!(text.trim(), "" | "-" | "_") => Ok(Self::Next(None)),
            None => Ok(Self::Next(Some(role(text)?))),
        }
    }
}

/// The headings of these names, with the roles that the flags give and take.
pub fn headings(names: &[String], reading: &Reading) -> Result<Vec<Heading>, String> {
    let mut headings = Heading::row(names);
    let chosen = || {
        reading.columns.iter().filter_map(|choice| match choice {
            ColumnChoice::Named(role, name) => Some((*role, name)),
            ColumnChoice::Next(_) => None,
        })
    };
    // Several columns may make up a material, so choosing one leaves the others.
    let is_replaced = |role: Role| {
        role != Role::Material && chosen().any(|(choice, _)| choice.kind() == role.kind())
    };
    for (column, heading) in headings.iter_mut().enumerate() {
        let is_ignored =
            reading.ignored_columns.iter().any(|name| find(names, name) == Some(column));
        if is_ignored || heading.role.is_some_and(is_replaced) {
            (heading.role, heading.is_settled) = (None, true);
        }
    }
    for (role, name) in chosen() {
        let column = find(names, name).ok_or_else(|| {
            format!("no column is called {:?}, as {} says", name.trim(), reading.columns_flag())
        })?;
        let heading = &mut headings[column];
        (heading.role, heading.stage, heading.is_settled) = (Some(role), Stage::Plain, true);
    }
    Ok(headings)
}

/// The position of what a flag names: by its name in any letter case, or else by its number from 1.
pub fn find(names: &[String], wanted: &str) -> Option<usize> {
    let wanted = wanted.trim().to_lowercase();
    let numbered = || wanted.parse::<usize>().ok()?.checked_sub(1).filter(|&at| at < names.len());
    names.iter().position(|name| name.trim().to_lowercase() == wanted).or_else(numbered)
}
