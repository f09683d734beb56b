//! On-line packing of segments, rectangles and boxes into bins or a strip.
//!
//! A [`Packer`] takes one [`Item`] at a time and answers at once with a [`Placement`] that never
//! changes. All geometry is in whole grid steps, so no rounding decides a fit. The axes are x, y
//! and z, with z vertical; a position is an item's lowest corner, and touching is not overlapping.
//!
//! Deciding and recording are separate steps. [`Packer::decide`] only decides, which is a dry run.
//! [`Packer::apply`] only records, which rebuilds a packer from stored placements.
//!
//! ```
//! # use packline_core as packline;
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
mod config_error;
#[doc(hidden)]
pub mod cuts;
mod exact_sum;
mod fraction;
mod geometry;
mod guarantee;
#[cfg(test)]
mod invariant;
mod inventory;
#[doc(hidden)]
pub mod model;
mod placement;
mod public;
mod refusal;
mod reorder;
#[doc(hidden)]
pub mod rules;
mod sides;
mod stats;
mod strategy;
#[cfg(test)]
mod tests;
mod unknown_name;
#[doc(hidden)]
pub mod work;

/// For `benches/tune` only, and no part of the library's interface.
#[doc(hidden)]
pub use adaptive::Tuning;
pub use algorithm::Algorithm;
pub use config_error::ConfigError;
pub use fraction::Fraction;
pub use guarantee::Guarantee;
pub use placement::{Mismatch, PlacedBy, Placement};
pub use public::{Config, Container, Item, Packer, Rules, Stock};
pub use refusal::Refusal;
pub use reorder::Reordered;
pub use rules::{MAX_COST, MAX_STOCK_SIZES, MAX_WEIGHT, Rotate};
pub use sides::{MAX_SIDE, Sides};
pub use stats::Stats;
pub use unknown_name::UnknownName;
