//! An item's `quantity`, which makes one entry of a list stand for several items.

use std::sync::Arc;

use packline_api::ItemRequest;
use packline_api::exact::Decimal;

use crate::numbers::{MAX_ID_CHARS, check_id, check_text, whole};
use crate::{Cause, RequestRefusal};

/// What the copies of an item do with its id.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum CopyIds {
    /// Every copy has the same id.
    Repeated,
    /// The copies after the first have the ids `ID#2`, `ID#3` and so on.
    Numbered,
}

/// The number of items that the entry at this position of a list stands for.
pub fn item_count(position: usize, quantity: Option<Decimal>) -> Result<usize, RequestRefusal> {
    let field = format_args!("items[{position}].quantity");
    match quantity.map_or(Ok(1), |quantity| whole(field, quantity))? {
        0 => Err(Cause::Invalid.of_field(field, "is 0: give 1 or more, or leave the item out")),
        count => Ok(count),
    }
}

/// Returns `count` copies of an item, which have no `quantity`.
pub fn item_copies(
    item: ItemRequest,
    count: usize,
    ids: CopyIds,
) -> Result<Vec<ItemRequest>, RequestRefusal> {
    let mut copies = vec![ItemRequest { quantity: None, ..item }];
    if count == 1 {
        return Ok(copies);
    }
    // A long text is refused once here, and is not read again for each copy.
    let ItemRequest { id, group, .. } = copies[0].clone();
    check_id(id.as_deref())?;
    group.map_or(Ok(()), |group| check_text("group", &group, 1..=MAX_ID_CHARS))?;
    copies.resize(count, copies[0].clone());
    if let Some(id) = id.filter(|_| ids == CopyIds::Numbered) {
        check_text("id", &id, 1..=MAX_ID_CHARS - format!("#{count}").len())?;
        for (number, copy) in (2..).zip(&mut copies[1..]) {
            copy.id = Some(Arc::from(format!("{id}#{number}")));
        }
    }
    Ok(copies)
}
