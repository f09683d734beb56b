//! Checks an item against the settings, and lists the sizes in which the algorithms may place it.

use std::sync::Arc;

use super::geometry::{Triple, fits};
use super::inventory::Supply;
use super::item::AdmittedItem;
use super::placement::StockIndex;
use super::rules::{Padding, RuleSet, Trim};
use super::{Algorithm, Container, Item, PackerSettings, Refusal, Rotate, Rules, Sides, work};

/// Checks items against the settings of one packer.
#[derive(Clone)]
pub struct Admission {
    axes: usize,
    /// The largest item that fits within the trim.
    max_size: Triple,
    /// The largest item that has no side over `1/m` of the container's, as the setting `m`
    /// promises.
    promised_size: Triple,
    padding: Padding,
    grown_container: Container,
    can_rotate: bool,
    rules: Rules,
    /// The sizes of the stock, whether or not any bin is left. It is empty without a stock.
    supplies: Arc<[Supply]>,
    /// Whether any size has a limit on weight.
    has_weight_limits: bool,
    rule_set: RuleSet,
    is_dynamic: bool,
    /// How many items in open bins have a `max_load`. While there are any, every new item needs a
    /// weight.
    items_with_max_load: usize,
}

impl Admission {
    pub fn new(settings: &PackerSettings) -> Self {
        let PackerSettings { container, rules, m, algorithm, stock, .. } = settings;
        let (axes, supplies) = (container.axes(), Supply::list(settings));
        let padding = Padding::new(rules.gap, axes);
        let rooms = supplies.iter().map(|supply| padding.shrink(supply.size));
        let envelope = rooms.reduce(|a, b| std::array::from_fn(|axis| a[axis].max(b[axis])));
        let max_size = envelope.unwrap_or_else(|| Trim(rules.trim).room_in(container));
        let mut promised_size = max_size;
        promised_size[..container.bounded_axes()]
            .iter_mut()
            .for_each(|side| *side /= u64::from(*m));
        Self {
            axes,
            max_size,
            promised_size,
            padding,
            grown_container: container.resized(padding.grow(max_size)),
            can_rotate: *algorithm == Algorithm::Adaptive && axes > 1,
            rules: *rules,
            has_weight_limits: supplies.iter().any(|supply| supply.max_weight < u64::MAX),
            supplies: supplies.into(),
            rule_set: RuleSet::new(rules, stock.as_ref()),
            is_dynamic: settings.is_dynamic(),
            items_with_max_load: 0,
        }
    }

    pub fn rule_set(&self) -> &RuleSet {
        &self.rule_set
    }

    pub fn is_dynamic(&self) -> bool {
        self.is_dynamic
    }

    pub fn padding(&self) -> &Padding {
        &self.padding
    }

    /// The lowest position within the trim of a bin of this size. The algorithms measure from there.
    pub fn origin(&self, stock: Option<StockIndex>) -> Triple {
        let supply = stock.and_then(|stock| self.supplies.get(usize::from(stock)));
        supply.map_or(Trim(self.rules.trim).origin(self.axes), |supply| supply.origin)
    }

    /// The most that the items of any bin may weigh, if any bin has a limit.
    pub fn max_weight(&self) -> Option<u64> {
        let of_stock = self.supplies.iter().map(|supply| supply.max_weight).max();
        of_stock.filter(|_| self.has_weight_limits).or(self.rules.max_weight)
    }

    /// The container within its trim, grown by the gap.
    pub fn grown_container(&self) -> Container {
        self.grown_container
    }

    /// The largest item that the setting `m` allows, grown by the gap.
    pub fn grown_promised_size(&self) -> Triple {
        self.padding.grow(self.promised_size)
    }

    /// Makes later items need a weight if this item has a `max_load`.
    pub fn note_max_load(&mut self, item: &AdmittedItem) {
        self.items_with_max_load += usize::from(item.max_load.is_some());
    }

    /// Undoes [`note_max_load`](Self::note_max_load) for an item that has left the open bins.
    pub fn forget_max_load(&mut self, item: &AdmittedItem) {
        self.items_with_max_load -= usize::from(item.max_load.is_some());
    }

    pub fn admit(&self, item: &Item) -> Result<AdmittedItem, Refusal> {
        let admitted = self.admit_again(item)?;
        self.check_weight(item).map(|()| admitted)
    }

    /// Refuses a new item without a weight while another item has a `max_load`.
    pub fn check_weight(&self, item: &Item) -> Result<(), Refusal> {
        let lacks_weight = item.weight.is_none() && self.items_with_max_load > 0;
        if lacks_weight { Err(Refusal::MaxLoadWithoutWeight) } else { Ok(()) }
    }

    /// Admits an item that was placed earlier, and so makes no demand that depends on other items.
    #[inline]
    pub fn admit_again(&self, item: &Item) -> Result<AdmittedItem, Refusal> {
        if item.group != 0 || item.place.is_some() {
            self.check_dynamic(item)?;
        }
        if item.size.len() != self.axes {
            return Err(Refusal::WrongSides { given: item.size.len(), expected: self.axes });
        }
        if let Some(axis) = item.size.iter().position(|&side| side == 0) {
            return Err(Refusal::ZeroSide { axis });
        }
        let rotate = item.rotate.unwrap_or(self.rules.rotate);
        if rotate != Rotate::None && !self.can_rotate {
            return Err(Refusal::CannotRotate);
        }
        let given = item.size.padded(1);
        let sizes = rotate.orders(self.axes).iter().map(|order| order.map(|axis| given[axis]));
        let fits_in = |supply: &&Supply| {
            work::add(2);
            sizes.clone().any(|size| fits(self.padding.grow(size), supply.size))
        };
        let mut fitting = self.supplies.iter().filter(fits_in).peekable();
        if !self.supplies.is_empty() && fitting.peek().is_none() {
            return Err(Refusal::FitsNoStock);
        }
        let Some(first_allowed) = sizes.clone().find(|&size| fits(size, self.promised_size)) else {
            return Err(self.explain_oversize(given, rotate));
        };
        self.rule_set.admit(item)?;
        if self.has_weight_limits {
            let (weight, mut limit) = (item.weight.ok_or(Refusal::MissingWeight)?, 0);
            if !fitting.any(|supply| {
                limit = limit.max(supply.max_weight);
                weight <= limit
            }) {
                return Err(Refusal::TooHeavyForStock { limit });
            }
        }
        self.check_max_load(item)?;
        let mut admitted = AdmittedItem::new(item, self.padding.grow(first_allowed), rotate);
        if rotate == Rotate::None {
            return Ok(admitted);
        }
        for size in sizes.filter(|&size| fits(size, self.max_size)) {
            admitted.add_orientation(self.padding.grow(size));
        }
        Ok(admitted)
    }

    fn check_dynamic(&self, item: &Item) -> Result<(), Refusal> {
        if !self.is_dynamic {
            Err(Refusal::NotDynamic)
        } else if item.group != 0 && self.grown_container.is_strip() {
            Err(Refusal::GroupInStrip)
        } else {
            Ok(())
        }
    }

    fn check_max_load(&self, item: &Item) -> Result<(), Refusal> {
        if item.max_load.is_some() && self.rules.support.is_none() {
            Err(Refusal::MaxLoadWithoutSupport)
        } else if item.weight.is_none() && item.max_load.is_some() {
            Err(Refusal::MaxLoadWithoutWeight)
        } else {
            Ok(())
        }
    }

    fn explain_oversize(&self, size: Triple, rotate: Rotate) -> Refusal {
        let first_axis_over = |limit: Triple| (0..self.axes).find(|&axis| size[axis] > limit[axis]);
        match (rotate, first_axis_over(self.max_size), first_axis_over(self.promised_size)) {
            (Rotate::None, Some(axis), _) => Refusal::TooLarge { axis, limit: self.max_size[axis] },
            (Rotate::None, _, Some(axis)) => {
                Refusal::BreaksPromise { axis, limit: self.promised_size[axis] }
            }
            _ => {
                Refusal::FitsInNoTurn { rotate, limit: Sides::first(self.axes, self.promised_size) }
            }
        }
    }
}
