//! The free room of bins, kept as *spaces*: empty boxes that cannot grow in any direction, known in
//! the field as maximal spaces. Spaces overlap each other, and an item fits somewhere in a bin
//! exactly when it fits in one of the bin's spaces.

mod bin;
mod bin_rules;
mod bins_by_weight;
mod box_loads;
mod cuboid;
mod effort;
mod groups;
mod index;
mod joiner;
mod layout;
mod panel;
mod plain_bin;
mod scale;
mod search;
mod splitter;
mod supportable;
mod tops;
mod tree;

pub use bin_rules::{BaseSupport, BinRules};
pub use cuboid::{Cuboid, first_axes};
pub use effort::{SearchEffort, SearchLimits, stop_if};
pub use index::Space;
pub use index::bits;
pub use layout::Layout;
pub use panel::MAX_PANEL_ITEMS;
use panel::Panel;
pub use plain_bin::PlainBin;
pub use scale::{CLASSES, Classes, Scale, class, to_f32};
pub use search::Query;
pub use splitter::Splitter;
