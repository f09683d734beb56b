//! What a column's name says: `Width - raw (mm)` is a width before trimming, in millimetres.

use std::fmt;

use super::role::Role;
use super::vocabulary::{
    ABOUT_COST, ABOUT_QUANTITY, ABOUT_SOMETHING_ELSE, COUNTED_THINGS, FINISHED, INNER, NUMBER,
    OTHER_SUBJECTS, OUTER, RAW, SUBJECTS, Words, role_by_name, split_words,
};
use crate::numbers::{MULTIPLICATION_SIGNS, Unit};
use crate::quoted;

/// The stage of manufacture at which a part has this size. A box has an inner and an outer size
/// instead.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum SizeStage {
    /// The size that is cut, before trimming.
    Raw,
    Inner,
    Outer,
    Plain,
    /// The finished size, a size with some other word beside its name, or a size called `W x H`.
    Other,
}

const STAGES: [(Words, SizeStage); 4] = [
    (RAW, SizeStage::Raw),
    (INNER, SizeStage::Inner),
    (OUTER, SizeStage::Outer),
    (FINISHED, SizeStage::Other),
];

/// A column of the user's file, as doubts and notes refer to it.
#[derive(Clone, Debug)]
pub struct Column {
    /// Counts from 0.
    pub position: usize,
    /// The column's name in quotes, or words such as `column 3`.
    pub label: String,
    /// The text by which an option chooses the column: its name, or its number from 1.
    pub key: String,
}

impl fmt::Display for Column {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.label)
    }
}

/// A column's name, and what the name means.
#[derive(Clone, Debug)]
pub struct Heading {
    /// The name as the file has it.
    pub text: String,
    /// How messages name the column.
    pub label: String,
    /// How an option names the column: by its name, or by its number if the name is empty, repeated
    /// or awkward to type.
    pub key: String,
    /// The words of the name, without a unit or a remark in brackets.
    pub words: Vec<String>,
    pub role: Option<Role>,
    /// Whether the name is only the sides, as `W x H` is.
    pub is_only_sides: bool,
    pub stage: SizeStage,
    pub unit: Option<Unit>,
    /// Whether the role is final, because the options set or removed it, or another column replaces
    /// this one.
    pub is_chosen: bool,
}

impl Heading {
    pub fn new(text: &str) -> Self {
        let (name, remark) = text.split_once(['(', '[', '（']).unwrap_or((text, ""));
        let (mut words, remark) = (split_words(name), split_words(remark));
        let mut unit = remark.iter().rev().find_map(|word| Unit::named(word));
        if let [_, .., last] = &words[..]
            && let Some(named) = Unit::named(last)
        {
            unit = Some(named);
            words.pop();
            words.pop_if(|word| word == "in");
        }
        let (role, stage) = role_and_stage(&words).unzip();
        let is_only_sides = role.is_none() && spelled_sides(name).is_some();
        let role = role.or(is_only_sides.then_some(Role::Size));
        let remark_has = |marks: Words| remark.iter().any(|word| marks.contains(word));
        let stage_in_remark =
            STAGES.into_iter().find_map(|(marks, stage)| remark_has(marks).then_some(stage));
        let default_stage = if is_only_sides { SizeStage::Other } else { SizeStage::Plain };
        let stage = stage_in_remark.or(stage).unwrap_or(default_stage);
        // The T of `Thickness (T)` is not tonnes.
        unit.take_if(|unit| unit.is_weight() && role.is_some_and(Role::is_side));
        let (label, key) = (quoted(text), text.to_owned());
        Self {
            text: text.to_owned(),
            label,
            key,
            words,
            role,
            is_only_sides,
            stage,
            unit,
            is_chosen: false,
        }
    }

    /// A column that is known by its position, counted from 0.
    pub fn unnamed(position: usize, role: Option<Role>) -> Self {
        let key = (position + 1).to_string();
        Self { label: format!("column {key}"), key, role, ..Self::new("") }
    }

    /// The headings of a row of names.
    pub fn from_names(names: &[String]) -> Vec<Self> {
        let mut seen = std::collections::HashSet::new();
        let mut to_heading = |(position, name): (usize, &String)| {
            if name.is_empty() {
                return Self::unnamed(position, None);
            }
            let mut heading = Self::new(name);
            if !seen.insert(name.to_lowercase())
                || name.contains(|c: char| c.is_control() || c == '=')
                || name.starts_with('-')
            {
                heading.key = (position + 1).to_string();
            }
            heading
        };
        names.iter().enumerate().map(&mut to_heading).collect()
    }

    pub fn column(&self, position: usize) -> Column {
        Column { position, label: self.label.clone(), key: self.key.clone() }
    }

    /// Whether the file gives the column a name.
    pub fn is_named(&self) -> bool {
        !self.text.is_empty()
    }

    /// The order of the sides in the column's cells, if the name spells it, as `Size (T x W x L)` does.
    pub fn order_of_sides(&self) -> Option<Vec<Role>> {
        self.text.split(['(', '[']).find_map(spelled_sides)
    }

    /// Whether the name has the name of a side among its words, as `Length with trim` has.
    pub fn mentions_a_side(&self) -> bool {
        self.words.iter().any(|word| side_named(word).is_some())
    }

    /// Whether the name is such as `No.` or `No. of bars`.
    pub fn may_count_things(&self) -> bool {
        self.words.first().is_some_and(|word| NUMBER.contains(word))
            && self.words.get(1).is_none_or(|word| word == "of" || word == "per")
            && !self.has_any_word(ABOUT_SOMETHING_ELSE)
    }

    /// Whether the name is only this unit, as `Inches` is.
    pub fn is_only_unit(&self, unit: Unit) -> bool {
        matches!(&self.words[..], [word] if Unit::named(word) == Some(unit))
    }

    pub fn has_any_word(&self, words: Words) -> bool {
        self.words.iter().any(|word| words.contains(word))
    }
}

/// The sides that a text such as `length x width` or `LxWxH mm` names.
fn spelled_sides(text: &str) -> Option<Vec<Role>> {
    let words = text.contains(MULTIPLICATION_SIGNS).then(|| split_words(text))?;
    let words = words.iter().filter(|word| *word == "t" || Unit::named(word).is_none());
    let names = words.flat_map(|word| word.split('x')).filter(|name| !name.is_empty());
    let sides: Vec<_> = names.map(side_named).collect::<Option<_>>()?;
    ((2..=3).contains(&sides.len()) && sides[0] != sides[1]).then_some(sides)
}

/// The side with this name or letter, if it is a length, width, depth, height or thickness.
pub fn side_named(name: &str) -> Option<Role> {
    let role = if name == "t" { Role::Thickness } else { role_by_name(name)? };
    matches!(role, Role::Length | Role::Width | Role::Depth | Role::Height | Role::Thickness)
        .then_some(role)
}

fn role_and_stage(words: &[String]) -> Option<(Role, SizeStage)> {
    let joined_without = |dropped: &[Words]| -> String {
        let kept = words.iter().filter(|word| !dropped.iter().any(|set| set.contains(word)));
        kept.map(String::as_str).collect()
    };
    let role_after_subject = match words {
        [subject, name] if SUBJECTS.contains(subject) => role_by_name(name),
        _ => None,
    };
    if let Some(role) = role_after_subject.or_else(|| role_by_name(&words.concat())) {
        return Some((role, SizeStage::Plain));
    }

    let name = joined_without(&[SUBJECTS, OTHER_SUBJECTS]);
    let side_marked_by = |marks: Words| {
        let remainders =
            marks.iter().flat_map(|mark| [name.strip_prefix(mark), name.strip_suffix(mark)]);
        remainders
            .flatten()
            .filter(|remainder| remainder.len() > 1 || words.iter().any(|word| word == remainder))
            .filter_map(role_by_name)
            .find(|role| role.is_side())
    };
    let marked_side = |&(marks, stage): &(Words, SizeStage)| Some((side_marked_by(marks)?, stage));
    if let Some(found) = STAGES[..3].iter().find_map(marked_side) {
        return Some(found);
    }
    let is_quantity = match joined_without(&[SUBJECTS, OTHER_SUBJECTS, ABOUT_QUANTITY]) {
        remainder if COUNTED_THINGS.contains(&remainder) || remainder == "units" => words.len() > 1,
        remainder => role_by_name(&remainder)
            .is_some_and(|role| role.kind() == Role::Quantity && role != Role::Amount),
    };
    let role = match role_by_name(&name) {
        _ if is_quantity => Some(Role::OtherQuantity),
        Some(Role::Weight) => Some(Role::OtherWeight),
        Some(role) if role.kind() == Role::Id => {
            (words[0] != "material").then_some(Role::Reference)
        }
        None if joined_without(&[SUBJECTS, Words("board sheet stock")]) == "material" => {
            Some(Role::Material)
        }
        None if role_by_name(&joined_without(&[SUBJECTS, OTHER_SUBJECTS, ABOUT_COST]))
            == Some(Role::Cost) =>
        {
            Some(Role::Cost)
        }
        role => role.or_else(|| side_marked_by(FINISHED)),
    };
    role.map(|role| (role, SizeStage::Other))
}
