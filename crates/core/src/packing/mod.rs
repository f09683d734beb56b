//! On-line packing of segments, rectangles and boxes into bins or a strip.
//!
//! A [`Packer`] takes one [`Item`] at a time and answers at once with a [`Placement`]. No item
//! ever moves. All geometry is in whole grid steps, so no rounding decides a fit. The axes are x, y
//! and z, with z vertical; a position is an item's lowest corner, and touching is not overlapping.
//!
//! | To | Use |
//! |---|---|
//! | choose the container, the algorithm and the [`Rules`] | [`PackerSettings`] |
//! | pack into several sizes of bin at the least cost | [`PackerSettings::with_stock`] |
//! | place one item, or only ask where it would go | [`Packer::place`], [`Packer::decide`] |
//! | place a whole list more densely | [`Packer::reorder`] |
//! | follow a reorder's progress, or cancel it | [`Packer::plan_reorder`] |
//! | list the saw cuts of a sheet, and what is left of it | [`PackerSettings::cutting_plan`], [`PackerSettings::offcuts`] |
//! | see how good the packing is | [`Packer::stats`], [`Packer::guarantee`] |
//! | remove items, close bins, keep groups apart or give a place | [`PackerSettings::dynamic`] |
//! | reopen a stored packing | [`Packer::apply`], or a [`Reopening`] once anything has left |
//!
//! A packer knows only whole numbers, so the caller must store any names, ids and units. To reopen
//! a packing, store the settings and each item with its placement, and apply the placements in
//! order:
//!
//! ```
//! # use packline_core as packline;
//! use packline::packing::{Container, Item, Packer, PackerSettings};
//!
//! let settings = PackerSettings::new(Container::Bins([10, 10].into()));
//! let item = Item::new([10, 6]);
//! let stored = Packer::with_settings(settings.clone())?.place(&item)?;
//!
//! let mut reopened = Packer::with_settings(settings)?;
//! reopened.apply(&item, &stored)?;
//! assert_eq!(reopened.stats().items, 1);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod adaptive;
mod admission;
mod algorithm;
mod bound;
mod checking;
mod classic;
mod closed_totals;
mod config;
mod config_error;
mod container;
mod cuts;
mod exact_sum;
mod fraction;
mod geometry;
mod guarantee;
mod highest;
#[cfg(test)]
mod invariant;
mod inventory;
mod item;
mod offcuts;
mod packer;
mod placement;
mod refusal;
mod reorder;
mod rotate;
mod rules;
mod settings;
mod sides;
mod space;
mod stats;
mod strategy;
#[cfg(test)]
mod tests;
mod totals;
mod unknown_name;
mod work;

/// This is for the benchmarks only, and is not part of the library.
#[doc(hidden)]
pub use adaptive::Tuning;
pub use algorithm::Algorithm;
pub use closed_totals::ClosedTotals;
pub use config::Config;
pub use config_error::ConfigError;
pub use container::Container;
pub use cuts::{Cut, CuttingError, CuttingPlan, MAX_CUT_ITEMS, Piece};
pub use fraction::Fraction;
pub use geometry::MAX_SIDE;
pub use guarantee::Guarantee;
pub use item::{GivenPlace, Item};
pub use offcuts::Offcut;
pub use packer::{Packer, Reopening};
pub use placement::{Mismatch, PlacedBy, Placement};
pub use refusal::{ChangeRefusal, PlaceFault, Refusal};
pub use reorder::{ReorderPlan, Reordered};
pub use rotate::Rotate;
pub use rules::{MAX_COST, MAX_STOCK_SIZES, MAX_WEIGHT, Rules, Stock};
pub use settings::PackerSettings;
pub use sides::Sides;
pub use stats::Stats;
pub use unknown_name::UnknownName;
