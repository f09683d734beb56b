//! The flags that messages offer. Each is made from the file at hand, and can be pasted into a shell.

use super::heading::Heading;
use super::layout::{BY_AXIS, Layout, keep_one_stage};
use super::number::WrittenNumber;
use super::role::Role;
use super::vocabulary::HARMLESS;
use super::{Purpose, Reading};

/// A flag and its value, between backticks.
pub fn flag(name: &str, value: &str) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || "=,._-/".contains(c);
    let value: String = value.chars().filter(|c| !c.is_control()).collect();
    match value.chars().all(is_plain) && !value.is_empty() {
        true => format!("`{name} {value}`"),
        false => format!("`{name} '{}'`", value.replace('\'', r"'\''")),
    }
}

pub fn ignore(heading: &Heading) -> String {
    flag("--ignore-column", &heading.handle)
}

pub fn use_as(role: Role, heading: &Heading, reading: &Reading) -> String {
    flag(reading.columns_flag(), &format!("{}={}", role.name(), heading.handle))
}

/// What to do about a header that does not give the sides, judged by some rows below it.
pub fn for_header(names: &[String], rows: &[Vec<String>], reading: &Reading) -> String {
    let mut headings = Heading::row(names);
    let shown: Vec<_> = headings.iter().take(20).map(|heading| heading.shown.as_str()).collect();
    let listed = format!("The columns are {}", shown.join(", "));
    keep_one_stage(&mut headings, reading.axes);
    let Some(roles) = guess(&headings, rows, reading) else {
        let other = match reading.purpose {
            Purpose::Items => ", or give a container with as many sides as the items have",
            Purpose::Stock => "",
        };
        return format!(
            "{listed}. Add the missing side, or name its column with {}{other}",
            reading.columns_flag()
        );
    };
    let offer = |roles: &[(Role, usize)]| {
        let entry =
            |&(role, at): &(Role, usize)| format!("{}={}", role.name(), headings[at].handle);
        flag(reading.columns_flag(), &roles.iter().map(entry).collect::<Vec<_>>().join(","))
    };
    let mut advice = format!("{listed}. Say what they are: a guess is {}", offer(&roles));
    let is_spare_side = |&(role, at): &(Role, usize)| {
        role.kind() != Role::Size && headings[at].role.is_some_and(|was| was.kind() == Role::Size)
    };
    if roles.iter().any(is_spare_side) && reading.keeps_materials_apart() {
        let fewer: Vec<_> = roles.iter().copied().filter(|entry| !is_spare_side(entry)).collect();
        advice += &format!(", or {} if the other sides do not matter", offer(&fewer));
    }
    advice
}

/// A guess at `--columns` for rows with no header.
pub fn for_rows(rows: &[Vec<String>], reading: &Reading) -> Option<String> {
    let width = rows.iter().map(Vec::len).max()?;
    let headings: Vec<_> = (0..width).map(|position| Heading::unnamed(position, None)).collect();
    let roles = guess(&headings, rows, reading)?.into_iter().map(|(role, at)| (role.name(), at));
    Some(by_position(roles, width, reading))
}

/// `--columns` for a table whose rows have `width` cells, with one more column as the quantity if
/// there is none yet.
pub fn for_wider_rows(layout: &Layout, column: usize, width: usize, reading: &Reading) -> String {
    let quantity = layout.quantity.is_none().then_some(("qty", column));
    by_position(layout.used(reading.axes).into_iter().chain(quantity), width, reading)
}

fn by_position<'a>(
    roles: impl Iterator<Item = (&'a str, usize)>,
    width: usize,
    reading: &Reading,
) -> String {
    let mut names = vec!["-"; width];
    for (name, column) in roles {
        names.resize(names.len().max(column + 1), "-");
        names[column] = name;
    }
    flag(reading.columns_flag(), &names.join(","))
}

/// The numbers of a column, for guessing only.
struct Numbers {
    column: usize,
    mean: f64,
    are_whole: bool,
}

impl Numbers {
    /// None if the column is mostly text, or just numbers the rows.
    fn of(column: usize, rows: &[Vec<String>]) -> Option<Self> {
        let cells = rows.iter().filter_map(|row| row.get(column)).filter(|cell| !cell.is_empty());
        let numbers = cells.clone().filter_map(|cell| WrittenNumber::new(cell)?.either());
        let numbers: Vec<_> = numbers.collect();
        let counts_rows = column == 0
            && numbers.len() > 1
            && numbers.iter().zip(1..).all(|(number, row)| number.whole() == Some(row));
        (2 * numbers.len() > cells.count() && !counts_rows).then(|| Self {
            column,
            mean: numbers.iter().map(|number| number.to_float()).sum::<f64>()
                / numbers.len() as f64,
            are_whole: numbers.iter().all(|number| number.whole().is_some()),
        })
    }
}

/// The likeliest roles. The sides are the largest numbers, and a quantity is small and whole.
fn guess(
    headings: &[Heading],
    rows: &[Vec<String>],
    reading: &Reading,
) -> Option<Vec<(Role, usize)>> {
    let role = |numbers: &Numbers| headings[numbers.column].role;
    let named = |kind| headings.iter().position(|at| at.role.map(Role::kind) == Some(kind));
    let numeric = (0..headings.len()).filter_map(|column| Numbers::of(column, rows));
    let (mut sides, mut others): (Vec<_>, Vec<_>) = numeric
        .filter(|at| {
            role(at)
                .map_or(!headings[at.column].has_any(HARMLESS), |role| role.kind() == Role::Size)
        })
        .partition(|numbers| role(numbers).is_some());
    sides.sort_by_key(role);
    sides.dedup_by_key(|numbers| role(numbers));

    let mut spare_sides = Vec::new();
    while sides.len() > reading.axes {
        let smallest =
            (0..sides.len()).rev().min_by(|&a, &b| sides[a].mean.total_cmp(&sides[b].mean))?;
        spare_sides.push(sides.remove(smallest).column);
    }
    let missing = reading.axes - sides.len();
    if missing > 0 {
        let sum =
            |start: usize| others[start..start + missing].iter().map(|at| at.mean).sum::<f64>();
        let starts = (0..=others.len().checked_sub(missing)?).rev();
        let start = starts.max_by(|&a, &b| sum(a).total_cmp(&sum(b)))?;
        sides.extend(others.drain(start..start + missing));
        sides.sort_by_key(|numbers| numbers.column);
    }

    let mut roles: Vec<_> = BY_AXIS.into_iter().zip(sides.iter().map(|at| at.column)).collect();
    let is_text = |&column: &usize| {
        let is_word = |cell: &String| !cell.is_empty() && WrittenNumber::new(cell).is_none();
        headings[column].role.is_none()
            && rows.first().and_then(|row| row.get(column)).is_some_and(is_word)
    };
    let id = (0..headings.len()).find(is_text).filter(|_| named(Role::Id).is_none());
    let counts = others.iter().filter(|numbers| numbers.are_whole);
    let smallest = counts.min_by(|a, b| a.mean.total_cmp(&b.mean)).map(|numbers| numbers.column);
    roles.extend(id.map(|column| (Role::Id, column)));
    roles.extend(named(Role::Quantity).or(smallest).map(|column| (Role::Quantity, column)));
    roles.extend(named(Role::Weight).map(|column| (Role::Weight, column)));
    // What is left of a flat part's sides is its thickness, and of a bar's its section.
    let mut thickness = named(Role::Thickness).is_none().then_some(Role::Thickness);
    let spare_sides = spare_sides.into_iter().filter(|_| reading.axes < 3);
    roles.extend(spare_sides.map(|column| (thickness.take().unwrap_or(Role::Material), column)));
    Some(roles)
}
