//! Hands the rows of the list to the placers, one at a time or all at once.

use std::iter::repeat_n;
use std::rc::Rc;

use packline_api::ItemRequest;
use packline_formats::Row;

use super::{Listed, Materials, Origin, Results};
use crate::cli::Failure;
use crate::cli::list::List;

/// The longest list that `--reorder` holds in memory.
const MAX_REORDERED: u64 = 1_000_000;

/// The next row that has items and a placer for them.
fn next_row(
    number: u64,
    list: &mut List,
    materials: &mut Materials,
    results: &mut Results,
) -> Result<Option<(Origin, ItemRequest, u64)>, Failure> {
    loop {
        if list.items.may_wait() {
            materials.flush(results)?;
            results.flush()?;
        }
        match list.items.next_row() {
            Ok(Some(Row { line, item, quantity: quantity @ 1.., material, .. })) => {
                let origin = Origin { row: number, line, material };
                materials.prepare(origin, list, results)?;
                return Ok(Some((origin, item, quantity)));
            }
            Ok(Some(_)) => {}
            Ok(None) => return Ok(None),
            Err(fault) => results.source.report(fault)?,
        }
    }
}

pub fn feed(
    list: &mut List,
    materials: &mut Materials,
    results: &mut Results,
) -> Result<(), Failure> {
    for number in 0.. {
        let Some((origin, item, quantity)) = next_row(number, list, materials, results)? else {
            break;
        };
        (0..quantity).try_for_each(|_| materials.place(origin, &item, results))?;
    }
    Ok(())
}

/// The items of each material.
pub fn read_all(
    list: &mut List,
    materials: &mut Materials,
    results: &mut Results,
) -> Result<Vec<Vec<Listed>>, Failure> {
    let (mut lists, mut room) = (Vec::new(), MAX_REORDERED);
    for number in 0.. {
        let Some((origin, item, quantity)) = next_row(number, list, materials, results)? else {
            break;
        };
        room = room.checked_sub(quantity).ok_or_else(|| {
            Failure::usage(format!(
                "at line {} the list passes {MAX_REORDERED} items, the most that \
                 --reorder takes: split it, or leave --reorder out",
                origin.line
            ))
        })?;
        lists.resize(lists.len().max(origin.material + 1), Vec::new());
        lists[origin.material].extend(repeat_n((origin, Rc::new(item)), quantity as usize));
    }
    Ok(lists)
}
