//! The free room of bins, kept as *spaces*: empty boxes that cannot grow in any direction. They
//! overlap each other, and an item fits somewhere in a bin exactly when it fits in one of them.

mod bearing;
mod carve;
mod cuboid;
mod effort;
mod index;
mod layout;
mod scale;
mod tree;

pub use cuboid::{Cuboid, sides};
pub use effort::{Effort, Patience, stop_if};
pub use index::Space;
pub use layout::Layout;
pub use scale::{CLASSES, Classes, Scale, class, float};
