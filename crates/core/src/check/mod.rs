//! Checks a finished packing against the container and every rule.
//!
//! The checker shares no code and no types with the packers, so that one mistake cannot be in both.
//! It takes about O(n log n) time.

mod guillotine;
mod hierarchy;
mod loads;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use hierarchy::{Block, Hierarchy};
use loads::BoxLoad;

/// The rules, in grid steps and whole units of weight.
#[derive(Clone, Debug, Default)]
pub struct CheckedRules {
    pub rotation: Rotation,
    pub gap: u64,
    pub max_weight: Option<u64>,
    pub max_bins: Option<u64>,
    /// The share of a base that must be supported, as a numerator and a denominator.
    pub support: Option<(u64, u64)>,
    pub guillotine: bool,
    pub trim: u64,
    /// The sizes of bin. It is empty if every bin has the container's size.
    pub stock: Vec<CheckedStock>,
}

/// A size of bin, and how many bins of that size there are.
#[derive(Clone, Debug, Default)]
pub struct CheckedStock {
    pub size: Vec<u64>,
    pub count: Option<u64>,
    /// The most that a bin weighs with its items.
    pub max_weight: Option<u64>,
    pub tare: u64,
    /// Replaces the rule `trim`.
    pub trim: Option<u64>,
}

/// How an item may rotate.
#[derive(Clone, Copy, Debug, Default)]
pub enum Rotation {
    #[default]
    None,
    Upright,
    Any,
}

/// An item, and where it was put.
#[derive(Clone, Copy, Debug, Default)]
pub struct CheckedItem<'a> {
    /// The item's sides before any rotation.
    pub given: &'a [u64],
    /// Overrides the rule for this item.
    pub rotation: Option<Rotation>,
    pub weight: Option<u64>,
    pub max_load: Option<u64>,
    pub group: u64,
    /// The bin and the position that the caller asked for, if any.
    pub given_place: Option<(u64, &'a [u64])>,
    pub bin: u64,
    /// The index of its bin's size in the stock.
    pub stock: Option<usize>,
    pub position: &'a [u64],
    /// The item's sides as placed.
    pub size: &'a [u64],
}

/// The first violation that the checker found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("item {index} {reason}")]
pub struct Violation {
    /// The item's index, counted from 0 in the order in which the items were added.
    pub index: usize,
    pub reason: ViolationKind,
}

/// What is wrong with an item.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ViolationKind {
    #[error("has a side of 0, or the wrong number of sides")]
    Malformed,
    #[error("is placed with a size that is not an allowed orientation of it")]
    WrongOrientation,
    #[error("is not within the container and its trim")]
    Outside,
    #[error("is in a bin that is neither open nor the next, or is past max_bins")]
    WrongBin,
    #[error("has no weight, or takes its bin over max_weight")]
    Overweight,
    #[error("overlaps item {0}")]
    Overlaps(usize),
    #[error("is nearer than the gap to item {0}")]
    TooClose(usize),
    #[error("cannot be lowered past item {0}")]
    Obstructed(usize),
    #[error("rests on too little of its base")]
    Unsupported,
    #[error("is in a bin whose size is not in the stock, is used up, or was another before")]
    WrongStock,
    #[error("cannot be separated from its neighbours by edge-to-edge cuts")]
    Inseparable,
    #[error("bears more than its max_load, or a box of unknown weight")]
    Crushed,
    #[error("has a max_load, though there is no rule support")]
    LimitWithoutSupport,
    #[error("is in a bin that holds another group")]
    WrongGroup,
    #[error("is not at the place that was given for it, or is rotated there")]
    NotAsGiven,
}

#[derive(Default)]
struct Bin {
    blocks: Vec<Block>,
    total_weight: u64,
    stock: Option<usize>,
    group: u64,
}

/// Checks one packing. Call [`add`](Self::add) for every item in order of arrival, and then
/// [`finish`](Self::finish).
pub struct Checker {
    container: Vec<u64>,
    is_strip: bool,
    rules: CheckedRules,
    bins: BTreeMap<u64, Bin>,
    allows_departures: bool,
    items: usize,
    /// The load on every item. It is empty without the rule `support`.
    box_loads: Vec<BoxLoad>,
}

impl Checker {
    /// `container` is a bin's sides, or a strip's base and then its `max_height`.
    pub fn new(container: &[u64], is_strip: bool, rules: CheckedRules) -> Self {
        Self {
            container: container.to_vec(),
            is_strip,
            rules,
            bins: BTreeMap::new(),
            allows_departures: false,
            items: 0,
            box_loads: Vec::new(),
        }
    }

    /// Accepts a packing from which items have left. Its bins may then get their first items in any
    /// order, and some bins may have none.
    pub fn allow_departures(&mut self) {
        self.allows_departures = true;
    }

    /// Checks the item on its own and against its bin's limits, and keeps it for `finish`.
    pub fn add(&mut self, placed: &CheckedItem<'_>) -> Result<(), Violation> {
        let index = self.items;
        self.items += 1;
        if self.rules.support.is_some() {
            self.box_loads.push(BoxLoad::new(placed.weight, placed.max_load));
        } else if placed.max_load.is_some() {
            return Err(Violation { index, reason: ViolationKind::LimitWithoutSupport });
        }
        let added =
            self.checked_block(index, placed).and_then(|block| self.add_to_bin(block, placed));
        added.map_err(|reason| Violation { index, reason })
    }

    /// Checks the items against each other.
    pub fn finish(mut self) -> Result<(), Violation> {
        self.bins.into_values().try_for_each(|bin| {
            let hierarchy = Hierarchy::new(bin.blocks);
            let violations = hierarchy.blocks().iter().filter_map(|block| {
                let reason = conflict_with_earlier(&self.rules, block, &hierarchy)?;
                Some(Violation { index: block.index, reason })
            });
            violations.min_by_key(|violation| violation.index).map_or(Ok(()), Err)?;
            let fail_if_found = |reason, index: Option<usize>| {
                index.map_or(Ok(()), |index| Err(Violation { index, reason }))
            };
            if self.rules.guillotine {
                fail_if_found(
                    ViolationKind::Inseparable,
                    guillotine::find_inseparable(hierarchy.blocks(), self.rules.gap),
                )?;
            }
            fail_if_found(
                ViolationKind::Crushed,
                loads::find_crushed(&hierarchy, &mut self.box_loads),
            )
        })
    }

    fn checked_block(
        &self,
        index: usize,
        placed: &CheckedItem<'_>,
    ) -> Result<Block, ViolationKind> {
        let CheckedItem { given, position, size, .. } = *placed;
        let axes = self.container.len();
        if axes > 3 || [given.len(), position.len(), size.len()] != [axes; 3] || size.contains(&0) {
            return Err(ViolationKind::Malformed);
        }
        let rotatable_axis_count = match placed.rotation.unwrap_or(self.rules.rotation) {
            Rotation::None => 0,
            Rotation::Upright => axes.min(2),
            Rotation::Any => axes,
        };
        let canonical = |sides: &[u64]| {
            let mut sorted = [0; 3];
            sorted[..axes].copy_from_slice(sides);
            sorted[..rotatable_axis_count].sort_unstable();
            sorted
        };
        if canonical(given) != canonical(size) {
            return Err(ViolationKind::WrongOrientation);
        }
        if placed.given_place.is_some_and(|place| place != (placed.bin, position) || given != size)
        {
            return Err(ViolationKind::NotAsGiven);
        }
        let mut block = Block { low: [0; 3], high: [1; 3], index };
        let (bin_sides, trim) = match placed.stock.and_then(|stock| self.rules.stock.get(stock)) {
            Some(stock) => (&stock.size, stock.trim.unwrap_or(self.rules.trim)),
            None if placed.stock.is_none() && self.rules.stock.is_empty() => {
                (&self.container, self.rules.trim)
            }
            None => return Err(ViolationKind::WrongStock),
        };
        for (axis, &side) in bin_sides.iter().enumerate().take(axes) {
            let margin = if axis < 2 { trim } else { 0 };
            let is_open = self.is_strip && axis == axes - 1;
            let wall = if is_open { i64::MAX as u64 } else { side.saturating_sub(margin) };
            let end = position[axis].checked_add(size[axis]);
            block.low[axis] = position[axis];
            block.high[axis] = end
                .filter(|&end| position[axis] >= margin && end <= wall && size[axis] <= side)
                .ok_or(ViolationKind::Outside)?;
        }
        Ok(block)
    }

    fn add_to_bin(&mut self, block: Block, placed: &CheckedItem<'_>) -> Result<(), ViolationKind> {
        let limit = if self.is_strip { Some(1) } else { self.rules.max_bins };
        let skips_a_bin = placed.bin > self.bins.len() as u64 && !self.allows_departures;
        if skips_a_bin || limit.is_some_and(|limit| placed.bin >= limit) {
            return Err(ViolationKind::WrongBin);
        }
        if !self.bins.contains_key(&placed.bin)
            && let Some(left) =
                placed.stock.and_then(|stock| self.rules.stock[stock].count.as_mut())
        {
            *left = left.checked_sub(1).ok_or(ViolationKind::WrongStock)?;
        }
        let stock = placed.stock.map(|stock| &self.rules.stock[stock]);
        let tare = stock.map_or(0, |stock| stock.tare);
        let new_bin = || Bin {
            total_weight: tare,
            stock: placed.stock,
            group: placed.group,
            ..Bin::default()
        };
        let bin = self.bins.entry(placed.bin).or_insert_with(new_bin);
        if bin.group != placed.group {
            return Err(ViolationKind::WrongGroup);
        }
        if bin.stock != placed.stock {
            return Err(ViolationKind::WrongStock);
        }
        let limits = [self.rules.max_weight, stock.and_then(|stock| stock.max_weight)];
        if let Some(limit) = limits.into_iter().flatten().min() {
            let total_weight =
                placed.weight.and_then(|weight| bin.total_weight.checked_add(weight));
            bin.total_weight = total_weight
                .filter(|&total_weight| total_weight <= limit)
                .ok_or(ViolationKind::Overweight)?;
        }
        bin.blocks.push(block);
        Ok(())
    }
}

/// Returns what is wrong with `block`, given the items that came to its bin before it.
fn conflict_with_earlier(
    rules: &CheckedRules,
    block: &Block,
    bin: &Hierarchy,
) -> Option<ViolationKind> {
    let mut with_gap = *block;
    for axis in 0..2 {
        with_gap.low[axis] = block.low[axis].saturating_sub(rules.gap);
        with_gap.high[axis] = block.high[axis].saturating_add(rules.gap);
    }
    let mut path_down = with_gap;
    if rules.support.is_some() {
        path_down.high[2] = u64::MAX;
    }
    if let Some(other) = bin.earlier_in(path_down).next() {
        return Some(if other.overlaps(block) {
            ViolationKind::Overlaps(other.index)
        } else if other.overlaps(&with_gap) {
            ViolationKind::TooClose(other.index)
        } else {
            ViolationKind::Obstructed(other.index)
        });
    }
    let (numerator, denominator) = rules.support?;
    let supported_area = bin.earlier_in(block.beneath()?).map(|other| other.shared_base(block));
    let supported_area = supported_area.fold(0, u128::saturating_add);
    let share = (numerator.into(), denominator.into());
    (supported_area == 0 || is_less((supported_area, block.shared_base(block)), share))
        .then_some(ViolationKind::Unsupported)
}

/// Whether `a / b < c / d`. It compares continued fractions, since cross products could overflow.
fn is_less((a, b): (u128, u128), (c, d): (u128, u128)) -> bool {
    if b == 0 || d == 0 {
        return b != 0;
    }
    if a / b != c / d { a / b < c / d } else { is_less((d, c % d), (b, a % b)) }
}
