//! What a column's name says: `Width - raw (mm)` is a width before trimming, in millimetres.

use super::Unit;
use super::role::Role;
use super::vocabulary::{
    ABOUT_QUANTITY, FINISHED, OTHER_SUBJECTS, RAW, SUBJECTS, THINGS, Words, role_named, words,
};

/// Which of a part's sizes a column has. Of several, the one listed first here is used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    Raw,
    Plain,
    /// The finished size, or one with some other word beside its name.
    Other,
}

#[derive(Clone, Debug)]
pub struct Heading {
    /// How messages name the column.
    pub shown: String,
    /// How a flag names it: by its name, or by its number if the name would not do.
    pub handle: String,
    /// The words of its name, without a unit or a remark in brackets.
    pub words: Vec<String>,
    pub role: Option<Role>,
    pub stage: Stage,
    pub unit: Option<Unit>,
    /// Whether a flag has said what it is, or that it is to be ignored.
    pub is_settled: bool,
}

impl Heading {
    pub fn new(text: &str) -> Self {
        let (name, remark) = text.split_once(['(', '[', '（']).unwrap_or((text, ""));
        let (mut words, remark) = (words(name), words(remark));
        let mut unit = remark.iter().rev().find_map(|word| Unit::named(word));
        if let [_, .., last] = &words[..]
            && let Some(named) = Unit::named(last)
        {
            unit = Some(named);
            words.pop();
            words.pop_if(|word| word == "in");
        }
        let (role, stage) = meaning(&words).unzip();
        let has = |marks: Words| remark.iter().any(|word| marks.has(word));
        let stage = match stage {
            _ if has(RAW) => Stage::Raw,
            _ if has(FINISHED) => Stage::Other,
            stage => stage.unwrap_or(Stage::Plain),
        };
        // The T of `Thickness (T)` is not tonnes.
        unit.take_if(|unit| unit.is_weight() && role.is_some_and(Role::is_side));
        let (shown, handle) = (super::quoted(text), text.to_owned());
        Self { shown, handle, words, role, stage, unit, is_settled: false }
    }

    /// A column that is known by its position, counted from 0.
    pub fn unnamed(position: usize, role: Option<Role>) -> Self {
        let handle = (position + 1).to_string();
        Self { shown: format!("column {handle}"), handle, role, ..Self::new("") }
    }

    /// The headings of a row of names.
    pub fn row(names: &[String]) -> Vec<Self> {
        let mut seen = std::collections::HashSet::new();
        let mut heading = |(position, name): (usize, &String)| {
            if name.is_empty() {
                return Self::unnamed(position, None);
            }
            let mut heading = Self::new(name);
            if !seen.insert(name.to_lowercase())
                || name.contains(|c: char| c.is_control() || c == '=')
                || name.starts_with('-')
            {
                heading.handle = (position + 1).to_string();
            }
            heading
        };
        names.iter().enumerate().map(&mut heading).collect()
    }

    pub fn has_any(&self, words: Words) -> bool {
        self.words.iter().any(|word| words.has(word))
    }
}

fn meaning(words: &[String]) -> Option<(Role, Stage)> {
    let without = |others: &[Words]| -> String {
        let kept = words.iter().filter(|word| !others.iter().any(|others| others.has(word)));
        kept.map(String::as_str).collect()
    };
    let plain = match words {
        [subject, name] if SUBJECTS.has(subject) => role_named(name),
        _ => None,
    };
    if let Some(role) = plain.or_else(|| role_named(&words.concat())) {
        return Some((role, Stage::Plain));
    }

    let name = without(&[SUBJECTS, OTHER_SUBJECTS]);
    let side_beside = |marks: Words| {
        let rests =
            marks.iter().flat_map(|mark| [name.strip_prefix(mark), name.strip_suffix(mark)]);
        rests
            .flatten()
            .filter(|rest| rest.len() > 1)
            .filter_map(role_named)
            .find(|role| role.is_side())
    };
    if let Some(side) = side_beside(RAW) {
        return Some((side, Stage::Raw));
    }
    let is_quantity = match without(&[SUBJECTS, OTHER_SUBJECTS, ABOUT_QUANTITY]) {
        rest if THINGS.has(&rest) || rest == "units" => words.len() > 1,
        rest => role_named(&rest)
            .is_some_and(|role| role.kind() == Role::Quantity && role != Role::Amount),
    };
    let role = match role_named(&name) {
        _ if is_quantity => Some(Role::OtherQuantity),
        Some(Role::Weight) => Some(Role::OtherWeight),
        Some(role) if role.kind() == Role::Id => {
            (words[0] != "material").then_some(Role::Reference)
        }
        None if without(&[SUBJECTS, Words("board sheet stock")]) == "material" => {
            Some(Role::Material)
        }
        role => role.or_else(|| side_beside(FINISHED)),
    };
    role.map(|role| (role, Stage::Other))
}
