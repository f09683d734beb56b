//! The cuts that take a bin apart, in an order that a saw can follow.
//!
//! The sheet is cut into strips by parallel cuts, which are the first *stage*. Each strip is then
//! finished in turn, by cuts the other way, and so on until every item is free and of its own size.

use std::cmp::Reverse;

use super::geometry::{X, Y};
use super::rules::Trim;
use super::{Container, PackerSettings, Placement};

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
    /// 1 for the cuts of the whole sheet, and one more each time that the direction changes. The
    /// cuts that take off the trim come first, and have 0.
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
    #[error("cuts are listed only for 2D bins and rolls with the rule guillotine")]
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
    /// Offcuts are asked for boxes, or `min` has another number of sides than the items.
    #[error("offcuts are listed for one or two sides, and min must have as many as the items")]
    WrongSides,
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
        let mut placements = placements.into_iter().peekable();
        let stock = placements.peek().ok_or(CuttingError::NotOneBin)?.stock_index();
        let sheet = self.sheet(stock, placements)?;
        CuttingPlan::with_trim(&sheet, self.rules.gap).ok_or(CuttingError::Inseparable)
    }

    /// Describes a 1D or 2D bin of this size, or the used part of a roll.
    pub(super) fn sheet(
        &self,
        stock: Option<usize>,
        placements: impl Iterator<Item = Placement>,
    ) -> Result<Sheet, CuttingError> {
        let placements: Vec<_> = placements.take(MAX_CUT_ITEMS + 1).collect();
        if placements.len() > MAX_CUT_ITEMS {
            return Err(CuttingError::TooManyItems);
        }
        let (container, trim) = match stock.map(|index| self.stock().get(index)) {
            Some(Some(stock)) => (Container::Bins(stock.size()), stock.trim_under(&self.rules)),
            Some(None) => return Err(CuttingError::NotOneBin),
            None => (self.container, Trim(self.rules.trim)),
        };
        let to_pair = |triple: [u64; 3]| [triple[X], triple[Y]];
        let to_piece = |placement: &Placement| {
            Piece::new(to_pair(placement.position.padded(0)), to_pair(placement.size.padded(1)))
        };
        let items: Vec<_> = placements.iter().map(to_piece).collect();
        let mut whole = Piece::new([0; 2], to_pair(container.max_size()));
        let mut usable =
            Piece::new(to_pair(trim.origin(container.axes())), to_pair(trim.room_in(&container)));
        if container.is_strip() {
            let ends = items.iter().map(|item| item.position[Y].saturating_add(item.size[Y]));
            whole.size[Y] = ends.fold(trim.0, u64::max);
            usable.size[Y] = whole.size[Y] - trim.0;
        }
        let is_in_bin = |placement: &Placement| {
            let sides = [placement.position.len(), placement.size.len()];
            placement.bin == placements[0].bin && sides == [container.axes(); 2]
        };
        let is_valid =
            placements.iter().all(is_in_bin) && items.iter().all(|item| usable.holds(item));
        is_valid.then_some(Sheet { whole, usable, items }).ok_or(CuttingError::NotOneBin)
    }
}

/// One bin and its items. A 1D bin is one step wide.
pub(super) struct Sheet {
    pub whole: Piece,
    /// The part within the trim.
    pub usable: Piece,
    pub items: Vec<Piece>,
}

impl Piece {
    /// The rectangle of this `size` whose lowest corner is at `position`.
    pub fn new(position: [u64; 2], size: [u64; 2]) -> Self {
        Self { position, size }
    }

    pub(super) fn end(&self, axis: usize) -> u64 {
        self.position[axis].saturating_add(self.size[axis])
    }

    /// Whether `other` has an area, and lies within this piece.
    fn holds(&self, other: &Self) -> bool {
        [X, Y].into_iter().all(|axis| {
            let room = self.end(axis).saturating_sub(other.position[axis]);
            other.position[axis] >= self.position[axis] && (1..=room).contains(&other.size[axis])
        })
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
    /// Plans the cuts that take off the trim, and then the others. The kerf is part of the trim.
    pub(super) fn with_trim(Sheet { whole, usable, items }: &Sheet, gap: u64) -> Option<Self> {
        let (mut piece, mut cuts) = (*whole, Vec::new());
        for axis in [Y, X] {
            let (start, end) = (usable.position[axis], usable.end(axis));
            if start > 0 {
                let width = gap.min(start);
                cuts.push(Cut { piece, axis, at: start - width, width, stage: 0 });
                piece = piece.between(axis, start, piece.end(axis));
            }
            if end < piece.end(axis) {
                cuts.push(Cut {
                    piece,
                    axis,
                    at: end,
                    width: gap.min(piece.end(axis) - end),
                    stage: 0,
                });
                piece = piece.between(axis, start, end);
            }
        }
        let mut plan = Self::new(piece, gap, items)?;
        plan.cuts.splice(..0, cuts);
        Some(plan)
    }

    /// Plans the cuts, starting in the direction that leaves the largest offcut or, on a tie, needs
    /// fewer cuts. Returns `None` if edge-to-edge cuts as wide as `gap` cannot separate the items.
    pub(super) fn new(sheet: Piece, gap: u64, items: &[Piece]) -> Option<Self> {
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
