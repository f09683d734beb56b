//! Reads a session's container, and chooses the grid of its lengths.

use std::fmt::Display;

use packline_api::exact::{Decimal, Grid};
use packline_api::{Kind, SessionRequest};
use packline_core::packing::{Container, MAX_SIDE, Sides};

use crate::numbers::{length, positive, wrong_length_error};
use crate::{Cause, RequestRefusal};

const DEFAULT_MAX_HEIGHT: Decimal = Decimal::new(1, 6);

pub fn kind(container: &Container) -> Kind {
    if container.is_strip() { Kind::Strip } else { Kind::Bins }
}

/// Returns the container in grid steps, and the grid of those steps.
pub fn read(request: &SessionRequest, kind: Kind) -> Result<(Container, Grid), RequestRefusal> {
    if kind == Kind::Strip { read_strip(request) } else { read_bins(request) }
}

fn read_bins(request: &SessionRequest) -> Result<(Container, Grid), RequestRefusal> {
    let side_count_error =
        || wrong_length_error("container", &request.container, "1, 2 or 3 sides");
    if !(1..=3).contains(&request.container.len()) {
        return Err(side_count_error());
    }
    let fields = ["container[0]", "container[1]", "container[2]"];
    let (sides, grid) = to_steps(&fields, &request.container, request.resolution)?;
    Ok((Container::Bins(Sides::new(&sides).ok_or_else(side_count_error)?), grid))
}

fn read_strip(request: &SessionRequest) -> Result<(Container, Grid), RequestRefusal> {
    let (x, y) = match request.container[..] {
        [width] => return read_roll(request, width),
        [x, y] => (x, y),
        _ => {
            let expected = "the 2 sides of the base, or the width of a roll";
            return Err(wrong_length_error("container", &request.container, expected));
        }
    };
    let given = [x, y, request.max_height.unwrap_or(DEFAULT_MAX_HEIGHT)];
    let fields = ["container[0]", "container[1]", "max_height"];
    let (sides, grid) = to_steps(&fields, &given, request.resolution)?;
    Ok((Container::Strip { base: [sides[0], sides[1]], max_height: sides[2] }, grid))
}

fn read_roll(
    request: &SessionRequest,
    width: Decimal,
) -> Result<(Container, Grid), RequestRefusal> {
    // Unless the request limits the length of an item, the grid holds at least 100 times the width.
    let longest = match (request.max_height, request.resolution) {
        (Some(max_height), _) => max_height,
        (None, Some(_)) => width,
        (None, None) => width.times_ten_to(2),
    };
    let (sides, grid) =
        to_steps(&["container[0]", "max_height"], &[width, longest], request.resolution)?;
    let max_length = if request.max_height.is_some() { sides[1] } else { MAX_SIDE };
    Ok((Container::Roll { width: sides[0], max_length }, grid))
}

/// Converts `sides` to the grid of `resolution`, or else to the finest grid that can hold them all.
pub fn to_steps(
    fields: &[impl Display],
    sides: &[Decimal],
    resolution: Option<Decimal>,
) -> Result<(Vec<u64>, Grid), RequestRefusal> {
    let finest = Grid::finest_for(sides, MAX_SIDE);
    let grid = match resolution {
        None => finest,
        Some(step) => Grid::with_step(step).ok_or_else(|| {
            Cause::Invalid
                .of_field("resolution", format_args!("is {step}: give a power of ten, such as 0.1"))
        })?,
    };
    let in_steps = fields.iter().zip(sides).map(|(field, &side)| {
        if Grid::finest_for(&[positive(field, side)?], MAX_SIDE).exponent > grid.exponent {
            return Err(Cause::Invalid.of_field(
                field,
                format_args!(
                    "is {side}, over 10^12 steps of the resolution {}: \
                 give a resolution of {} or coarser",
                    grid.step(),
                    finest.step()
                ),
            ));
        }
        length(field, side, grid)
    });
    Ok((in_steps.collect::<Result<_, _>>()?, grid))
}
