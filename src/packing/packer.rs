//! The packer: one interface to every algorithm.

use std::fmt;

use super::adaptive::{Guard, heuristic};
use super::admission::{Admission, Piece};
use super::bound::LowerBound;
use super::classic::Plain;
use super::geometry::{STRIP_LID, Spot, Triple, Z, volume, with};
use super::strategy::{Move, Strategy};
use super::tally::Tally;
use super::{Config, ConfigError, Guarantee, Item, Mismatch, Placement, Refusal, Sides};

/// How a packing stands.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Stats {
    /// How many items are placed.
    pub items: u64,
    /// How many bins are open, or the top of a strip's highest item.
    pub used: u64,
    /// No packing of these items under the same rules uses less.
    pub lower_bound: u64,
    /// The items' volume over the volume used; 0 while there are no items.
    pub fill: f64,
}

/// Places items one at a time, knowing nothing of later ones. The same settings and items always
/// give the same placements.
pub struct Packer {
    config: Config,
    admission: Admission,
    strategy: Box<dyn Strategy>,
    lower_bound: LowerBound,
    /// The items' volume in bins, or in steps of a strip's height.
    volume: Tally,
    items: u64,
    used: u64,
}

impl Packer {
    /// An empty packer.
    ///
    /// # Errors
    /// If a setting is out of range, or the algorithm or the container cannot honour it.
    pub fn new(config: Config) -> Result<Self, ConfigError> {
        let config = config.validated()?;
        let strategy: Box<dyn Strategy> = match Plain::new(&config) {
            Some(classic) => Box::new(classic),
            None => Box::new(Guard::new(&config, heuristic(&config))),
        };
        Ok(Self::with_strategy(config, strategy))
    }

    pub(super) fn with_strategy(config: Config, strategy: Box<dyn Strategy>) -> Self {
        let (admission, room) = (Admission::new(&config), config.container.room());
        let unit = if config.container.is_strip() { with(room, Z, 1) } else { room };
        Self {
            config,
            admission,
            strategy,
            lower_bound: LowerBound::new(&config, admission.room()),
            volume: Tally::new(volume(unit)),
            items: 0,
            used: 0,
        }
    }

    /// The settings, with the defaults of `p` and `classes` filled in where they are used.
    pub fn config(&self) -> &Config {
        &self.config
    }

    /// Where `item` would go now. Changes nothing.
    ///
    /// # Errors
    /// If the item is not valid under the settings, or there is no room for it.
    pub fn decide(&self, item: &Item) -> Result<Placement, Refusal> {
        Ok(self.placement(&self.decide_move(&self.admission.admit(item)?)?))
    }

    /// Decides where `item` goes, and records that.
    ///
    /// # Errors
    /// As for [`decide`](Self::decide). Nothing has then changed.
    pub fn place(&mut self, item: &Item) -> Result<Placement, Refusal> {
        let piece = self.admission.admit(item)?;
        let decided = self.decide_move(&piece)?;
        self.record(&piece, &decided);
        Ok(self.placement(&decided))
    }

    /// Records a placement: one just decided, or the next of those stored from an earlier packer
    /// with the same settings, even of an earlier version.
    ///
    /// A classic algorithm decides again and compares. The heuristic takes any placement in
    /// free room that keeps the guarantee, `max_weight` and `max_bins`.
    ///
    /// # Errors
    /// If the placement cannot have been decided for this item. Nothing has then changed.
    pub fn apply(&mut self, item: &Item, placement: &Placement) -> Result<(), Mismatch> {
        let piece = self.admission.admit(item).map_err(Mismatch::new)?;
        let axes = item.size.len();
        let size = self.admission.grow(placement.size.padded(1));
        if placement.size.len() != axes || !piece.turns().contains(&size) {
            return Err(Mismatch::new("its size is no allowed turn of the item"));
        }
        let at = placement.position.padded(0);
        if placement.position.len() != axes || !self.contains(at, size) {
            return Err(Mismatch::new("it is not within the container"));
        }
        let last_bin = if self.config.container.is_strip() { 0 } else { self.used };
        if placement.bin > last_bin {
            return Err(Mismatch::new("its bin is neither an open one nor the next"));
        }
        let spot = Spot { bin: placement.bin as usize, at };
        let stored = Move { spot, size, by: placement.placed_by };
        self.strategy.check(&piece, &stored)?;
        self.record(&piece, &stored);
        Ok(())
    }

    /// How the packing stands. Takes constant time.
    pub fn stats(&self) -> Stats {
        let fill = if self.used == 0 { 0.0 } else { self.volume.to_f64() / self.used as f64 };
        Stats { items: self.items, used: self.used, lower_bound: self.lower_bound.value(), fill }
    }

    /// The proved worst case, if the algorithm has one under the rules. It may change with the
    /// items: with a strip's tallest, and with the first that turns more freely than the rules.
    pub fn guarantee(&self) -> Option<Guarantee> {
        self.strategy.guarantee().map(Guarantee::rounded_up)
    }

    fn decide_move(&self, piece: &Piece) -> Result<Move, Refusal> {
        let decided = self.strategy.decide(piece);
        decided.filter(|found| found.spot.at[Z] <= STRIP_LID - found.size[Z]).ok_or(Refusal::NoRoom)
    }

    fn contains(&self, at: Triple, size: Triple) -> bool {
        let room = self.admission.room();
        let room = if self.config.container.is_strip() { with(room, Z, STRIP_LID) } else { room };
        (0..3).all(|axis| at[axis] <= room[axis] - size[axis])
    }

    fn record(&mut self, piece: &Piece, decided: &Move) {
        self.strategy.record(piece, decided);
        self.lower_bound.add(piece);
        self.volume.add(volume(self.admission.shrink(decided.size)));
        self.items += 1;
        self.used = self.used.max(if self.config.container.is_strip() {
            decided.spot.at[Z] + decided.size[Z]
        } else {
            decided.spot.bin as u64 + 1
        });
    }

    fn placement(&self, decided: &Move) -> Placement {
        let axes = self.config.container.axes();
        Placement {
            bin: decided.spot.bin as u64,
            position: Sides::first(axes, decided.spot.at),
            size: Sides::first(axes, self.admission.shrink(decided.size)),
            placed_by: decided.by,
        }
    }
}

impl fmt::Debug for Packer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Packer")
            .field("config", &self.config)
            .field("stats", &self.stats())
            .finish_non_exhaustive()
    }
}
