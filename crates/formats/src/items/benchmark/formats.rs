//! The parser of each format of benchmark file.

use packline_api::exact::Decimal;

use super::lines::{Lines, Mismatch, numbers};
use crate::Role;
use crate::items::fixed_format::{Fields, Rows};

pub struct Instance {
    pub name: String,
    pub container: Vec<Decimal>,
    pub rows: Rows,
    /// How many types of box got fewer orientations than the file allows them.
    pub restricted_box_types: u64,
}

pub struct BenchmarkFormat {
    pub name: &'static str,
    pub fields: Fields,
    /// Whether a file of this format could also be a plain list of lengths.
    pub looks_like_a_list: bool,
    /// Whether a file may have several instances, with or without their count above them.
    may_have_several_instances: bool,
    parse_instance: fn(&mut Lines) -> Result<Instance, Mismatch>,
}

const LENGTHS: Fields = &[("the size", Role::X), ("the demand", Role::Quantity)];
const RECTANGLES: Fields = &[
    ("the width", Role::X),
    ("the height", Role::Y),
    ("the id", Role::Id),
    ("the demand", Role::Quantity),
];
const BOXES: Fields = &[
    ("the length", Role::X),
    ("the width", Role::Y),
    ("the height", Role::Z),
    ("the type", Role::Id),
    ("the count", Role::Quantity),
    ("the orientation", Role::CanRotate),
];

pub const BPPLIB: BenchmarkFormat = BenchmarkFormat {
    name: "a BPPLIB file",
    fields: LENGTHS,
    looks_like_a_list: true,
    may_have_several_instances: false,
    parse_instance: parse_bpplib,
};
pub const FORMATS: &[BenchmarkFormat] = &[
    BPPLIB,
    BenchmarkFormat {
        name: "an OR-Library bin packing file",
        fields: LENGTHS,
        looks_like_a_list: false,
        may_have_several_instances: true,
        parse_instance: parse_binpack,
    },
    BenchmarkFormat {
        name: "an OR-Library container file",
        fields: BOXES,
        looks_like_a_list: false,
        may_have_several_instances: true,
        parse_instance: parse_thpack,
    },
    BenchmarkFormat {
        name: "a file of the 2D classes",
        fields: RECTANGLES,
        looks_like_a_list: false,
        may_have_several_instances: true,
        parse_instance: parse_2d_class,
    },
    BenchmarkFormat {
        name: "a 2DPackLib file",
        fields: RECTANGLES,
        looks_like_a_list: false,
        may_have_several_instances: false,
        parse_instance: parse_2dpacklib,
    },
];

impl BenchmarkFormat {
    /// Returns the file's instances, of which there is at least one.
    pub fn read(&self, text: &str) -> Result<Vec<Instance>, Mismatch> {
        let mut lines = Lines::new(text);
        let parse_instance = self.parse_instance;
        if !self.may_have_several_instances {
            let only = parse_instance(&mut lines)?;
            return lines.expect_end().map(|()| vec![only]);
        }
        // The count of instances is not checked, because people keep one instance and delete the
        // rest.
        let mut after_count = lines.clone();
        let first = match after_count.take_count().and_then(|_| parse_instance(&mut after_count)) {
            Ok(first) => {
                lines = after_count;
                first
            }
            Err(mismatch) if mismatch.is_recognised => return Err(mismatch),
            Err(_) => parse_instance(&mut lines)?,
        };
        let mut instances = vec![first];
        while lines.peek().is_some() {
            instances.push(parse_instance(&mut lines)?);
        }
        Ok(instances)
    }
}

impl Instance {
    fn new(name: &str, container: Vec<Decimal>, rows: Rows) -> Self {
        Self { name: name.to_owned(), container, rows, restricted_box_types: 0 }
    }
}

/// Takes `count` lines, and turns the words of each into a row with `parse_row`.
fn take_rows(
    lines: &mut Lines,
    count: u64,
    expected: &'static str,
    mut parse_row: impl FnMut(&[&str]) -> Option<Vec<String>>,
) -> Result<Rows, Mismatch> {
    (0..count)
        .map(|_| lines.take(expected, &mut parse_row).map(|cells| (lines.number, cells)))
        .collect()
}

fn to_cells(numbers: &[Decimal]) -> Vec<String> {
    numbers.iter().map(Decimal::to_string).collect()
}

/// The lines are: the count, the capacity, and each size, alone or with its demand. All numbers are
/// whole.
fn parse_bpplib(lines: &mut Lines) -> Result<Instance, Mismatch> {
    let (count, capacity) = (lines.take_count()?, lines.take_count()?);
    let mut numbers_per_line = None;
    let rows = take_rows(
        lines,
        count,
        "a whole size within the capacity, alone or with its demand",
        |words| {
            let numbers: Vec<u64> =
                words.iter().map(|word| word.parse().ok()).collect::<Option<_>>()?;
            let is_item = numbers.len() <= 2
                && *numbers_per_line.get_or_insert(numbers.len()) == numbers.len();
            (is_item && numbers[0] <= capacity)
                .then(|| numbers.iter().map(u64::to_string).collect())
        },
    )?;
    Ok(Instance::new("1", vec![capacity.into()], rows))
}

/// The lines are: a name; the capacity, the count and the best known result; and each size.
fn parse_binpack(lines: &mut Lines) -> Result<Instance, Mismatch> {
    let name = lines.take("an instance's name", |words| match words {
        [name] if name.contains(char::is_alphabetic) => Some(*name),
        _ => None,
    });
    let (capacity, count) =
        lines.take("the capacity, the count and the best known result", |words| {
            let [capacity, count, best] = numbers(words)?;
            Some((
                capacity,
                count.whole().filter(|&count| best.whole().is_some_and(|best| best <= count))?,
            ))
        })?;
    let parse_size = |words: &[&str]| Some(to_cells(&numbers::<1>(words)?));
    // The lines so far could be rows of a table. A line with a single number rules that out.
    lines.clone().take("a size", parse_size)?;
    lines.is_recognised = true;
    Ok(Instance::new(
        name.unwrap_or("1"),
        vec![capacity],
        take_rows(lines, count, "a size", parse_size)?,
    ))
}

/// The lines are: the problem's number and perhaps a seed; the container; the count of types; and
/// each type. A type has its number, three sides that are each followed by whether the side may be
/// vertical, and its count.
fn parse_thpack(lines: &mut Lines) -> Result<Instance, Mismatch> {
    let name = lines.take("the problem's number", |words| {
        (numbers::<1>(words).is_some() || numbers::<2>(words).is_some()).then_some(words[0])
    })?;
    let (container, count) = (lines.take_sides::<3>()?, lines.take_count()?);
    let expected = "a type, three sides with 0 or 1 after each, and a count";
    lines.clone().take(expected, parse_box_type)?;
    lines.is_recognised = true;
    let mut restricted_box_types = 0;
    let rows = take_rows(lines, count, expected, |words| {
        let (cells, is_restricted) = parse_box_type(words)?;
        restricted_box_types += u64::from(is_restricted);
        Some(cells)
    })?;

    Ok(Instance { restricted_box_types, ..Instance::new(name, container, rows) })
}

/// Returns the row's cells, and whether they allow fewer orientations than the file does. Our boxes
/// rotate either freely or only about the vertical axis. So if the file lets just two sides be
/// vertical, the box always stands with the last of them vertical.
fn parse_box_type(words: &[&str]) -> Option<(Vec<String>, bool)> {
    let [id, length, on_length, width, on_width, height, on_height, count] = numbers(words)?;
    let mut sides = [length, width, height];
    let flags = [on_length, on_width, on_height].map(Decimal::whole);
    let vertical_sides: Vec<_> =
        (0..3).filter(|&axis| flags[axis] == Some(1)).map(|axis| sides[axis]).collect();
    let last =
        *vertical_sides.last().filter(|_| flags.iter().all(|flag| matches!(flag, Some(0 | 1))))?;
    let rotates_freely = sides.iter().all(|side| vertical_sides.contains(side));
    if !rotates_freely {
        let axis = sides.iter().rposition(|&side| side == last)?;
        sides[axis..].rotate_left(1);
    }
    let mut cells = to_cells(&[sides[0], sides[1], sides[2], id, count]);
    cells.push(if rotates_freely { "any" } else { "upright" }.to_owned());
    Some((cells, !rotates_freely && vertical_sides.iter().any(|&side| side != last)))
}

/// Parses Berkey and Wang's and Martello and Vigo's classes. Each line's numbers may be followed by
/// words, and a height comes before its width.
fn parse_2d_class(lines: &mut Lines) -> Result<Instance, Mismatch> {
    lines
        .take("the problem class", |words| words.ends_with(&["PROBLEM", "CLASS"]).then_some(()))?;
    lines.is_recognised = true;
    let parse_swapped_pair =
        |words: &[&str]| numbers::<2>(words.get(..2)?).map(|[first, second]| [second, first]);
    let count = lines.take("the number of items", |words| words[0].parse().ok())?;
    let [instance_number, _] = lines.take("the instance's two numbers", parse_swapped_pair)?;
    let container = lines.take("the bin's height and width", parse_swapped_pair)?;
    let rows = take_rows(lines, count, "an item's height and width", |words| {
        Some(to_cells(&parse_swapped_pair(words)?))
    })?;
    Ok(Instance::new(&instance_number.to_string(), container.to_vec(), rows))
}

/// The lines are: the count, the bin, and each item. An item's line is `width height`, `number
/// width height`, or `number width height demand max_copies profit`.
fn parse_2dpacklib(lines: &mut Lines) -> Result<Instance, Mismatch> {
    let (count, container) = (lines.take_count()?, lines.take_sides::<2>()?);
    let mut row = 0;
    let rows = take_rows(lines, count, "an item's width and height", |words| {
        row += 1;
        let is_numbered = words[0].parse() == Ok(row);
        match words.len() {
            2 => Some(to_cells(&numbers::<2>(words)?)),
            3 if is_numbered => {
                numbers(words).map(|[id, width, height]| to_cells(&[width, height, id]))
            }
            6 if is_numbered => numbers(words).map(|[id, width, height, demand, max_copies, _]| {
                to_cells(&[width, height, id, if demand.is_zero() { max_copies } else { demand }])
            }),
            _ => None,
        }
    })?;
    Ok(Instance::new("1", container, rows))
}
