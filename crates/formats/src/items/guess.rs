//! Guesses the roles of columns from their numbers. A guess is only ever offered to the user.

use super::layout::{AXIS_LETTERS, Layout, keep_one_size_stage};
use crate::columns::Heading;
use crate::columns::vocabulary::HARMLESS;
use crate::numbers::WrittenNumber;
use crate::{ColumnChoice, ColumnsProblem, Doubt, ReadOptions, Role};

/// Builds the doubt about a header with these `names`, with guesses from the `rows` below it.
pub fn unclear_header(
    problem: ColumnsProblem,
    names: &[String],
    rows: &[Vec<String>],
    options: &ReadOptions,
) -> Doubt {
    let mut headings = Heading::from_names(names);
    keep_one_size_stage(&mut headings, options.axes);
    let choice_by_name =
        |&(role, column): &(Role, usize)| ColumnChoice::Named(role, headings[column].key.clone());
    let is_spare_side = |&(role, column): &(Role, usize)| {
        role.kind() != Role::Size && headings[column].role.map(Role::kind) == Some(Role::Size)
    };
    let mut guesses = Vec::new();
    if let Some(roles) = likeliest_roles(&headings, rows, options) {
        guesses.push(roles.iter().map(choice_by_name).collect());
        if roles.iter().any(is_spare_side) && options.keeps_materials_apart() {
            guesses.push(
                roles.iter().filter(|entry| !is_spare_side(entry)).map(choice_by_name).collect(),
            );
        }
    }
    let columns = headings.iter().enumerate().map(|(position, heading)| heading.column(position));
    Doubt::UnclearHeader { problem, columns: columns.collect(), guesses }
}

/// Guesses the columns of rows that have no header.
pub fn columns_without_header(
    rows: &[Vec<String>],
    options: &ReadOptions,
) -> Option<Vec<ColumnChoice>> {
    let width = rows.iter().map(Vec::len).max()?;
    let headings: Vec<_> = (0..width).map(|position| Heading::unnamed(position, None)).collect();
    Some(choices_by_position(likeliest_roles(&headings, rows, options)?, width))
}

/// Extends the layout to rows of `width` cells. The `extra` column is the quantity, unless the
/// layout already has one.
pub fn columns_of_wider_rows(
    layout: &Layout,
    extra: usize,
    width: usize,
    axes: usize,
) -> Vec<ColumnChoice> {
    let mut roles = layout.used(axes);
    roles.extend(layout.quantity.is_none().then_some((Role::Quantity, extra)));
    choices_by_position(roles, width)
}

fn choices_by_position(roles: Vec<(Role, usize)>, width: usize) -> Vec<ColumnChoice> {
    let mut choices = vec![ColumnChoice::Next(None); width];
    for (role, column) in roles {
        choices.resize(choices.len().max(column + 1), ColumnChoice::Next(None));
        choices[column] = ColumnChoice::Next(Some(role));
    }
    choices
}

struct NumericColumn {
    position: usize,
    mean: f64,
    has_only_integers: bool,
}

impl NumericColumn {
    /// Returns `None` if the column is mostly text, or holds only the row numbers.
    fn new(position: usize, rows: &[Vec<String>]) -> Option<Self> {
        let cells = rows.iter().filter_map(|row| row.get(position)).filter(|cell| !cell.is_empty());
        let numbers = cells.clone().filter_map(|cell| WrittenNumber::new(cell)?.any_value());
        let numbers: Vec<_> = numbers.collect();
        let is_row_number = position == 0
            && numbers.len() > 1
            && numbers.iter().zip(1..).all(|(number, row)| number.whole() == Some(row));
        (2 * numbers.len() > cells.count() && !is_row_number).then(|| Self {
            position,
            mean: numbers.iter().map(|number| number.to_float()).sum::<f64>()
                / numbers.len() as f64,
            has_only_integers: numbers.iter().all(|number| number.whole().is_some()),
        })
    }
}

/// Returns roles with their columns. The sides are taken to be the largest numbers, and the quantity
/// the smallest integers. Returns `None` if too few columns have numbers.
fn likeliest_roles(
    headings: &[Heading],
    rows: &[Vec<String>],
    options: &ReadOptions,
) -> Option<Vec<(Role, usize)>> {
    let role_of = |column: &NumericColumn| headings[column.position].role;
    let column_of_kind =
        |kind| headings.iter().position(|heading| heading.role.map(Role::kind) == Some(kind));
    let is_candidate = |column: &NumericColumn| match role_of(column) {
        Some(role) => role.kind() == Role::Size,
        None => !headings[column.position].has_any_word(HARMLESS),
    };
    let numeric = (0..headings.len()).filter_map(|position| NumericColumn::new(position, rows));
    let (mut sides, mut unknown): (Vec<_>, Vec<_>) =
        numeric.filter(is_candidate).partition(|column| role_of(column).is_some());
    sides.sort_by_key(role_of);
    sides.dedup_by_key(|column| role_of(column));

    let mut spare_sides = Vec::new();
    while sides.len() > options.axes {
        let smallest =
            (0..sides.len()).rev().min_by(|&a, &b| sides[a].mean.total_cmp(&sides[b].mean))?;
        spare_sides.push(sides.remove(smallest).position);
    }
    // The missing sides are the neighbouring unknown columns with the largest numbers.
    let missing_sides = options.axes - sides.len();
    if missing_sides > 0 {
        let sum_of_means_from = |start: usize| {
            unknown[start..start + missing_sides].iter().map(|column| column.mean).sum::<f64>()
        };
        let starts = (0..=unknown.len().checked_sub(missing_sides)?).rev();
        let start =
            starts.max_by(|&a, &b| sum_of_means_from(a).total_cmp(&sum_of_means_from(b)))?;
        sides.extend(unknown.drain(start..start + missing_sides));
        sides.sort_by_key(|column| column.position);
    }

    let side_positions = sides.iter().map(|column| column.position);
    let mut roles: Vec<_> = AXIS_LETTERS.into_iter().zip(side_positions).collect();
    let is_unknown_text = |&position: &usize| {
        let is_text = |cell: &String| !cell.is_empty() && WrittenNumber::new(cell).is_none();
        headings[position].role.is_none()
            && rows.first().and_then(|row| row.get(position)).is_some_and(is_text)
    };
    let id =
        (0..headings.len()).find(is_unknown_text).filter(|_| column_of_kind(Role::Id).is_none());
    let counts = unknown.iter().filter(|column| column.has_only_integers);
    let smallest = counts.min_by(|a, b| a.mean.total_cmp(&b.mean)).map(|column| column.position);
    roles.extend(id.map(|column| (Role::Id, column)));
    roles
        .extend(column_of_kind(Role::Quantity).or(smallest).map(|column| (Role::Quantity, column)));
    roles.extend(column_of_kind(Role::Weight).map(|column| (Role::Weight, column)));
    // A spare side is one more than the packing has axes. For a flat part it is the thickness, and
    // for a bar the spare sides are the cross-section.
    let mut thickness = column_of_kind(Role::Thickness).is_none().then_some(Role::Thickness);
    let spare_sides = spare_sides.into_iter().filter(|_| options.axes < 3);
    roles.extend(spare_sides.map(|column| (thickness.take().unwrap_or(Role::Material), column)));
    Some(roles)
}
