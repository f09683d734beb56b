//! Converts an item from the user's units to the packer's, and the packer's answer back.

use packline_api::{ItemRequest, ItemView};
use packline_core::packing::{self, Item, Rotate, Sides};

use super::{PackingSettings, PlacedItem};
use crate::numbers::{check_id, length, size_text, steps, wrong_length_error};
use crate::{Cause, Mention, RequestRefusal};

impl PackingSettings {
    /// Converts an item to grid steps.
    pub fn item(&self, request: &ItemRequest) -> Result<Item, RequestRefusal> {
        let ItemRequest { id, size: given, weight, rotate, max_load, .. } = request;
        check_id(id.as_deref())?;
        let axes = self.model.container.axes();
        let side_count_error =
            || wrong_length_error("size", given, format!("{axes} in this session"));
        if given.len() != axes {
            return Err(side_count_error());
        }
        let mut size = [0; 3];
        for (axis, &side) in given.iter().enumerate() {
            size[axis] = length(format_args!("size[{axis}]"), side, self.lengths)?;
        }
        let mut item = Item::new(Sides::new(&size[..axes]).ok_or_else(side_count_error)?);
        item.weight = weight.map(|weight| steps("weight", weight, self.weights)).transpose()?;
        item.rotate = rotate.map(Rotate::from);
        item.max_load = max_load.map(|limit| steps("max_load", limit, self.weights)).transpose()?;
        Ok(item)
    }

    pub fn item_view(&self, index: u64, placed: &PlacedItem) -> ItemView {
        ItemView {
            index,
            id: placed.id.clone(),
            size: self.lengths.numbers(&placed.placement.size),
            bin: placed.placement.bin,
            stock: self.stock_id(placed.placement.stock).cloned(),
            position: self.lengths.numbers(&placed.placement.position),
            weight: placed.item.weight.map(|weight| self.weights.number(weight)),
            max_load: placed.item.max_load.map(|limit| self.weights.number(limit)),
            group: None,
            closed_bins: Vec::new(),
            _non_exhaustive: (),
        }
    }

    /// Explains in the user's units why the packer refused `request`.
    pub fn explain_refusal(
        &self,
        request: &ItemRequest,
        refusal: packing::Refusal,
    ) -> RequestRefusal {
        use packing::Refusal::*;

        let side_too_large = |axis: usize, limit: u64, bound: &str| {
            let given = request.size.get(axis).copied().unwrap_or_default();
            let limit = self.lengths.number(limit);
            Cause::TooLarge.of_field(
                format_args!("size[{axis}]"),
                format_args!("is {given}, {bound}: give at most {limit}"),
            )
        };
        let refusal_with_packer_message = |field| {
            let settings = ["max_weight", "max_load"].map(Mention::Field);
            Cause::Invalid
                .with_detail(refusal.to_string())
                .with_field(field)
                .with_mentions(settings)
        };
        match refusal {
            TooLarge { axis, limit } if axis >= self.model.container.bounded_sides().len() => {
                side_too_large(axis, limit, "over the strip's max_height")
                    .with_mentions([&format!("size[{axis}]"), "max_height"].map(Mention::Field))
            }
            TooLarge { axis, limit } => side_too_large(axis, limit, "larger than the container"),
            BreaksPromise { axis, limit } => {
                let promise =
                    format!("over the 1/{} of the container that m promised", self.model.m);
                side_too_large(axis, limit, &promise)
            }
            FitsInNoTurn { rotate, limit } => Cause::TooLarge.of_field(
                "size",
                format_args!(
                    "{} is too large in every orientation that rotate {rotate} allows: \
                 give at most {}",
                    size_text(&request.size),
                    size_text(&self.lengths.numbers(&limit))
                ),
            ),
            TooHeavy { limit } => Cause::TooHeavy
                .of_field(
                    "weight",
                    format_args!(
                        "is {}, over the session's max_weight: give at most {}",
                        request.weight.unwrap_or_default(),
                        self.weights.number(limit)
                    ),
                )
                .with_mentions(["weight", "max_weight"].map(Mention::Field)),
            NoRoom if self.stock.is_some() => Cause::NoRoom.with_detail(format!(
                "there is no room for size {}, and no bin that holds it is left to open: \
                 a smaller item may still fit",
                size_text(&request.size)
            )),
            NoRoom => Cause::NoRoom.with_detail(format!(
                "there is no room for size {} and no more may be opened: \
                 a smaller item may still fit",
                size_text(&request.size)
            )),
            OutOfWork => Cause::LimitReached.with_detail(
                "the batch took too much work to search all the room for this item: send it again",
            ),
            FitsNoStock => Cause::TooLarge.of_field(
                "size",
                format_args!(
                    "{} fits no size of the stock, in any orientation that it may have",
                    size_text(&request.size)
                ),
            ),
            // The other refusals mention no length or weight, so their messages need no conversion.
            MissingWeight | MaxLoadWithoutWeight => refusal_with_packer_message("weight"),
            MaxLoadWithoutSupport => refusal_with_packer_message("max_load"),
            CannotRotate => refusal_with_packer_message("rotate"),
            _ => refusal_with_packer_message("size"),
        }
    }
}
