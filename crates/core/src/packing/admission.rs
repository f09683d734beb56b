//! Checks an item against the settings, and lists the sizes in which the algorithms may place it.

use super::geometry::{Triple, fits};
use super::model::{Container, Item, Settings};
use super::rules::{Padding, RuleSet};
use super::{Algorithm, Refusal, Rotate, Sides};

/// An item that the settings allow. Its sizes are on three axes, and grown by the gap.
#[derive(Clone, Copy, Debug)]
pub struct AdmittedItem {
    orientations: [Triple; 6],
    orientation_count: usize,
    /// The item's own choice, or else the rule's.
    pub rotate: Rotate,
    /// 0 if it has none.
    pub weight: u64,
    pub max_load: Option<u64>,
}

impl AdmittedItem {
    /// Its size in each distinct orientation that is allowed and fits in the container.
    pub fn orientations(&self) -> &[Triple] {
        &self.orientations[..self.orientation_count]
    }

    /// The first orientation that keeps the `1/m` promise. A classic algorithm packs this one.
    pub fn size(&self) -> Triple {
        self.orientations[0]
    }
}

/// What the settings ask of an item.
#[derive(Clone, Debug)]
pub struct Admission {
    axes: usize,
    max_size: Triple,
    /// The largest item that keeps the `1/m` promise.
    promised: Triple,
    padding: Padding,
    grown_container: Container,
    can_rotate: bool,
    rules: RuleSet,
    /// Whether some item has a `max_load`, so that every later one must say what it weighs.
    needs_weights: bool,
}

impl Admission {
    pub fn new(settings: &Settings) -> Self {
        let Settings { container, rules, m, algorithm, .. } = settings;
        let (axes, max_size) = (container.axes(), container.max_size());
        let mut promised = max_size;
        promised[..container.bounded_axes()].iter_mut().for_each(|side| *side /= u64::from(*m));
        let padding = Padding::new(rules.gap, axes);
        Self {
            axes,
            max_size,
            promised,
            padding,
            grown_container: container.resized(padding.grow(max_size)),
            can_rotate: *algorithm == Algorithm::Adaptive && axes > 1,
            rules: rules.clone(),
            needs_weights: false,
        }
    }

    pub fn padding(&self) -> &Padding {
        &self.padding
    }

    /// The container, grown by the gap.
    pub fn grown_container(&self) -> &Container {
        &self.grown_container
    }

    /// The largest item that keeps the promise, grown by the gap.
    pub fn grown_promise(&self) -> Triple {
        self.padding.grow(self.promised)
    }

    /// Takes note of an item that others may come to rest on.
    pub fn note(&mut self, item: &AdmittedItem) {
        self.needs_weights |= item.max_load.is_some();
    }

    pub fn admit(&self, item: &Item) -> Result<AdmittedItem, Refusal> {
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
        if let Some(stock) = &self.rules.stock
            && !sizes.clone().any(|size| stock.holds(size))
        {
            return Err(Refusal::FitsNoStock);
        }
        let Some(first) = sizes.clone().find(|&size| fits(size, self.promised)) else {
            return Err(self.explain_oversize(given, rotate));
        };
        self.rules.admit(item)?;
        self.check_max_load(item)?;
        let mut admitted = AdmittedItem {
            orientations: [self.padding.grow(first); 6],
            orientation_count: 1,
            rotate,
            weight: item.weight.unwrap_or(0),
            max_load: item.max_load,
        };
        if rotate == Rotate::None {
            return Ok(admitted);
        }
        for size in sizes.filter(|&size| fits(size, self.max_size)) {
            let grown = self.padding.grow(size);
            if !admitted.orientations().contains(&grown) {
                admitted.orientations[admitted.orientation_count] = grown;
                admitted.orientation_count += 1;
            }
        }
        Ok(admitted)
    }

    fn check_max_load(&self, item: &Item) -> Result<(), Refusal> {
        if item.max_load.is_some() && self.rules.support.is_none() {
            Err(Refusal::MaxLoadWithoutSupport)
        } else if item.weight.is_none() && (item.max_load.is_some() || self.needs_weights) {
            Err(Refusal::MaxLoadWithoutWeight)
        } else {
            Ok(())
        }
    }

    fn explain_oversize(&self, size: Triple, rotate: Rotate) -> Refusal {
        let over = |limit: Triple| (0..self.axes).find(|&axis| size[axis] > limit[axis]);
        match (rotate, over(self.max_size), over(self.promised)) {
            (Rotate::None, Some(axis), _) => Refusal::TooLarge { axis, limit: self.max_size[axis] },
            (Rotate::None, _, Some(axis)) => {
                Refusal::BreaksPromise { axis, limit: self.promised[axis] }
            }
            _ => Refusal::FitsInNoTurn { rotate, limit: Sides::first(self.axes, self.promised) },
        }
    }
}
