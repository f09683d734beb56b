//! Checks an item, and turns it into what the algorithms pack.
//!
//! The rule `gap` ends here. Items and the container all grow by the gap along x and y; grown
//! items then fit side by side exactly when the real ones keep the gap, at the same positions.

use super::geometry::{Triple, fits};
use super::{Algorithm, Config, Item, Refusal, Rotate, Sides};

/// An admitted item.
#[derive(Clone, Copy, Debug)]
pub struct Piece {
    turns: [Triple; 6],
    turn_count: usize,
    pub rotate: Rotate,
    /// 0 unless there is a `max_weight`.
    pub weight: u64,
}

impl Piece {
    /// The distinct allowed turns that fit in the container, grown by the gap.
    pub fn turns(&self) -> &[Triple] {
        &self.turns[..self.turn_count]
    }

    /// The first turn that keeps the `1/m` promise: what a classic algorithm packs.
    pub fn size(&self) -> Triple {
        self.turns[0]
    }
}

/// What the settings ask of an item.
#[derive(Clone, Copy, Debug)]
pub struct Admission {
    axes: usize,
    room: Triple,
    promised: Triple,
    gap: Triple,
    rotate: Rotate,
    can_rotate: bool,
    max_weight: Option<u64>,
}

impl Admission {
    pub fn new(config: &Config) -> Self {
        let Config { container, rules, .. } = config;
        let (axes, room) = (container.axes(), container.room());
        let mut promised = room;
        promised[..container.walled_axes()].iter_mut().for_each(|s| *s /= u64::from(config.m));
        Self {
            axes,
            room,
            promised,
            gap: [rules.gap, if axes > 1 { rules.gap } else { 0 }, 0],
            rotate: rules.rotate,
            can_rotate: config.algorithm == Algorithm::Adaptive && axes > 1,
            max_weight: rules.max_weight,
        }
    }

    /// The container, grown by the gap.
    pub fn room(&self) -> Triple {
        self.grow(self.room)
    }

    /// The largest item that keeps the promise, grown by the gap.
    pub fn promised(&self) -> Triple {
        self.grow(self.promised)
    }

    pub fn grow(&self, size: Triple) -> Triple {
        std::array::from_fn(|axis| size[axis].saturating_add(self.gap[axis]))
    }

    pub fn shrink(&self, size: Triple) -> Triple {
        std::array::from_fn(|axis| size[axis] - self.gap[axis])
    }

    pub fn admit(&self, item: &Item) -> Result<Piece, Refusal> {
        if item.size.len() != self.axes {
            return Err(Refusal::WrongSides { given: item.size.len(), expected: self.axes });
        }
        if let Some(axis) = item.size.iter().position(|&side| side == 0) {
            return Err(Refusal::ZeroSide { axis });
        }
        let rotate = item.rotate.unwrap_or(self.rotate);
        if rotate != Rotate::None && !self.can_rotate {
            return Err(Refusal::CannotRotate);
        }
        let size = item.size.padded(1);
        let turns = rotate.orders(self.axes).iter().map(|order| order.map(|axis| size[axis]));
        let Some(first) = turns.clone().find(|&turn| fits(turn, self.promised)) else {
            return Err(self.oversized(size, rotate));
        };
        let weight = match (self.max_weight, item.weight) {
            (None, _) => 0,
            (Some(_), None) => return Err(Refusal::MissingWeight),
            (Some(limit), Some(weight)) if weight > limit => {
                return Err(Refusal::TooHeavy { limit });
            }
            (Some(_), Some(weight)) => weight,
        };
        let mut piece = Piece { turns: [self.grow(first); 6], turn_count: 1, rotate, weight };
        if rotate == Rotate::None {
            return Ok(piece);
        }
        for turn in turns.filter(|&turn| fits(turn, self.room)).map(|turn| self.grow(turn)) {
            if !piece.turns().contains(&turn) {
                piece.turns[piece.turn_count] = turn;
                piece.turn_count += 1;
            }
        }
        Ok(piece)
    }

    fn oversized(&self, size: Triple, rotate: Rotate) -> Refusal {
        let over = |limit: Triple| (0..self.axes).find(|&axis| size[axis] > limit[axis]);
        match (rotate, over(self.room), over(self.promised)) {
            (Rotate::None, Some(axis), _) => Refusal::TooLarge { axis, limit: self.room[axis] },
            (Rotate::None, _, Some(axis)) => {
                Refusal::BreaksPromise { axis, limit: self.promised[axis] }
            }
            _ => Refusal::FitsInNoTurn { rotate, limit: Sides::first(self.axes, self.promised) },
        }
    }
}
