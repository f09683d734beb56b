//! On-line packing of segments, rectangles and boxes into bins or a strip.
//!
//! A [`Packer`] takes one [`Item`] at a time and answers at once with a [`Placement`] that never
//! changes. All geometry is in whole grid steps, so no rounding decides a fit. The axes are x, y
//! and z, with z vertical; a position is an item's lowest corner, and touching is not overlapping.
//!
//! Deciding is apart from recording: [`Packer::decide`] alone is a dry run, and [`Packer::apply`]
//! alone rebuilds a packer from stored placements.
//!
//! ```
//! use packline::packing::{Config, Container, Item, Packer};
//!
//! let config = Config::new(Container::Bins([10, 10].into()));
//! let item = Item::new([10, 6]);
//! let stored = Packer::new(config)?.place(&item)?;
//!
//! let mut reopened = Packer::new(config)?;
//! reopened.apply(&item, &stored)?;
//! assert_eq!(reopened.stats().items, 1);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod adaptive;
mod admission;
mod algorithm;
mod bound;
mod classic;
mod config;
mod fraction;
mod geometry;
mod guarantee;
mod item;
mod packer;
mod rules;
mod sides;
mod strategy;
mod tally;
#[cfg(test)]
mod tests;

pub use algorithm::{Algorithm, UnknownName};
pub use config::{Config, ConfigError, Container};
pub use fraction::Fraction;
pub use guarantee::Guarantee;
pub use item::{Item, Mismatch, PlacedBy, Placement, Refusal};
pub use packer::{Packer, Stats};
pub use rules::{MAX_WEIGHT, Rotate, Rules};
pub use sides::{MAX_SIDE, Sides};
