//! What the heuristic may spend: the classic proof's weights of the items that it has placed.

use crate::packing::classic::type_of;
use crate::packing::geometry::{Triple, X, Z};
use crate::packing::{Config, Fraction, Guarantee};

/// Shares of a side have this many binary places. They round down, so the budget errs low.
const PLACES: u32 = 22;

/// The weights of one classic algorithm, in fixed point.
#[derive(Clone, Copy)]
pub struct Weights {
    room: Triple,
    walled_axes: usize,
    /// The promise that the items keep once they are grown by the gap.
    pub m: u64,
    /// Harmonic's number of classes.
    pub classes: u64,
    /// In a strip, the ratio of its level heights.
    strip: Option<Fraction>,
}

impl Weights {
    /// `room` and `promised` are grown by the gap.
    pub fn new(config: &Config, room: Triple, promised: Triple) -> Self {
        let walled_axes = config.container.walled_axes();
        let kept = (0..walled_axes).map(|axis| type_of(promised[axis], room[axis]));
        Self {
            room,
            walled_axes,
            m: kept.fold(config.m.into(), u64::min),
            classes: config.classes_or_default().into(),
            strip: config.container.is_strip().then(|| config.p_or_default()),
        }
    }

    /// The weight of one bin, or of one step of a strip's height.
    fn unit(&self) -> u128 {
        1 << (PLACES * self.walled_axes as u32)
    }

    /// The weight of an item; in a strip, before the division by p.
    pub fn of(&self, size: Triple) -> u128 {
        let (m, axes) = (self.m, 0..self.walled_axes);
        let share = |axis: usize| u128::from((size[axis] << PLACES) / self.room[axis]);
        let stretched = |above: u64, below: u64| {
            axes.clone().map(share).product::<u128>() * u128::from(above) / u128::from(below)
        };
        let large = axes.clone().all(|axis| size[axis] * (m + 1) > self.room[axis]);
        let weight = match self.walled_axes {
            1 => match type_of(size[X], self.room[X]) {
                k if k < self.classes => self.unit() / u128::from(k),
                _ => stretched(self.classes, self.classes - 1),
            },
            count if large => self.unit() / u128::from(m).pow(count as u32),
            2 => stretched(m + 2, m),
            _ => stretched((m + 1) * (m + 2), m * m),
        };
        if self.strip.is_some() { weight * u128::from(size[Z]) } else { weight }
    }

    /// The whole bins, or steps of a strip's height, that a sum of weights pays for.
    pub fn pays_for(&self, weights: u128) -> u128 {
        let whole = weights / self.unit();
        let over_p =
            |p: Fraction| whole.saturating_mul(p.denominator().into()) / u128::from(p.numerator());
        self.strip.map_or(whole, over_p)
    }

    /// The classic algorithm's guarantee; in a strip, that of one level.
    pub fn classic_guarantee(&self) -> Guarantee {
        match self.walled_axes {
            1 => Guarantee::harmonic_line(self.m, self.classes),
            2 => Guarantee::o2d(self.m),
            _ => Guarantee::o3d(self.m),
        }
    }

    /// The most that an item weighs for its volume. It bounds the weight in a bin however the
    /// items are turned.
    pub fn ratio_by_volume(&self) -> f64 {
        ((self.m + 1) as f64 / self.m as f64).powi(self.walled_axes as i32)
    }
}
