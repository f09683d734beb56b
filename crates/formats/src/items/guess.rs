//! Guesses the roles of columns from their cells. A guess is only ever offered to the user.

use std::collections::HashSet;

use super::layout::{AXIS_LETTERS, Layout, keep_one_size_stage};
use super::material_hints::{Known, may_be_material};
use crate::columns::Heading;
use crate::columns::vocabulary::{ABOUT_SOMETHING_ELSE, HARMLESS};
use crate::numbers::WrittenNumber;
use crate::numbers::size_cell::{holds_a_size, lengths};
use crate::{ColumnChoice, ColumnsProblem, Doubt, Purpose, ReadOptions, Role};

/// How many rows a guess is based on, where more would have to be read for it.
pub const MAX_SAMPLE_ROWS: usize = 20;
/// In a column of unknown meaning, a larger number than this is not taken for a quantity.
pub const MAX_LIKELY_QUANTITY: u64 = 999;

/// Columns with their roles.
type Guess = Vec<(Role, usize)>;

/// Builds the doubt about a header with these `names`, with guesses from the `rows` below it.
pub fn unclear_header(
    problem: ColumnsProblem,
    names: &[String],
    rows: &[Vec<String>],
    options: &ReadOptions,
) -> Doubt {
    let mut headings = Heading::from_names(names);
    keep_one_size_stage(&mut headings, options);
    let by_name =
        |(role, column): (Role, usize)| ColumnChoice::Named(role, headings[column].key.clone());
    // A caption between the rows says nothing of its column.
    let is_row = |row: &&Vec<String>| {
        names.len() < 3 || row.iter().filter(|cell| !cell.is_empty()).count() > 1
    };
    let rows: Vec<_> = rows.iter().filter(is_row).cloned().collect();
    let with_last =
        without_first_of_duplicates(&headings).map(|last| guesses(&last, &rows, options));
    let guesses = guesses(&headings, &rows, options)
        .into_iter()
        .chain(with_last.into_iter().flatten())
        .map(|guess| guess.into_iter().map(by_name).collect());
    let columns = headings.iter().enumerate().map(|(position, heading)| heading.column(position));
    Doubt::UnclearHeader { problem, columns: columns.collect(), guesses: guesses.collect() }
}

/// The headings with only the last of each side that is named twice, as in `Product L` and
/// `Package L`. Returns `None` if no side is named twice, or if the columns are two tables side by side.
fn without_first_of_duplicates(headings: &[Heading]) -> Option<Vec<Heading>> {
    let mut headings = headings.to_vec();
    let mut has_duplicates = false;
    for column in 0..headings.len() {
        let (heading, later) = headings[column..].split_first_mut()?;
        let Some(role) = heading.role else { continue };
        if later.iter().any(|other| other.role == Some(role)) {
            (heading.role, heading.is_chosen, has_duplicates) =
                (None, true, role.is_side().then_some(true)?);
        }
    }
    has_duplicates.then_some(headings)
}

/// Guesses the columns of rows that have no header.
pub fn columns_without_header(
    rows: &[Vec<String>],
    options: &ReadOptions,
) -> Vec<Vec<ColumnChoice>> {
    let width = rows.iter().map(Vec::len).max().unwrap_or(0);
    let headings: Vec<_> = (0..width).map(|position| Heading::unnamed(position, None)).collect();
    guesses(&headings, rows, options)
        .into_iter()
        .map(|guess| choices_by_position(guess, width))
        .collect()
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

fn filled_cells(position: usize, rows: &[Vec<String>]) -> Vec<&str> {
    let cells = rows.iter().filter_map(|row| row.get(position)).map(String::as_str);
    cells.filter(|cell| !cell.is_empty()).collect()
}

#[derive(Clone)]
pub struct NumericColumn {
    position: usize,
    mean: f64,
    /// Whether every row has a whole number that is likely as a quantity.
    may_be_count: bool,
    pub is_row_number: bool,
}

impl NumericColumn {
    /// Returns `None` if the column is mostly text.
    pub fn new(position: usize, rows: &[Vec<String>]) -> Option<Self> {
        let cells = filled_cells(position, rows);
        let number = |cell: &&str| {
            let without_note =
                || WrittenNumber::new(&lengths(cell).filter(|found| found.len() == 1)?[0].text);
            WrittenNumber::new(cell)
                .or_else(without_note)
                .and_then(|written| Some((written.any_value()?, written.unit)))
        };
        let numbers: Vec<_> = cells.iter().filter_map(number).collect();
        let wholes: Vec<_> = numbers
            .iter()
            .filter_map(|(number, unit)| number.whole().filter(|_| unit.is_none()))
            .collect();
        let are_whole = wholes.len() == numbers.len();
        let counts_up = wholes.windows(2).all(|pair| pair[1] == pair[0].saturating_add(1));
        (2 * numbers.len() > cells.len()).then(|| Self {
            position,
            mean: numbers.iter().map(|(number, _)| number.to_float()).sum::<f64>()
                / numbers.len() as f64,
            may_be_count: are_whole
                && 2 * wholes.len() > rows.len()
                && wholes.iter().all(|count| (1..=MAX_LIKELY_QUANTITY).contains(count)),
            is_row_number: are_whole
                && counts_up
                && wholes[0] <= 1
                && wholes.len() > if position == 0 { 1 } else { 3 },
        })
    }

    /// Whether the numbers are as small as quantities usually are.
    pub fn is_likely_count(&self) -> bool {
        self.may_be_count && self.mean < 6.0
    }

    /// Whether the numbers are so much smaller than the other column's that they may count things.
    pub fn is_count_beside(&self, other: &Self) -> bool {
        self.may_be_count && self.mean < 13.0 && 20.0 * self.mean < other.mean
    }
}

/// How many sides rows with unknown columns are likely to have. Counts and prices are mostly far
/// smaller than the longest side.
pub fn count_sides(rows: &[Vec<String>]) -> usize {
    let mut cells = rows.first().into_iter().flatten();
    if let Some(axes) =
        cells.find_map(|cell| [3, 2].into_iter().find(|&axes| holds_a_size(cell, axes)))
    {
        return axes;
    }
    let columns = (0..rows.first().map_or(0, Vec::len))
        .filter_map(|position| NumericColumn::new(position, rows));
    let means: Vec<_> =
        columns.filter(|column| !column.is_row_number).map(|column| column.mean).collect();
    let longest = means.iter().copied().fold(0.0, f64::max);
    means.iter().filter(|&&mean| 8.0 * mean >= longest).count().clamp(1, 3)
}

/// Returns the likeliest roles, then those roles with fewer columns as the material, and then with
/// another column as the quantity. There are no guesses if no columns can be the sides.
fn guesses(headings: &[Heading], rows: &[Vec<String>], options: &ReadOptions) -> Vec<Guess> {
    let Some(Sides { sides: mut plain, spare, mut unknown }) = Sides::find(headings, rows, options)
    else {
        return Vec::new();
    };
    let column_of_kind =
        |kind| headings.iter().position(|heading| heading.role.map(Role::kind) == Some(kind));
    let is_free = |guess: &Guess, column: usize| {
        headings[column].role.is_none() && guess.iter().all(|&(_, used)| used != column)
    };
    // The name is the text that differs most from row to row.
    let count_names = |&column: &usize| {
        let texts = filled_cells(column, rows)
            .into_iter()
            .filter(|cell| WrittenNumber::new(cell).is_none());
        texts.collect::<HashSet<_>>().len()
    };
    let texts = (0..headings.len()).filter(|&column| {
        is_free(&plain, column)
            && !headings[column].has_any_word(ABOUT_SOMETHING_ELSE)
            && NumericColumn::new(column, rows).is_none()
    });
    let id = texts
        .rev()
        .max_by_key(count_names)
        .filter(|column| count_names(column) > 0 && column_of_kind(Role::Id).is_none());
    plain.extend(id.map(|column| (Role::Id, column)));
    plain.extend(
        column_of_kind(Role::Weight)
            .filter(|_| options.purpose == Purpose::Items)
            .map(|column| (Role::Weight, column)),
    );

    // A stock's numbers are as likely to be prices, so each such column gets a doubt of its own.
    unknown.retain(|column| column.may_be_count && options.purpose == Purpose::Items);
    unknown.retain(|column| !headings[column.position].mentions_a_side());
    unknown.sort_by(|a, b| a.mean.total_cmp(&b.mean));
    // A column of ones would change nothing, and may number a single row.
    unknown.sort_by_key(|column| column.mean == 1.0 && column.position == 0);
    let counts = unknown.iter().map(|column| column.position).take(2);
    let quantities: Vec<_> =
        column_of_kind(Role::Quantity).map_or_else(|| counts.collect(), |column| vec![column]);
    let with_quantity = |column: Option<&usize>| -> Guess {
        plain.iter().copied().chain(column.map(|&column| (Role::Quantity, column))).collect()
    };
    let with_materials = |mut guess: Guess| {
        // A spare side is one more than the packing has axes. For a flat part it is the thickness, and
        // for a bar the spare sides are the cross-section.
        let mut thickness = column_of_kind(Role::Thickness).is_none().then_some(Role::Thickness);
        let known = Known {
            name: id.or(column_of_kind(Role::Id)).is_some(),
            material: column_of_kind(Role::Material).is_some(),
        };
        let is_material = |&column: &usize| {
            is_free(&guess, column)
                && may_be_material(&headings[column], &filled_cells(column, rows), known)
        };
        let materials: Vec<_> = (0..headings.len())
            .filter(is_material)
            .map(|column| (Role::Material, column))
            .collect();
        if options.keeps_materials_apart() {
            guess.extend(
                spare.iter().map(|&column| (thickness.take().unwrap_or(Role::Material), column)),
            );
            guess.extend(materials);
        }
        guess
    };
    let likeliest = with_quantity(quantities.first());
    let mut guesses = vec![with_materials(likeliest.clone()), likeliest];
    let is_material = |&(role, _): &(Role, usize)| role == Role::Material;
    if let Some(first) = guesses[0].iter().position(is_material) {
        guesses.insert(1, guesses[0][..=first].to_vec());
    }
    guesses.dedup();
    guesses.extend(quantities.get(1).map(|column| with_materials(with_quantity(Some(column)))));
    guesses
}

/// The guess at the sides, and the columns of numbers that it leaves.
struct Sides {
    sides: Guess,
    /// The columns with the name of a side that are left over when each axis has a side.
    spare: Vec<usize>,
    unknown: Vec<NumericColumn>,
}

impl Sides {
    /// The sides are the columns with their names, else a column of sizes, else the largest numbers.
    fn find(headings: &[Heading], rows: &[Vec<String>], options: &ReadOptions) -> Option<Self> {
        let role_of = |column: &NumericColumn| headings[column.position].role;
        let is_candidate = |column: &NumericColumn| match role_of(column) {
            Some(role) => role.kind() == Role::Size,
            None => {
                !column.is_row_number
                    && (!headings[column.position].has_any_word(HARMLESS)
                        || headings[column.position].may_count_things())
                    && !headings[column.position].is_chosen
            }
        };
        let numeric = (0..headings.len()).filter_map(|position| NumericColumn::new(position, rows));
        let (mut sides, mut unknown): (Vec<_>, Vec<_>) =
            numeric.filter(is_candidate).partition(|column| role_of(column).is_some());
        sides.sort_by_key(role_of);
        sides.dedup_by_key(|column| role_of(column));

        let has_sizes = |&column: &usize| {
            let sizes = filled_cells(column, rows)
                .into_iter()
                .filter(|cell| holds_a_size(cell, options.axes));
            2 * sizes.count() > rows.len()
        };
        if let Some(column) =
            (0..headings.len()).filter(|_| sides.len() < options.axes).find(has_sizes)
        {
            return Some(Self { sides: vec![(Role::Size, column)], spare: Vec::new(), unknown });
        }
        if sides.len() == 3 && options.axes < 3 && !has_consistent_order(&sides, rows, options.axes)
        {
            let sides = sides.iter().map(|column| (Role::Size, column.position)).collect();
            return Some(Self { sides, spare: Vec::new(), unknown });
        }
        let mut spare = Vec::new();
        while sides.len() > options.axes {
            let smallest =
                (0..sides.len()).rev().min_by(|&a, &b| sides[a].mean.total_cmp(&sides[b].mean))?;
            spare.push(sides.remove(smallest).position);
        }
        // The missing sides are the neighbouring unknown columns with the largest numbers that fit.
        let longest = options
            .bin_sizes
            .iter()
            .filter(|bin| bin.len() == options.axes)
            .flatten()
            .map(|side| side.to_float())
            .reduce(f64::max);
        unknown.retain(|column| {
            column.may_be_count || longest.is_none_or(|longest| column.mean <= longest)
        });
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
        let sides =
            AXIS_LETTERS.into_iter().zip(sides.iter().map(|column| column.position)).collect();
        Some(Self { sides, spare, unknown })
    }
}

/// Whether some columns have the longest sides in every row. In a list of bounding boxes from a CAD
/// program, the thickness is in another column for each way that a part lies.
fn has_consistent_order(sides: &[NumericColumn], rows: &[Vec<String>], axes: usize) -> bool {
    let value = |row: &[String], side: &NumericColumn| {
        Some(WrittenNumber::new(row.get(side.position)?)?.any_value()?.to_float())
    };
    // For flat parts one column must always be the least, and for bars one must be the greatest.
    let is_extreme = |own: f64, other: f64| if axes == 2 { own <= other } else { own >= other };
    sides.iter().any(|own| {
        let mut pairs = rows.iter().flat_map(|row| {
            sides.iter().filter_map(move |other| value(row, own).zip(value(row, other)))
        });
        pairs.all(|(own, other)| is_extreme(own, other))
    })
}
