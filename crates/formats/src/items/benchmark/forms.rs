//! The form of each kind of benchmark file.

use packline_api::exact::Decimal;

use super::lines::{Lines, Mismatch, numbers};
use crate::items::role::Role;

type Rows = Vec<(u64, Vec<String>)>;

pub struct Instance {
    pub name: String,
    pub container: Vec<Decimal>,
    pub rows: Rows,
    /// What could not be read as the file means it.
    pub remark: Option<String>,
}

pub struct Form {
    pub name: &'static str,
    pub fields: &'static [(&'static str, Role)],
    pub looks_like_a_list: bool,
    /// Whether a file may have several instances, with or without their count above them.
    has_several: bool,
    instance: fn(&mut Lines) -> Result<Instance, Mismatch>,
}

const LENGTHS: &[(&str, Role)] = &[("the size", Role::X), ("the demand", Role::Quantity)];
const RECTANGLES: &[(&str, Role)] = &[
    ("the width", Role::X),
    ("the height", Role::Y),
    ("the id", Role::Id),
    ("the demand", Role::Quantity),
];
const BOXES: &[(&str, Role)] = &[
    ("the length", Role::X),
    ("the width", Role::Y),
    ("the height", Role::Z),
    ("the type", Role::Id),
    ("the count", Role::Quantity),
    ("the orientation", Role::CanRotate),
];

pub const BPPLIB: Form = Form {
    name: "a BPPLIB file",
    fields: LENGTHS,
    looks_like_a_list: true,
    has_several: false,
    instance: bpplib,
};
pub const FORMS: &[Form] = &[
    BPPLIB,
    Form {
        name: "an OR-Library bin packing file",
        fields: LENGTHS,
        looks_like_a_list: false,
        has_several: true,
        instance: binpack,
    },
    Form {
        name: "an OR-Library container file",
        fields: BOXES,
        looks_like_a_list: false,
        has_several: true,
        instance: thpack,
    },
    Form {
        name: "a file of the 2D classes",
        fields: RECTANGLES,
        looks_like_a_list: false,
        has_several: true,
        instance: class,
    },
    Form {
        name: "a 2DPackLib file",
        fields: RECTANGLES,
        looks_like_a_list: false,
        has_several: false,
        instance: packlib,
    },
];

impl Form {
    /// At least one instance.
    pub fn read(&self, text: &str) -> Result<Vec<Instance>, Mismatch> {
        let mut lines = Lines::new(text);
        let instance = self.instance;
        if !self.has_several {
            let only = instance(&mut lines)?;
            return lines.end().map(|()| vec![only]);
        }
        // People keep one instance of a file and delete the rest, so the count is not held to.
        let mut counted = lines.clone();
        let first = match counted.count().and_then(|_| instance(&mut counted)) {
            Ok(first) => {
                lines = counted;
                first
            }
            Err(mismatch) if mismatch.is_recognised => return Err(mismatch),
            Err(_) => instance(&mut lines)?,
        };
        let mut instances = vec![first];
        while lines.peek().is_some() {
            instances.push(instance(&mut lines)?);
        }
        Ok(instances)
    }
}

impl Instance {
    fn new(name: &str, container: Vec<Decimal>, rows: Rows) -> Self {
        Self { name: name.to_owned(), container, rows, remark: None }
    }
}

/// `count` lines, each of which `cells` must make a row of.
fn rows(
    lines: &mut Lines,
    count: u64,
    expected: &'static str,
    mut cells: impl FnMut(&[&str]) -> Option<Vec<String>>,
) -> Result<Rows, Mismatch> {
    (0..count)
        .map(|_| lines.take(expected, &mut cells).map(|cells| (lines.number, cells)))
        .collect()
}

fn texts(numbers: &[Decimal]) -> Vec<String> {
    numbers.iter().map(Decimal::to_string).collect()
}

/// The count, the capacity, and a line for each size: alone, or with its demand. All are whole.
fn bpplib(lines: &mut Lines) -> Result<Instance, Mismatch> {
    let (count, capacity) = (lines.count()?, lines.count()?);
    let mut width = None;
    let rows = rows(
        lines,
        count,
        "a whole size within the capacity, alone or with its demand",
        |words| {
            let numbers: Vec<u64> =
                words.iter().map(|word| word.parse().ok()).collect::<Option<_>>()?;
            let is_item =
                numbers.len() <= 2 && *width.get_or_insert(numbers.len()) == numbers.len();
            (is_item && numbers[0] <= capacity)
                .then(|| numbers.iter().map(u64::to_string).collect())
        },
    )?;
    Ok(Instance::new("1", vec![capacity.into()], rows))
}

/// A name; the capacity, the count and the best known result; and a line for each size.
fn binpack(lines: &mut Lines) -> Result<Instance, Mismatch> {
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
    let size = |words: &[&str]| Some(texts(&numbers::<1>(words)?));
    // Until a line with one number follows, these may be the rows of a table.
    lines.clone().take("a size", size)?;
    lines.is_recognised = true;
    Ok(Instance::new(name.unwrap_or("1"), vec![capacity], rows(lines, count, "a size", size)?))
}

/// The problem's number and perhaps a seed; the container; the count of types; and a line for each:
/// its number, three sides that are each followed by whether it may be vertical, and its count.
fn thpack(lines: &mut Lines) -> Result<Instance, Mismatch> {
    let name = lines.take("the problem's number", |words| {
        (numbers::<1>(words).is_some() || numbers::<2>(words).is_some()).then_some(words[0])
    })?;
    let (container, count) = (lines.sides::<3>()?, lines.count()?);
    let expected = "a type, three sides with 0 or 1 after each, and a count";
    lines.clone().take(expected, box_type)?;
    lines.is_recognised = true;
    let mut restricted = 0;
    let rows = rows(lines, count, expected, |words| {
        let (cells, is_restricted) = box_type(words)?;
        restricted += u64::from(is_restricted);
        Some(cells)
    })?;
    let remark = (restricted > 0).then(|| {
        format!("in which {restricted} of the types may stand on two of their three faces and are kept on one")
    });
    Ok(Instance { remark, ..Instance::new(name, container, rows) })
}

/// The cells, and whether they allow less than the file does. A box turns either freely or about the
/// vertical, so one that may have just two of its sides vertical gets the last of them.
fn box_type(words: &[&str]) -> Option<(Vec<String>, bool)> {
    let [id, length, on_length, width, on_width, height, on_height, count] = numbers(words)?;
    let mut sides = [length, width, height];
    let flags = [on_length, on_width, on_height].map(Decimal::whole);
    let vertical: Vec<_> =
        (0..3).filter(|&axis| flags[axis] == Some(1)).map(|axis| sides[axis]).collect();
    let last = *vertical.last().filter(|_| flags.iter().all(|flag| matches!(flag, Some(0 | 1))))?;
    let is_free = sides.iter().all(|side| vertical.contains(side));
    if !is_free {
        let axis = sides.iter().rposition(|&side| side == last)?;
        sides[axis..].rotate_left(1);
    }
    let mut cells = texts(&[sides[0], sides[1], sides[2], id, count]);
    cells.push(if is_free { "any" } else { "upright" }.to_owned());
    Some((cells, !is_free && vertical.iter().any(|&side| side != last)))
}

/// Berkey and Wang's and Martello and Vigo's classes. Words follow the numbers, and a height comes
/// before its width.
fn class(lines: &mut Lines) -> Result<Instance, Mismatch> {
    lines
        .take("the problem class", |words| words.ends_with(&["PROBLEM", "CLASS"]).then_some(()))?;
    lines.is_recognised = true;
    let pair =
        |words: &[&str]| numbers::<2>(words.get(..2)?).map(|[first, second]| [second, first]);
    let count = lines.take("the number of items", |words| words[0].parse().ok())?;
    let [absolute, _] = lines.take("the instance's two numbers", pair)?;
    let container = lines.take("the bin's height and width", pair)?;
    let rows =
        rows(lines, count, "an item's height and width", |words| Some(texts(&pair(words)?)))?;
    Ok(Instance::new(&absolute.to_string(), container.to_vec(), rows))
}

/// The count, the bin, and a line for each item: its width and height, perhaps with its number
/// before them, and then perhaps with its demand, its most copies and its profit after them.
fn packlib(lines: &mut Lines) -> Result<Instance, Mismatch> {
    let (count, container) = (lines.count()?, lines.sides::<2>()?);
    let mut row = 0;
    let rows = rows(lines, count, "an item's width and height", |words| {
        row += 1;
        let is_numbered = words[0].parse() == Ok(row);
        match words.len() {
            2 => Some(texts(&numbers::<2>(words)?)),
            3 if is_numbered => {
                numbers(words).map(|[id, width, height]| texts(&[width, height, id]))
            }
            6 if is_numbered => numbers(words).map(|[id, width, height, demand, most, _]| {
                texts(&[width, height, id, if demand.is_zero() { most } else { demand }])
            }),
            _ => None,
        }
    })?;
    Ok(Instance::new("1", container, rows))
}
