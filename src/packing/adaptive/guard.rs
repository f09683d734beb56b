//! The guard around the heuristic.
//!
//! The classic proofs give each item a weight such that `used ≤ Σ weights + β` for the classic
//! algorithm, and `Σ weights ≤ ratio · OPT` for any items at all. The guard holds the heuristic to
//! the first inequality too, and hands an item that would break it to the classic algorithm, which
//! has bins of its own. Adding the two parts gives `used ≤ ratio · OPT + 2β`.

use super::Heuristic;
use super::budget::Weights;
use crate::packing::admission::{Admission, Piece};
use crate::packing::classic::{AnyClassic, Ladder, catalogue};
use crate::packing::geometry::{STRIP_LID, Spot, Triple, X, Y, Z, with};
use crate::packing::strategy::{Move, Strategy};
use crate::packing::{Config, Guarantee, Mismatch, PlacedBy, Rotate, Rules};

pub struct Guard {
    heuristic: Box<dyn Heuristic>,
    rules: Rules,
    room: Triple,
    axes: usize,
    /// In a strip, the classic algorithm's level heights.
    ladder: Option<Ladder>,
    /// The bins that are open, or the top of a strip's highest item or classic level.
    extent: u64,
    /// How much of `extent` is the heuristic's doing.
    spent: u64,
    weights: Weights,
    /// The weights of the heuristic's items.
    earned: u128,
    /// The classic additive term; in a strip, that of one level.
    slack: u64,
    classic: AnyClassic,
    /// Where each of the classic algorithm's bins or levels begins.
    homes: Vec<Spot>,
    tallest: u64,
    freest: Rotate,
}

impl Guard {
    pub fn new(config: &Config, heuristic: Box<dyn Heuristic>) -> Self {
        let admission = Admission::new(config);
        let (room, axes) = (admission.room(), config.container.axes());
        let weights = Weights::new(config, room, admission.promised());
        let ladder =
            config.container.is_strip().then(|| Ladder::new(room[Z], config.p_or_default()));
        let classic = match (&ladder, axes) {
            (Some(ladder), _) => catalogue::loose_levels(ladder, catalogue::o2d(room, weights.m)),
            (_, 1) => catalogue::harmonic_line(X, room, weights.classes),
            (_, 2) => catalogue::o2d(room, weights.m)(),
            _ => catalogue::o3d(room, weights.m),
        };
        Self {
            heuristic,
            rules: config.rules,
            room,
            axes,
            ladder,
            extent: 0,
            spent: 0,
            weights,
            earned: 0,
            slack: weights.classic_guarantee().additive as u64,
            classic,
            homes: Vec::new(),
            tallest: 0,
            freest: config.rules.rotate,
        }
    }

    /// The classic algorithms know nothing of these rules, so under them the heuristic is alone.
    fn is_off(&self) -> bool {
        let Rules { max_weight, max_bins, support, .. } = self.rules;
        max_weight.is_some() || max_bins.is_some() || support.is_some()
    }

    /// How many bins, or how much of a strip's height, a box there adds.
    fn growth(&self, spot: Spot, size: Triple) -> u64 {
        let reach = if self.ladder.is_some() { spot.at[Z] + size[Z] } else { spot.bin as u64 + 1 };
        reach.saturating_sub(self.extent)
    }

    /// Whether the heuristic may grow by `growth` to place `piece`.
    fn affords(&self, piece: &Piece, growth: u64) -> bool {
        if self.is_off() {
            return self.rules.max_bins.is_none_or(|most| self.extent + growth <= most);
        }
        let slack = match &self.ladder {
            Some(ladder) => ladder.span(self.tallest.max(piece.size()[Z])) * u128::from(self.slack),
            None => self.slack.into(),
        };
        let covers =
            |earned| u128::from(self.spent + growth) <= slack + self.weights.pays_for(earned);
        growth == 0 || covers(self.earned) || covers(self.earned + self.weights.of(piece.size()))
    }

    fn classic_move(&self, piece: &Piece) -> Option<Move> {
        let size = piece.size();
        let spot = match self.classic.find(size) {
            Some(Spot { bin, at }) => {
                let home = self.homes[bin];
                Spot { bin: home.bin, at: with(at, Z, home.at[Z] + at[Z]) }
            }
            None if self.ladder.is_some() => Spot { bin: 0, at: [0, 0, self.extent] },
            None => Spot::origin(self.extent as usize),
        };
        (!self.is_off()).then_some(Move { spot, size, by: PlacedBy::Classic })
    }

    /// Whether every turn that an item has been allowed maps the container onto itself.
    fn turns_are_symmetries(&self) -> bool {
        let square = self.room[X] == self.room[Y];
        match self.freest {
            Rotate::None => true,
            Rotate::Any if self.axes == 3 => {
                square && self.room[Y] == self.room[Z] && self.ladder.is_none()
            }
            Rotate::Upright | Rotate::Any => square,
        }
    }
}

impl Strategy for Guard {
    fn decide(&self, piece: &Piece) -> Option<Move> {
        // What a new bin costs is known beforehand; what a strip grows by is not.
        let is_strip = self.ladder.is_some();
        self.heuristic
            .propose(piece, is_strip || self.affords(piece, 1))
            .filter(|&(spot, size)| !is_strip || self.affords(piece, self.growth(spot, size)))
            .map(|(spot, size)| Move { spot, size, by: PlacedBy::Heuristic })
            .or_else(|| self.classic_move(piece))
    }

    fn check(&self, piece: &Piece, stored: &Move) -> Result<(), Mismatch> {
        let Move { spot, size, by } = *stored;
        let fault = match by {
            PlacedBy::Classic if self.classic_move(piece) != Some(*stored) => {
                "the classic algorithm does not place the item there"
            }
            PlacedBy::Heuristic if !self.heuristic.has_room((spot, size), piece.weight) => {
                "the room is taken, or the bin would be too heavy"
            }
            PlacedBy::Heuristic if !self.affords(piece, self.growth(spot, size)) => {
                "it takes more bins or height than max_bins or the guarantee allows"
            }
            _ => return Ok(()),
        };
        Err(Mismatch::new(fault))
    }

    fn record(&mut self, piece: &Piece, &Move { spot, size, by }: &Move) {
        self.tallest = self.tallest.max(piece.size()[Z]);
        self.freest = self.freest.max(piece.rotate);
        if by == PlacedBy::Heuristic {
            let growth = self.growth(spot, size);
            self.extent += growth;
            self.spent += growth;
            self.earned += self.weights.of(piece.size());
            self.heuristic.record((spot, size), piece.weight);
        } else if self.classic.put(size).bin == self.homes.len() {
            let height = self.ladder.as_ref().map_or(self.room[Z], |l| l.round_up(size[Z]));
            let region = with(self.room, Z, height.min(STRIP_LID - spot.at[Z]));
            self.extent += self.growth(spot, region);
            self.homes.push(spot);
            self.heuristic.cede((spot, region));
        }
    }

    fn guarantee(&self) -> Option<Guarantee> {
        // A gap is not kept along z, so a box that may tumble has no one volume to weigh.
        let tumbles_with_gap = self.freest == Rotate::Any && self.axes == 3 && self.rules.gap > 0;
        if self.is_off() || tumbles_with_gap {
            return None;
        }
        let Guarantee { mut ratio, additive } = self.weights.classic_guarantee();
        if !self.turns_are_symmetries() {
            ratio = self.weights.ratio_by_volume();
        }
        let both = Guarantee { ratio, additive: 2.0 * additive };
        Some(self.ladder.as_ref().map_or(both, |ladder| both.stacked(ladder, self.tallest)))
    }
}
