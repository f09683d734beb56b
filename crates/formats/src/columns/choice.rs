//! The user's choice of what a column is.

use super::heading::Heading;
use super::role::Role;
use std::fmt;

/// The role that the user gives to one column.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ColumnChoice {
    /// The role of the next column by position, written as `qty`, or as `-` for no role.
    Next(Option<Role>),
    /// The role of the column with this name or number, written as `qty=Stück`.
    Named(Role, String),
}

impl ColumnChoice {
    /// Parses choices with commas between them. A comma that starts no choice is part of a column's
    /// name.
    pub fn parse_list(text: &str) -> Result<Vec<Self>, String> {
        let mut choices = Vec::new();
        for part in text.split(',') {
            match (Self::parse(part), choices.last_mut()) {
                (Ok(choice), _) => choices.push(choice),
                (Err(_), Some(Self::Named(_, name))) if !part.contains('=') => {
                    *name += &format!(",{part}");
                }
                (Err(message), _) => return Err(message),
            }
        }
        Ok(choices)
    }

    /// Whether all go by position, or all by name.
    pub fn are_of_one_kind(choices: &[Self]) -> bool {
        let is_by_name = |choice: &Self| matches!(choice, Self::Named(..));
        choices.iter().all(is_by_name) || !choices.iter().any(is_by_name)
    }

    pub(crate) fn role(&self) -> Option<Role> {
        match *self {
            Self::Next(role) => role,
            Self::Named(role, _) => Some(role),
        }
    }

    fn parse(text: &str) -> Result<Self, String> {
        let parse_role = |name: &str| {
            let is_named = |role: &Role| name.trim().eq_ignore_ascii_case(role.name());
            Heading::new(name).role.or([Role::Group, Role::Unit].into_iter().find(is_named)).ok_or(
                "use x, y, z, size, unit, id, qty, weight, rotate, can-rotate, grain, material, thickness, \
                 enabled, fragile, stackable, max-load, group, cost, max-weight, tare or trim, \
                 or - to skip a column",
            )
        };
        match text.split_once('=') {
            Some((name, column)) => Ok(Self::Named(parse_role(name)?, column.to_owned())),
            None if matches!(text.trim(), "" | "-" | "_") => Ok(Self::Next(None)),
            None => Ok(Self::Next(Some(parse_role(text)?))),
        }
    }
}

impl fmt::Display for ColumnChoice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Next(role) => f.write_str(role.map_or("-", Role::name)),
            Self::Named(role, column) => write!(f, "{}={column}", role.name()),
        }
    }
}

/// Finds a column, a sheet or an instance by its name in any letter case, or else by its number
/// from 1.
pub fn find_by_name_or_number(names: &[String], wanted: &str) -> Option<usize> {
    let wanted = wanted.trim().to_lowercase();
    let find_by_number =
        || wanted.parse::<usize>().ok()?.checked_sub(1).filter(|&position| position < names.len());
    names.iter().position(|name| name.trim().to_lowercase() == wanted).or_else(find_by_number)
}
