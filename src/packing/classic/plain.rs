//! A classic algorithm on its own, with no guard and no rules.

use super::{AnyClassic, Ladder, catalogue};
use crate::packing::admission::Piece;
use crate::packing::geometry::{Spot, X, Z};
use crate::packing::strategy::{Move, Strategy};
use crate::packing::{Algorithm, Config, Guarantee, Mismatch, PlacedBy};

pub struct Plain {
    packer: AnyClassic,
    bins: usize,
    /// In a strip, that of one level.
    guarantee: Option<Guarantee>,
    /// In a strip, its level heights.
    ladder: Option<Ladder>,
    tallest: u64,
}

impl Plain {
    /// `None` if the algorithm is not a classic one.
    pub fn new(config: &Config) -> Option<Self> {
        let (room, axes) = (config.container.room(), config.container.walled_axes());
        let (m, classes) = (u64::from(config.m), u64::from(config.classes_or_default()));
        let p = config.p_or_default();
        let ladder = config.container.is_strip().then(|| Ladder::new(room[Z], p));
        let bins_or_strip = |level: catalogue::Maker| match &ladder {
            Some(ladder) => catalogue::strip(ladder, &level),
            None => level(),
        };
        let (packer, guarantee) = match config.algorithm {
            Algorithm::Adaptive => return None,
            Algorithm::NextFit => (catalogue::next_fit(X, room), Some(Guarantee::next_fit(m))),
            Algorithm::FirstFit => (catalogue::first_fit(X, room), Some(Guarantee::first_fit(m))),
            Algorithm::BestFit => (catalogue::best_fit(X, room), Some(Guarantee::first_fit(m))),
            Algorithm::ModifiedNextFit => (
                catalogue::harmonic_line(X, room, m + 2),
                // The promise leaves only three of the classes in use.
                Some(Guarantee { additive: 3.0, ..Guarantee::harmonic_line(m, m + 2) }),
            ),
            Algorithm::Harmonic => (
                bins_or_strip(catalogue::harmonic(axes, room, classes, p)),
                Some(Guarantee::harmonic(m, classes, p, axes)),
            ),
            Algorithm::LevelsX => (catalogue::levels_x(room, p), None),
            Algorithm::LevelsY => (catalogue::levels_y(room, p), None),
            Algorithm::O2d | Algorithm::Otp => {
                (bins_or_strip(catalogue::o2d(room, m)), Some(Guarantee::o2d(m)))
            }
            Algorithm::H3d => (catalogue::h3d(room, m, p), None),
            Algorithm::O3d => (catalogue::o3d(room, m), Some(Guarantee::o3d(m))),
        };
        Some(Self { packer, bins: 0, guarantee, ladder, tallest: 0 })
    }
}

impl Strategy for Plain {
    fn decide(&self, piece: &Piece) -> Option<Move> {
        let spot = self.packer.find(piece.size()).unwrap_or(Spot::origin(self.bins));
        Some(Move { spot, size: piece.size(), by: PlacedBy::Classic })
    }

    fn check(&self, piece: &Piece, stored: &Move) -> Result<(), Mismatch> {
        if self.decide(piece) == Some(*stored) {
            Ok(())
        } else {
            Err(Mismatch::new("the algorithm places the item elsewhere"))
        }
    }

    fn record(&mut self, _: &Piece, decided: &Move) {
        self.bins = self.bins.max(self.packer.put(decided.size).bin + 1);
        self.tallest = self.tallest.max(decided.size[Z]);
    }

    fn guarantee(&self) -> Option<Guarantee> {
        let level = self.guarantee?;
        Some(self.ladder.as_ref().map_or(level, |ladder| level.stacked(ladder, self.tallest)))
    }
}
