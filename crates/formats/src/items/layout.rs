//! Which column gives which part of an item.

use super::doubts::Doubt;
use super::heading::{Heading, Stage};
use super::role::Role;
use super::{ColumnChoice, Purpose, Reading, choice};

pub const AXES: [&str; 3] = ["x", "y", "z"];
pub const BY_AXIS: [Role; 3] = [Role::Along(0), Role::Along(1), Role::Along(2)];
const BY_WORD: [Role; 4] = [Role::Length, Role::Width, Role::Depth, Role::Height];
const BY_LETTER: [Role; 3] = [Role::X, Role::Y, Role::Z];

/// Columns are positions in `headings`.
#[derive(Clone, Debug, Default)]
pub struct Layout {
    pub headings: Vec<Heading>,
    /// One for each axis, or a single one that holds all the sides.
    pub sides: Vec<usize>,
    pub id: Option<usize>,
    pub quantity: Option<usize>,
    pub weight: Option<usize>,
    pub rotate: Option<usize>,
    pub cost: Option<usize>,
    /// These name the material together.
    pub material: Vec<usize>,
    pub thickness: Option<usize>,
    /// Says which rows are hardware or edge banding.
    pub row_type: Option<usize>,
    /// The columns that restrict an item or leave it out.
    pub rules: Vec<(Role, usize)>,
    /// The columns that are not used, and whose cells may show that they should be.
    pub doubts: Vec<(Doubt, usize)>,
}

impl Layout {
    /// The layout that these column names give, after the user's choices by name.
    pub fn named(names: &[String], reading: &Reading) -> Result<Self, String> {
        let mut headings = choice::headings(names, reading)?;
        keep_one_stage(&mut headings, reading.axes);
        find_thickness(&mut headings, reading);
        let mut layout = Self::new(headings, reading)?;
        layout.doubts = Doubt::find(&layout, reading);
        Ok(layout)
    }

    pub fn new(headings: Vec<Heading>, reading: &Reading) -> Result<Self, String> {
        let having = |roles: &[Role]| having(&headings, roles);
        let first = |roles: &[Role]| having(roles).first().copied();
        let sides = sides(&headings, reading)?;
        let is_stock = reading.purpose == Purpose::Stock;
        let cost = first(&[Role::Cost]);
        let amount = first(&[Role::Amount]).filter(|&at| cost.is_none() || headings[at].is_settled);
        // OpenCutList gives both sizes. Its types, such as "Sheet Goods", are no part of a material.
        let has_raw_sizes = headings[sides[0]].stage == Stage::Raw;
        let row_type = first(&[Role::MaterialType, Role::Type]).filter(|_| has_raw_sizes);
        let mut material = having(&[Role::Material, Role::MaterialType]);
        material.retain(|&column| reading.keeps_materials_apart() && Some(column) != row_type);
        let rule = |(column, heading): (usize, &Heading)| {
            Some((heading.role.filter(|role| role.is_rule_in(reading))?, column))
        };
        let layout = Self {
            id: first(&[Role::Id, Role::Name, Role::Label, Role::Reference]),
            quantity: first(&[Role::Quantity, Role::Count, Role::OtherQuantity]).or(amount),
            weight: first(&[Role::Weight, Role::OtherWeight]).filter(|_| !is_stock),
            rotate: first(&[Role::Rotate]).filter(|_| !is_stock),
            cost: cost.filter(|_| is_stock),
            thickness: first(&[Role::Thickness])
                .filter(|column| reading.keeps_materials_apart() && !sides.contains(column)),
            rules: headings.iter().enumerate().filter_map(rule).collect(),
            doubts: Vec::new(),
            material,
            row_type,
            sides,
            headings,
        };
        layout.check_no_duplicates().map(|()| layout)
    }

    /// The layout of a format whose fields have fixed roles.
    pub fn fixed(fields: &[(&str, Role)], reading: &Reading) -> Result<Self, String> {
        let heading = |&(shown, role): &(&str, Role)| Heading {
            shown: shown.to_owned(),
            ..Heading::unnamed(0, Some(role))
        };
        Self::new(fields.iter().map(heading).collect(), reading)
    }

    /// Two columns for one number are ambiguous. Of two columns for the id, the first is used.
    fn check_no_duplicates(&self) -> Result<(), String> {
        for &column in self.sides.iter().chain(&self.quantity).chain(&self.weight) {
            let heading = &self.headings[column];
            let is_exact = !matches!(heading.role, Some(Role::OtherQuantity | Role::OtherWeight));
            let mut later = self.headings[column + 1..].iter();
            if let Some(duplicate) = later.find(|other| is_exact && other.role == heading.role) {
                return Err(format!(
                    "{} and {} name the same thing",
                    heading.shown, duplicate.shown
                ));
            }
        }
        Ok(())
    }

    /// The columns that hold numbers.
    pub fn numeric(&self) -> impl Iterator<Item = usize> {
        self.sides.iter().copied().chain(self.quantity).chain(self.weight)
    }

    pub fn has_materials(&self) -> bool {
        !self.material.is_empty() || self.thickness.is_some()
    }

    /// Each column that is used, with the name of what it gives.
    pub fn used(&self, axes: usize) -> Vec<(&'static str, usize)> {
        let names = if self.sides.len() == axes { &AXES[..] } else { &["size"] };
        let mut used: Vec<_> = names.iter().copied().zip(self.sides.iter().copied()).collect();
        let mut add = |name, columns: &[usize]| used.extend(columns.iter().map(|&at| (name, at)));
        add("id", self.id.as_slice());
        add("quantity", self.quantity.as_slice());
        add("weight", self.weight.as_slice());
        add("rotate", self.rotate.as_slice());
        add("cost", self.cost.as_slice());
        add("material", &self.material);
        add("thickness", self.thickness.as_slice());
        add("type", self.row_type.as_slice());
        used.extend(self.rules.iter().map(|&(role, column)| (role.name(), column)));
        used
    }

    pub fn unused(&self, axes: usize) -> impl Iterator<Item = (usize, &Heading)> {
        let used = self.used(axes);
        let columns = self.headings.iter().enumerate();
        columns.filter(move |(column, _)| used.iter().all(|(_, other)| other != column))
    }

    /// Says which column went where.
    pub fn describe(&self, axes: usize) -> String {
        let part = |(name, column): (_, usize)| format!("{name} = {}", self.headings[column].shown);
        let mut parts: Vec<_> = self.used(axes).into_iter().map(part).collect();
        let has_names = self.headings.iter().any(|heading| !heading.words.is_empty());
        let unused = self.unused(axes).map(|(_, heading)| heading.shown.as_str());
        let unused: Vec<_> = unused.filter(|shown| !has_names || shown.starts_with('"')).collect();
        if !unused.is_empty() {
            parts.push(format!("not used: {}", unused.join(", ")));
        }
        parts.join(", ")
    }
}

/// The columns with these roles, in the order of the roles.
fn having(headings: &[Heading], roles: &[Role]) -> Vec<usize> {
    let mut columns: Vec<_> = (0..headings.len()).collect();
    columns.retain(|&column| headings[column].role.is_some_and(|role| roles.contains(&role)));
    columns.sort_by_key(|&column| headings[column].role);
    columns
}

/// Leaves the raw sizes if the file has them all, and otherwise the plainest name of each side.
pub fn keep_one_stage(headings: &mut [Heading], axes: usize) {
    let is_side = |heading: &Heading| heading.role.is_some_and(|role| role.kind() == Role::Size);
    let count = |stage| headings.iter().filter(|side| is_side(side) && side.stage == stage).count();
    let complete = [Stage::Raw, Stage::Plain].into_iter().find(|&stage| count(stage) >= axes);
    let rank = |heading: &Heading| (Some(heading.stage) != complete, heading.stage != Stage::Plain);
    let mut best = std::collections::HashMap::new();
    for heading in &*headings {
        best.entry(heading.role)
            .and_modify(|best| *best = rank(heading).min(*best))
            .or_insert(rank(heading));
    }
    for heading in headings.iter_mut().filter(|heading| heading.role.is_some_and(Role::is_side)) {
        let is_spare = is_side(heading) && complete.is_some_and(|stage| stage != heading.stage);
        if is_spare || rank(heading) > best[&heading.role] {
            (heading.role, heading.is_settled) = (None, true);
        }
    }
}

/// Finds a thickness under another name: the T of `L, W, T`, or the last of a flat part's three
/// sides in a list with materials. [`Doubt::NotThin`] checks the latter in every row.
fn find_thickness(headings: &mut [Heading], reading: &Reading) {
    let has = |role| !having(headings, &[role]).is_empty();
    let is_t = |heading: &Heading| heading.words == ["t"] && !heading.is_settled;
    let column = match having(headings, &BY_WORD)[..] {
        _ if has(Role::Thickness) => None,
        [_, _, _]
            if reading.axes == 2 && reading.purpose == Purpose::Items && has(Role::Material) =>
        {
            let last = if has(Role::Depth) { Role::Depth } else { Role::Height };
            having(headings, &[last]).pop().filter(|&column| !headings[column].is_settled)
        }
        _ => headings.iter().position(is_t).filter(|_| has(Role::Length)),
    };
    if let Some(column) = column {
        headings[column].role = Some(Role::Thickness);
    }
}

/// The first family of names that gives as many sides as are needed. Words are preferred to letters,
/// because in a file that has a width and a height, `x` and `y` are a position.
fn sides(headings: &[Heading], reading: &Reading) -> Result<Vec<usize>, String> {
    let (axes, having) = (reading.axes, |roles: &[Role]| having(headings, roles));
    let words = having(&BY_WORD);
    if words.len() > axes && having(&BY_AXIS).is_empty() {
        return Err(wrong_sides(headings, &words, axes));
    }
    let mixed = [&BY_WORD[..], &BY_LETTER, &BY_AXIS].concat();
    let chooses = |kind| {
        let mut choices = reading.columns.iter();
        choices.any(|choice| matches!(choice, ColumnChoice::Named(role, _) if role.kind() == kind))
    };
    let mut with_fallback = [&mixed[..], &[Role::Duration]].concat();
    if reading.purpose == Purpose::Items && (!chooses(Role::Size) || chooses(Role::Thickness)) {
        with_fallback.push(Role::Thickness);
    }
    let families = [&BY_AXIS[..], &BY_WORD, &BY_LETTER, &mixed, &with_fallback];
    let found = families.into_iter().map(having).find(|columns| columns.len() == axes);
    found
        .or_else(|| Some(vec![*having(&[Role::Size]).first()?]))
        .ok_or_else(|| wrong_sides(headings, &having(&mixed), axes))
}

fn wrong_sides(headings: &[Heading], found: &[usize], axes: usize) -> String {
    let names: Vec<_> = found.iter().map(|&column| headings[column].shown.as_str()).collect();
    format!(
        "an item needs {axes} side{} here, and the columns give {}",
        if axes == 1 { "" } else { "s" },
        match names.len() {
            0 => "none".to_owned(),
            count => format!("{count} ({})", names.join(", ")),
        },
    )
}
