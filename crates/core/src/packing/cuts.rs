//! The cuts that take a bin apart, in an order that a saw can follow.
//!
//! The sheet is cut into strips by parallel cuts, which are the first *stage*. Each strip is then
//! finished in turn, by cuts the other way, and so on until every item is free and of its own size.

use std::cmp::Reverse;

use super::geometry::{X, Y};
use super::{PackerSettings, Placement, Sides};

/// Cuts are listed only for a bin with at most this many items, since the work can grow with the
/// square of their number.
pub const MAX_CUT_ITEMS: usize = 10_000;

/// A rectangle on a sheet, in grid steps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Piece {
    /// The corner with the lowest x and y.
    pub position: [u64; 2],
    /// The sides along x and y.
    pub size: [u64; 2],
}

/// One cut, from an edge of `piece` to the opposite edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cut {
    /// What lies on the saw: the whole sheet, or a piece that earlier cuts have made.
    pub piece: Piece,
    /// The axis that the cut crosses: 0 for x, and 1 for y.
    pub axis: usize,
    /// Where on that axis the kerf begins, measured from the sheet's corner.
    pub at: u64,
    /// The width of the kerf. It is the gap, or less if the blade runs partly beside the piece or
    /// in an earlier cut.
    pub width: u64,
    /// 1 for the cuts of the whole sheet, and one more each time that the direction changes.
    pub stage: u32,
}

/// How to cut the items of one bin out of their sheet. See [`PackerSettings::cutting_plan`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct CuttingPlan {
    /// The cuts, in the order in which to make them.
    pub cuts: Vec<Cut>,
    /// The pieces that hold no item.
    pub offcuts: Vec<Piece>,
}

/// Why there is no [`CuttingPlan`] for some placements.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CuttingError {
    /// The settings do not have the rule `guillotine`.
    #[error("cuts are listed only for 2D bins with the rule guillotine")]
    NotGuillotine,
    /// There are more than [`MAX_CUT_ITEMS`] placements.
    #[error("cuts are listed for at most {MAX_CUT_ITEMS} items")]
    TooManyItems,
    /// There are no placements, or they do not all lie within the same bin.
    #[error("the placements must be at least one, and must all lie within the same bin")]
    NotOneBin,
    /// The items overlap, interlock or are closer than the gap.
    #[error("edge-to-edge cuts as wide as the gap cannot separate the items")]
    Inseparable,
}

impl PackerSettings {
    /// Lists the cuts that take a bin apart, given all the placements in that bin.
    ///
    /// ```
    /// # use packline_core as packline;
    /// use packline::packing::{Container, Item, Packer, PackerSettings, Rules};
    ///
    /// let rules = Rules::default().with_guillotine(true).with_gap(3);
    /// let settings = PackerSettings::new(Container::Bins([2440, 1220].into())).with_rules(rules);
    /// let mut packer = Packer::with_settings(settings)?;
    /// let door = packer.place(&Item::new([600, 400]))?;
    ///
    /// let plan = packer.settings().cutting_plan([door])?;
    /// assert_eq!(plan.cuts.iter().map(|cut| cut.at).collect::<Vec<_>>(), [600, 400]);
    /// assert_eq!(plan.offcuts[0].size, [1837, 1220]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If the rule `guillotine` is not set, there are too many items, or the placements are not a
    /// valid packing of one bin.
    pub fn cutting_plan(
        &self,
        placements: impl IntoIterator<Item = Placement>,
    ) -> Result<CuttingPlan, CuttingError> {
        if !self.rules.guillotine || self.container.axes() != 2 {
            return Err(CuttingError::NotGuillotine);
        }
        let placements: Vec<_> = placements.into_iter().take(MAX_CUT_ITEMS + 1).collect();
        if placements.len() > MAX_CUT_ITEMS {
            return Err(CuttingError::TooManyItems);
        }
        let (sheet, items) = self.sheet_and_items(&placements).ok_or(CuttingError::NotOneBin)?;
        CuttingPlan::new(sheet, self.rules.gap, &items).ok_or(CuttingError::Inseparable)
    }

    /// Returns `None` unless the placements all lie within one bin.
    fn sheet_and_items(&self, placements: &[Placement]) -> Option<([u64; 2], Vec<Piece>)> {
        let to_pair = |sides: Sides| <[u64; 2]>::try_from(&*sides).ok();
        let first = placements.first()?;
        let sheet = to_pair(match first.stock {
            Some(index) => self.stock().get(usize::from(index))?.size(),
            None => self.container.bounded_sides(),
        })?;
        let to_piece = |placement: &Placement| {
            let piece = Piece::new(to_pair(placement.position)?, to_pair(placement.size)?);
            let is_within = |axis: usize| {
                (1..=sheet[axis].saturating_sub(piece.position[axis])).contains(&piece.size[axis])
            };
            (placement.bin == first.bin && is_within(X) && is_within(Y)).then_some(piece)
        };
        Some((sheet, placements.iter().map(to_piece).collect::<Option<_>>()?))
    }
}

impl Piece {
    /// The rectangle of this `size` whose lowest corner is at `position`.
    pub fn new(position: [u64; 2], size: [u64; 2]) -> Self {
        Self { position, size }
    }

    fn end(&self, axis: usize) -> u64 {
        self.position[axis] + self.size[axis]
    }

    /// The area, in square grid steps.
    pub fn area(&self) -> u128 {
        u128::from(self.size[X]) * u128::from(self.size[Y])
    }

    /// Returns the part of the piece from `start` to `end` along `axis`.
    fn between(mut self, axis: usize, start: u64, end: u64) -> Self {
        (self.position[axis], self.size[axis]) = (start, end - start);
        self
    }
}

impl Cut {
    /// The two ends of the line on which the kerf begins.
    pub fn ends(&self) -> [[u64; 2]; 2] {
        let far = [self.piece.end(X), self.piece.end(Y)];
        [self.piece.position, far].map(|mut corner| {
            corner[self.axis] = self.at;
            corner
        })
    }

    /// The two pieces that the cut leaves, before the blade and after it. Either may have no area.
    pub fn halves(&self) -> [Piece; 2] {
        let Self { piece, axis, at, width, .. } = *self;
        [
            piece.between(axis, piece.position[axis], at),
            piece.between(axis, at + width, piece.end(axis)),
        ]
    }
}

impl CuttingPlan {
    /// Plans the cuts, starting in the direction that leaves the largest offcut or, on a tie, needs
    /// fewer cuts. Returns `None` if edge-to-edge cuts as wide as `gap` cannot separate the items.
    pub(super) fn new(sheet: [u64; 2], gap: u64, items: &[Piece]) -> Option<Self> {
        let sheet = Piece { position: [0; 2], size: sheet };
        let plans =
            [Y, X].into_iter().filter_map(|axis| Self::starting_across(axis, sheet, gap, items));
        plans.min_by_key(|plan| {
            (Reverse(plan.offcuts.iter().map(Piece::area).max()), plan.cuts.len())
        })
    }

    fn starting_across(axis: usize, sheet: Piece, gap: u64, items: &[Piece]) -> Option<Self> {
        let (mut plan, mut uncut) = (Self::default(), vec![(sheet, items.to_vec(), axis, 1)]);
        while let Some((piece, items, axis, stage)) = uncut.pop() {
            if items != [piece] {
                let strips = plan.cut_into_strips(piece, items, gap, (axis, stage))?;
                uncut.extend(
                    strips
                        .into_iter()
                        .rev()
                        .map(|(strip, items)| (strip, items, 1 - axis, stage + 1)),
                );
            }
        }
        Some(plan)
    }

    /// Makes every cut of `piece` across `axis`, and returns each strip that has items together
    /// with its items. Returns `None` if no cut is possible.
    fn cut_into_strips(
        &mut self,
        piece: Piece,
        items: Vec<Piece>,
        gap: u64,
        (axis, stage): (usize, u32),
    ) -> Option<Vec<(Piece, Vec<Piece>)>> {
        let (strips, earlier_cut_count) =
            (narrowest_strips(piece, items, gap, axis), self.cuts.len());
        let (mut start, end) = (piece.position[axis], piece.end(axis));
        for (strip, _) in &strips {
            let mut add_cut = |start: u64, at: u64, kerf_end: u64| {
                let piece = piece.between(axis, start, end);
                self.cuts.push(Cut { piece, axis, at, width: kerf_end - at, stage });
                kerf_end
            };
            if strip.position[axis] > start {
                let at = strip.position[axis].saturating_sub(gap).max(start);
                self.offcuts.extend((at > start).then(|| piece.between(axis, start, at)));
                start = add_cut(start, at, strip.position[axis]);
            }
            start = match strip.end(axis) {
                at if at < end => add_cut(start, at, end.min(at.saturating_add(gap))),
                _ => end,
            };
        }
        self.offcuts.extend((start < end).then(|| piece.between(axis, start, end)));
        (self.cuts.len() > earlier_cut_count).then_some(strips)
    }
}

/// Returns the narrowest strips of `piece` that are at least `gap` apart along `axis`, each with
/// its items.
fn narrowest_strips(
    piece: Piece,
    mut items: Vec<Piece>,
    gap: u64,
    axis: usize,
) -> Vec<(Piece, Vec<Piece>)> {
    items.sort_unstable_by_key(|item| item.position[axis]);
    let mut strips: Vec<(Piece, Vec<Piece>)> = Vec::new();
    for item in items {
        match strips.last_mut() {
            Some((strip, strip_items))
                if item.position[axis] < strip.end(axis).saturating_add(gap) =>
            {
                *strip =
                    strip.between(axis, strip.position[axis], strip.end(axis).max(item.end(axis)));
                strip_items.push(item);
            }
            _ => {
                strips.push((piece.between(axis, item.position[axis], item.end(axis)), vec![item]))
            }
        }
    }
    strips
}
