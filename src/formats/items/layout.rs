//! Which column gives which part of an item.

use super::heading::{ColumnChoice, Heading, Role};

const AXES: [&str; 3] = ["x", "y", "z"];
const BY_AXIS: [Role; 3] = [Role::Along(0), Role::Along(1), Role::Along(2)];
const BY_WORD: [Role; 4] = [Role::Length, Role::Width, Role::Depth, Role::Height];
const BY_LETTER: [Role; 3] = [Role::X, Role::Y, Role::Z];

/// Columns are positions in `headings`.
#[derive(Clone, Debug)]
pub struct Layout {
    pub headings: Vec<Heading>,
    /// One for each axis, or a single one that holds all the sides.
    pub sides: Vec<usize>,
    pub id: Option<usize>,
    pub quantity: Option<usize>,
    pub weight: Option<usize>,
    pub rotate: Option<usize>,
}

impl Layout {
    /// The layout that these column names give, after the user's choices by name.
    pub fn named(names: &[String], choices: &[ColumnChoice], axes: usize) -> Result<Self, String> {
        let mut headings: Vec<_> = names.iter().map(|name| Heading::new(name)).collect();
        let chosen = || {
            choices.iter().filter_map(|choice| match choice {
                ColumnChoice::Named(role, name) => Some((*role, name)),
                ColumnChoice::Next(_) => None,
            })
        };
        for heading in &mut headings {
            heading.role.take_if(|role| chosen().any(|(choice, _)| kind(choice) == kind(*role)));
        }
        for (role, name) in chosen() {
            let column = names.iter().position(|other| other.to_lowercase() == *name);
            headings[column
                .ok_or_else(|| format!("no column is called {name:?}, as --columns says"))?]
            .role = Some(role);
        }
        Self::new(headings, axes)
    }

    pub fn new(headings: Vec<Heading>, axes: usize) -> Result<Self, String> {
        let having = |roles: &[Role]| {
            let mut columns: Vec<_> = (0..headings.len()).collect();
            columns
                .retain(|&column| headings[column].role.is_some_and(|role| roles.contains(&role)));
            columns.sort_by_key(|&column| headings[column].role);
            columns
        };
        let first = |roles: &[Role]| having(roles).first().copied();
        let layout = Self {
            sides: sides(having, axes).map_err(|found| wrong_sides(&headings, &found, axes))?,
            id: first(&[Role::Id, Role::Name, Role::Label]),
            quantity: first(&[Role::Quantity, Role::Count]),
            weight: first(&[Role::Weight]),
            rotate: first(&[Role::Rotate]),
            headings,
        };
        layout.check_no_duplicates().map(|()| layout)
    }

    /// The roles of the sides of an item with no column names, in order.
    pub fn side_roles(axes: usize) -> &'static [Role] {
        &BY_AXIS[..axes]
    }

    /// Two columns for one number are ambiguous. Of two columns for the id, the first is used.
    fn check_no_duplicates(&self) -> Result<(), String> {
        for &column in self.sides.iter().chain(&self.quantity).chain(&self.weight) {
            let heading = &self.headings[column];
            if let Some(duplicate) =
                self.headings[column + 1..].iter().find(|other| other.role == heading.role)
            {
                return Err(format!(
                    "{} and {} name the same thing: remove one, or choose with --columns",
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

    /// Says which column went where.
    pub fn describe(&self, axes: usize) -> String {
        let names = if self.sides.len() == axes { &AXES[..] } else { &["size"] };
        let sides = names.iter().zip(&self.sides).map(|(&name, &column)| (name, Some(column)));
        let others = [
            ("id", self.id),
            ("quantity", self.quantity),
            ("weight", self.weight),
            ("rotate", self.rotate),
        ];
        let used: Vec<_> =
            sides.chain(others).filter_map(|(name, column)| Some((name, column?))).collect();
        let mut parts: Vec<_> = used
            .iter()
            .map(|&(name, column)| format!("{name} = {}", self.headings[column].shown))
            .collect();

        let is_unused = |column: &usize| used.iter().all(|(_, other)| other != column);
        let unused = (0..self.headings.len())
            .filter(is_unused)
            .map(|column| self.headings[column].shown.as_str());
        let unused: Vec<_> = unused.filter(|shown| !shown.is_empty()).collect();
        if !unused.is_empty() {
            parts.push(format!("not used: {}", unused.join(", ")));
        }
        parts.join(", ")
    }
}

/// Roles of one kind compete for the same part of an item.
fn kind(role: Role) -> Role {
    match role {
        Role::Id | Role::Name | Role::Label => Role::Id,
        Role::Quantity | Role::Count => Role::Quantity,
        Role::Weight | Role::Rotate => role,
        _ => Role::Size,
    }
}

/// The first family of names that gives as many sides as are needed. Words are preferred to letters,
/// because in a file that has a width and a height, `x` and `y` are a position.
fn sides(having: impl Fn(&[Role]) -> Vec<usize>, axes: usize) -> Result<Vec<usize>, Vec<usize>> {
    let words = having(&BY_WORD);
    let mixed = [&BY_WORD[..], &BY_LETTER, &BY_AXIS].concat();
    if words.len() > axes && having(&BY_AXIS).is_empty() {
        return Err(words);
    }
    let with_fallback = [&mixed[..], &[Role::FallbackSide]].concat();
    let families = [&BY_AXIS[..], &BY_WORD, &BY_LETTER, &mixed, &with_fallback];
    let found = families.into_iter().map(&having).find(|columns| columns.len() == axes);
    found.or_else(|| Some(vec![*having(&[Role::Size]).first()?])).ok_or_else(|| having(&mixed))
}

fn wrong_sides(headings: &[Heading], found: &[usize], axes: usize) -> String {
    let names: Vec<_> = found.iter().map(|&column| headings[column].shown.as_str()).collect();
    let usual = ["length", "width and height", "length, width and height"][axes - 1];
    let example: Vec<_> = AXES[..axes].iter().map(|axis| format!("{axis}=NAME")).collect();
    format!(
        "an item needs {axes} side{} here, and the columns give {}: call them {usual}, or choose with --columns {}",
        if axes == 1 { "" } else { "s" },
        if names.is_empty() {
            "none".to_owned()
        } else {
            format!("{} ({})", names.len(), names.join(", "))
        },
        example.join(",")
    )
}
