//! Makes plain sides of the cells that hold more, such as a note, a thickness or a bar's
//! cross-section, and of the sides that take several cells.

use crate::columns::side_named;
use crate::items::layout::Layout;
use crate::numbers::size_cell::{WrittenLength, lengths};
use crate::numbers::{MULTIPLICATION_SIGNS, WrittenNumber, is_number};
use crate::remedy::join;
use crate::{ReadOptions, Role};

/// Whether the row has a side where the layout expects one.
pub fn has_a_side(cells: &[String], layout: &Layout, axes: usize) -> bool {
    let is_one_cell = layout.size_column().is_some() && layout.rest_of_size.is_empty();
    let counts = if is_one_cell { [axes, 3] } else { [1, 1] };
    let mut sides = layout.sides.iter().filter_map(|&column| cells.get(column));
    sides.any(|cell| {
        (counts[0] == 1 && is_number(cell))
            || lengths(cell).is_some_and(|found| counts.contains(&found.len()))
    })
}

/// Rewrites the cells of the sides and of the thickness. Returns the thickness or the cross-section
/// that a size cell has besides the sides.
pub fn simplify(cells: &mut [String], layout: &Layout, axes: usize) -> String {
    join_size(cells, layout);
    let thickness = simplify_sides(cells, layout, axes);
    for &(feet, inches) in &layout.inches {
        add_inches(cells, feet, inches);
    }
    if let Some(unit) = layout.unit.and_then(|column| cells.get(column)).cloned() {
        let with_unit = |side: &str| match WrittenNumber::new(side.trim()) {
            Some(WrittenNumber { unit: None, .. }) => format!("{side} {unit}"),
            _ => side.to_owned(),
        };
        for &column in &layout.sides {
            let Some(cell) = cells.get_mut(column) else { continue };
            *cell = join(&cell.split(MULTIPLICATION_SIGNS).map(with_unit).collect::<Vec<_>>(), "x");
        }
    }
    thickness
}

/// Gathers a size of several columns in the first of them.
fn join_size(cells: &mut [String], layout: &Layout) {
    if layout.rest_of_size.is_empty() || layout.lacks_sides(cells) {
        return;
    }
    let length = |&column: &usize| {
        let cell = cells.get(column).cloned().unwrap_or_default();
        let is_bare = WrittenNumber::new(&cell).is_some_and(|number| number.unit.is_none());
        let unit = layout.headings[column].unit.filter(|_| is_bare);
        unit.map_or_else(|| cell.clone(), |unit| format!("{cell} {unit}"))
    };
    let lengths: Vec<_> = layout.sides.iter().chain(&layout.rest_of_size).map(length).collect();
    cells[layout.sides[0]] = lengths.join(" x ");
}

/// Adds the inches to the feet. If both give the whole length, the inches are the more exact.
fn add_inches(cells: &mut [String], feet: usize, inches: usize) {
    let Ok([feet, inches]) = cells.get_disjoint_mut([feet, inches]) else { return };
    let [whole, rest] = [&*feet, &*inches].map(|cell| cell.trim_end_matches(['\'', '"', '′', '″']));
    let value = |cell| Some(WrittenNumber::new(cell)?.any_value()?.to_float());
    let are_equal = value(whole)
        .zip(value(rest))
        .is_some_and(|(whole, rest)| (12.0 * whole - rest).abs() < 1.0);
    *feet = match (whole, rest) {
        ("", "") => return,
        _ if are_equal || whole.is_empty() => format!("{rest}\""),
        (_, "") => format!("{whole}' 0\""),
        _ => format!("{whole}' {rest}\""),
    };
}

fn simplify_sides(cells: &mut [String], layout: &Layout, axes: usize) -> String {
    let size_column = layout.size_column();
    for &column in
        layout.sides.iter().chain(&layout.thickness).filter(|&&column| Some(column) != size_column)
    {
        if let Some(cell) = cells.get_mut(column).filter(|cell| !is_plain(cell) && !is_number(cell))
            && let Some([length]) = lengths(cell).as_deref_mut()
        {
            *cell = std::mem::take(&mut length.text);
        }
    }
    let Some((cell, heading)) =
        size_column.and_then(|column| Some((cells.get_mut(column)?, &layout.headings[column])))
    else {
        return String::new();
    };
    let parts = || cell.split(MULTIPLICATION_SIGNS);
    if parts().count() == axes
        && parts().all(|side| is_plain(side.trim()))
        && !heading.is_only_sides
    {
        return String::new();
    }
    let Some(found) = lengths(cell).filter(|found| [axes, 3].contains(&found.len())) else {
        return String::new();
    };
    // The order in a remark is followed only if one of the lengths has to be told from the sides.
    let order_in_heading =
        || heading.order_of_sides().filter(|_| found.len() > axes || heading.is_only_sides);
    let labels = found.iter().map(|length| side_named(&length.label?.to_string()));
    let order = labels.collect::<Option<Vec<_>>>().or_else(order_in_heading);
    let order = order
        .filter(|order| order.len() == found.len())
        .unwrap_or_else(|| vec![Role::Size; found.len()]);
    let (mut sides, mut spare): (Vec<_>, _) = (order.into_iter().zip(found).collect(), Vec::new());
    while sides.len() > axes {
        spare.push(sides.remove(position_of_shortest(sides.iter().map(|(_, side)| side))).1.text);
    }
    sides.sort_by_key(|&(role, _)| role);
    *cell = join(&sides.into_iter().map(|(_, side)| side.text).collect::<Vec<_>>(), "x");
    spare.join(" x ")
}

fn is_plain(cell: &str) -> bool {
    cell.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'.' | b','))
}

fn position_of_shortest<'a>(lengths: impl Iterator<Item = &'a WrittenLength>) -> usize {
    let shortest =
        lengths.enumerate().min_by(|(_, a), (_, b)| a.magnitude().total_cmp(&b.magnitude()));
    shortest.map_or(0, |(position, _)| position)
}

/// Whether a size of three lengths is more like a box than like a flat part or a bar.
pub fn is_like_a_box(cell: &str, axes: usize) -> bool {
    let mut sides: Vec<_> = lengths(cell).iter().flatten().map(WrittenLength::magnitude).collect();
    sides.sort_by(|a, b| b.total_cmp(a));
    sides.len() > axes && 4.0 * sides[axes] > sides[0]
}

/// If a size continues in the nameless columns after its own, as in `396 | x | 716`, makes sides of
/// those columns.
pub fn spread_size(layout: &mut Layout, cells: &[String], options: &ReadOptions) {
    let Some(first) = layout.size_column().filter(|_| options.axes > 1) else { return };
    let name = &layout.headings[first].text;
    let is_part = |&column: &usize| {
        layout
            .headings
            .get(column)
            .is_some_and(|heading| !heading.is_named() || heading.text == *name)
    };
    let is_sign = |cell: &str| cell.len() <= 2 && cell.starts_with(MULTIPLICATION_SIGNS);
    let columns =
        (first..cells.len()).take_while(is_part).filter(|&column| !is_sign(&cells[column]));
    let one_length = |column: usize| {
        Some((column, lengths(&cells[column]).filter(|found| found.len() == 1)?.pop()?))
    };
    let mut sides: Vec<_> = columns.map_while(one_length).collect();
    if sides.len() == 3 && options.axes == 2 && layout.thickness.is_none() {
        let (thickness, _) = sides.remove(position_of_shortest(sides.iter().map(|(_, side)| side)));
        layout.headings[thickness].role = Some(Role::Thickness);
        layout.thickness = Some(thickness).filter(|_| options.keeps_materials_apart());
    }
    if sides.len() == options.axes {
        let unit = layout.headings[first].unit;
        layout.sides = sides.into_iter().map(|(column, _)| column).collect();
        for (&column, axis) in layout.sides.iter().zip(0..) {
            (layout.headings[column].role, layout.headings[column].unit) =
                (Some(Role::Along(axis)), unit);
        }
    }
}
