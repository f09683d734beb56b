//! Converts an item from the user's units to the packer's, and the packer's answer back.

use packline_api::exact::Decimal;
use packline_api::{ItemRequest, ItemView};
use packline_core::packing::{self, Algorithm, Item, Rotate, Sides};
use sha2::{Digest, Sha256};

use super::{PackingSettings, PlacedItem};
use crate::numbers::{
    MAX_ID_CHARS, check_id, check_text, length, size_text, steps, wrong_length_error,
};
use crate::{Cause, Mention, RequestRefusal};

/// The packer's number for a group. It is a hash, so that no table of names outlives their items.
pub fn group_number(name: &str) -> u64 {
    let digest = Sha256::digest(name);
    // The number 0 stands for no group.
    digest[..8].iter().fold(0, |number, &byte| number << 8 | u64::from(byte)).max(1)
}

impl PackingSettings {
    /// Converts an item to grid steps.
    pub fn item(&self, request: &ItemRequest) -> Result<Item, RequestRefusal> {
        let ItemRequest {
            id,
            size: given,
            weight,
            rotate,
            max_load,
            group,
            bin,
            position,
            quantity,
            _non_exhaustive: (),
        } = request;
        if quantity.is_some() {
            let advice = "is only for an item in a list: leave it out, or send a batch";
            return Err(Cause::Invalid.of_field("quantity", advice));
        }
        check_id(id.as_deref())?;
        let axes = self.model.container.axes();
        let side_count_error = || wrong_length_error("size", given, self.wanted_sides());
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
        if request.needs_dynamic_packer() && self.model.algorithm != Algorithm::Adaptive {
            return Err(self.needs_adaptive_error(request));
        }
        if let Some(group) = group {
            check_text("group", group, 1..=MAX_ID_CHARS)?;
            item.group = group_number(group);
        }
        match (bin, position) {
            (None, None) => Ok(item),
            (Some(bin), Some(position)) => Ok(item.at(*bin, self.position(position)?)),
            (None, Some(position)) if self.model.container.is_strip() => {
                Ok(item.at(0, self.position(position)?))
            }
            (None, Some(_)) => {
                Err(Cause::Invalid.of_field("bin", "is missing: give it with position"))
            }
            (Some(_), None) => {
                Err(Cause::Invalid.of_field("position", "is missing: give it with bin"))
            }
        }
    }

    fn position(&self, given: &[Decimal]) -> Result<Sides, RequestRefusal> {
        let axes = self.model.container.axes();
        let in_steps = given.iter().enumerate().map(|(axis, &coordinate)| {
            steps(format_args!("position[{axis}]"), coordinate, self.lengths)
        });
        let position = Sides::new(&in_steps.collect::<Result<Vec<_>, _>>()?);
        position
            .filter(|position| position.len() == axes)
            .ok_or_else(|| wrong_length_error("position", given, self.wanted_sides()))
    }

    fn wanted_sides(&self) -> String {
        match self.model.container {
            packing::Container::Roll { .. } => "2 on a roll, across it and along it".to_owned(),
            container => format!("{} for this container", container.axes()),
        }
    }

    fn needs_adaptive_error(&self, request: &ItemRequest) -> RequestRefusal {
        let field = if request.group.is_some() { "group" } else { "position" };
        let algorithm = self.model.algorithm.name();
        Cause::Invalid.of_field(
            field,
            format_args!("needs the algorithm adaptive, not {algorithm}: leave it out"),
        )
    }

    pub fn item_view(&self, index: u64, placed: &PlacedItem) -> ItemView {
        ItemView {
            index,
            id: placed.id.clone(),
            size: self.lengths.numbers(&placed.placement.size),
            bin: placed.placement.bin,
            stock: self.stock_id(placed.placement.stock_index()).cloned(),
            position: self.lengths.numbers(&placed.placement.position),
            weight: placed.item.weight.map(|weight| self.weights.number(weight)),
            max_load: placed.item.max_load.map(|limit| self.weights.number(limit)),
            group: placed.group.clone(),
            closed_bins: Vec::from_iter(placed.placement.closed_bin),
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
            TooLarge { axis, limit } if self.model.rules.trim > 0 && axis < 2 => {
                side_too_large(axis, limit, "larger than the container within its trim")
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
            TooHeavyForStock { limit } => Cause::TooHeavy.of_field(
                "weight",
                format_args!(
                    "is {}, more than any size of the stock that the item fits in can bear: \
                     give at most {}",
                    request.weight.unwrap_or_default(),
                    self.weights.number(limit)
                ),
            ),
            NoRoom if self.stock.is_some() => Cause::NoRoom.with_detail(format!(
                "there is no room for size {}, and no bin that holds it is left to open: \
                 a smaller item may still fit",
                size_text(&request.size)
            )),
            NoRoom => Cause::NoRoom.with_detail(format!(
                "there is no room for size {} and no more bins may be opened: \
                 a smaller item may still fit",
                size_text(&request.size)
            )),
            OutOfWork => Cause::LimitReached.with_detail(
                "the list took too much work to search all the room for this item: \
                 send it again in a shorter list",
            ),
            FitsNoStock => Cause::TooLarge.of_field(
                "size",
                format_args!(
                    "{} fits no size of the stock, in any orientation that it may have",
                    size_text(&request.size)
                ),
            ),
            NotDynamic => self.needs_adaptive_error(request),
            GroupInStrip => {
                Cause::Invalid.of_field("group", "has no meaning for kind strip: leave it out")
            }
            NoSuchBin { bin } => Cause::Invalid.of_field(
                "bin",
                format_args!(
                    "is {bin}, which has not been opened: give an open bin or the next new one"
                ),
            ),
            PlaceOutside => Cause::Invalid.of_field(
                "position",
                format_args!(
                    "{} puts size {} partly outside the container: give another",
                    position_text(request),
                    size_text(&request.size)
                ),
            ),
            InTheWay(fault) => Cause::InTheWay.of_field(
                "position",
                format_args!(
                    "{} in bin {} cannot be used ({fault}): give another place",
                    position_text(request),
                    request.bin.unwrap_or(0)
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

/// Formats the position of a request as in `[40, 30]`.
fn position_text(request: &ItemRequest) -> String {
    let coordinates = request.position.iter().flatten().map(Decimal::to_string);
    format!("[{}]", coordinates.collect::<Vec<_>>().join(", "))
}
