//! The free room of bins, kept as *spaces*: empty boxes that cannot grow in any direction, known in
//! the field as maximal spaces. They overlap each other, and an item fits somewhere in a bin exactly
//! when it fits in one of them.

mod bin;
mod burdens;
mod cuboid;
mod effort;
mod index;
mod layout;
mod loads;
mod panel;
mod scale;
mod search;
mod splitter;
mod supportable;
mod tops;
mod tree;

pub use burdens::{Burdens, Footing};
pub use cuboid::{Cuboid, sides};
pub use effort::{Effort, SearchLimits, stop_if};
pub use index::Space;
use index::bits;
pub use layout::{Layout, LayoutRules};
pub use panel::{MAX_PANEL_ITEMS, Panel};
pub use scale::{CLASSES, Classes, Scale, class, float};
pub use search::Query;
pub use splitter::Splitter;
