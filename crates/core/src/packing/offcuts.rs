//! The free pieces of a bin that are large enough to keep.

use std::cmp::Reverse;

use super::cuts::Sheet;
use super::geometry::{X, Y};
use super::space::{Cuboid, Scale, Splitter};
use super::{CuttingError, CuttingPlan, PackerSettings, Piece, Placement, Rotate, Sides};

/// Without `guillotine`, only this many of the largest free rectangles are followed, which bounds
/// the work for a bin of many scattered items.
const MAX_SPACES: usize = 2000;

/// A free piece of a bar, a sheet or a roll, in grid steps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Offcut {
    /// The piece's lowest corner.
    pub position: Sides,
    /// The piece's sides.
    pub size: Sides,
}

impl PackerSettings {
    /// Lists the free pieces of a 1D or 2D bin that are at least `min`, the largest first. `stock`
    /// is the index of the bin's size, if there is a stock, and `placements` are all its items.
    ///
    /// The pieces lie within the trim, and keep the gap from the items and from each other. Under
    /// `guillotine` they are those that the [cuts](Self::cutting_plan) leave. If the rule `rotate`
    /// lets items turn, a piece may meet `min` either way round.
    ///
    /// ```
    /// # use packline_core as packline;
    /// use packline::packing::{Container, Item, Packer, PackerSettings, Rules};
    ///
    /// let rules = Rules::default().with_gap(3).with_trim(10);
    /// let settings = PackerSettings::new(Container::Bins([6000].into())).with_rules(rules);
    /// let mut packer = Packer::with_settings(settings)?;
    /// let rail = packer.place(&Item::new([4000]))?;
    ///
    /// let offcuts = packer.settings().offcuts(None, [rail], [500].into())?;
    /// assert_eq!((offcuts[0].position[0], offcuts[0].size[0]), (4013, 1977));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If the items are boxes, there are too many, or they are not a valid packing of one bin.
    pub fn offcuts(
        &self,
        stock: Option<usize>,
        placements: impl IntoIterator<Item = Placement>,
        min: Sides,
    ) -> Result<Vec<Offcut>, CuttingError> {
        let (axes, gap) = (self.container.axes(), self.rules.gap);
        if axes > 2 || min.len() != axes {
            return Err(CuttingError::WrongSides);
        }
        let (sheet, min) = (self.sheet(stock, placements.into_iter())?, min.padded(1));
        let meets_min = |x: u64, y: u64| x >= min[X].max(1) && y >= min[Y].max(1);
        let is_large = |[x, y]: [u64; 2]| {
            meets_min(x, y) || self.rules.rotate != Rotate::None && meets_min(y, x)
        };
        // The gaps between the items of a bar are also what cuts across the bar leave.
        let mut pieces = if sheet.items.is_empty() {
            vec![sheet.usable]
        } else if self.rules.guillotine || axes == 1 {
            CuttingPlan::with_trim(&sheet, gap).ok_or(CuttingError::Inseparable)?.offcuts
        } else {
            largest_free_rectangles(&sheet, gap, is_large)
        };
        pieces.retain(|piece| is_large(piece.size));
        pieces.sort_by_key(|piece| (Reverse(piece.area()), piece.position));
        let to_sides = |[x, y]: [u64; 2]| Sides::first(axes, [x, y, 0]);
        let to_offcut = |piece: Piece| Offcut {
            position: to_sides(piece.position),
            size: to_sides(piece.size),
        };
        Ok(pieces.into_iter().map(to_offcut).collect())
    }
}

/// Takes the largest free rectangle out of the sheet, for as long as one is large enough.
fn largest_free_rectangles(
    sheet: &Sheet,
    gap: u64,
    is_large: impl Fn([u64; 2]) -> bool,
) -> Vec<Piece> {
    let grown = |piece: &Piece| Cuboid {
        low: piece.position,
        high: [X, Y].map(|axis| piece.end(axis).saturating_add(gap).min(i64::MAX as u64)),
    };
    let shrunk = |space: &Cuboid<2>| {
        Piece::new(space.low, space.size().map(|side| side.saturating_sub(gap)))
    };
    let (mut splitter, scale) = (Splitter::new(), Scale::new(grown(&sheet.usable).size()));
    let mut take_out = |spaces: &mut Vec<Cuboid<2>>, piece: &Piece| {
        splitter.split_list(spaces, &grown(piece), &scale, |space| is_large(shrunk(space).size));
        if spaces.len() > MAX_SPACES {
            spaces.sort_by_key(|space| Reverse(shrunk(space).area()));
            spaces.truncate(MAX_SPACES / 2);
        }
    };
    let (mut spaces, mut offcuts) = (vec![grown(&sheet.usable)], Vec::new());
    sheet.items.iter().for_each(|item| take_out(&mut spaces, item));
    while offcuts.len() < MAX_SPACES
        && let Some(largest) = spaces.iter().map(shrunk).max_by_key(Piece::area)
    {
        take_out(&mut spaces, &largest);
        offcuts.push(largest);
    }
    offcuts
}
