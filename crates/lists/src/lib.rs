//! Packs a list of items, from its rows to placements, totals and lower bounds.
//!
//! A [`Supply`] says which bins there are, and a [`List`] adds the file that is being read.
//! [`pack_list`] feeds its rows to a [`ListPacker`], which also takes rows that come from no file.
//! The packer gives each material a [`Placer`] of its own, and reports each item to an [`Observer`]
//! as soon as it is decided. A [`Comparison`] runs every suitable algorithm on the same rows.
//! A server reads the rows into a [`HeldList`] first, since its packing must be able to stop.
//!
//! Nothing here opens a file or prints.

#![allow(missing_docs, reason = "only the program uses this crate")]

mod compare;
mod early_items;
mod error;
mod gathered;
mod held;
mod lengths;
mod list;
mod local;
mod offcuts;
mod origin;
mod packer;
mod placer;
mod retry_ids;
mod short_name;
mod stock;
mod supply;
#[cfg(test)]
mod tests;
mod totals;

pub use compare::{Comparison, Score};
pub use error::{ListError, Rejection};
pub use gathered::ListedItem;
pub use held::{HeldList, MaterialList, PackedMaterial, Unplaced};
pub use lengths::Lengths;
pub use list::List;
pub use local::{KeptBins, LocalPlacer};
pub use offcuts::Offcuts;
pub use origin::Origin;
pub use packer::{ListPacker, Order, PackedMaterials, pack_list};
pub use placer::{Observer, Placer, Results};
pub use retry_ids::{ItemEquality, RetryIds};
pub use short_name::short_name;
pub use stock::{StockFile, StockSource};
pub use supply::{Supply, SupplyRequest};
pub use totals::{GrandTotals, MaterialSummary, Totals};
