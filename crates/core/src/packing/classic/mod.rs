//! The algorithms of Miyazawa and Wakabayashi, *Parametric On-Line Algorithms for Packing
//! Rectangles and Boxes* (report IC-00-14, Unicamp), which is called "the report" here. There are
//! three packers of a line, three ways to combine packers, and a catalogue of what the report
//! builds from them.

pub mod catalogue;
mod combine;
mod level_heights;
mod line;
mod standalone;

use dyn_clone::DynClone;

pub use level_heights::LevelHeights;
pub use standalone::Standalone;

use super::geometry::{Spot, Triple};

/// A classic packer. It numbers its own bins from 0, and puts a bin's first item at the origin.
pub trait Classic: DynClone + Send + Sync {
    /// Returns where `size` goes in an open bin, or `None` if it needs a new bin.
    fn find(&self, size: Triple) -> Option<Spot>;

    /// Puts `size` where [`find`](Self::find) says.
    fn put(&mut self, size: Triple) -> Spot;
}

dyn_clone::clone_trait_object!(Classic);

pub type AnyClassic = Box<dyn Classic>;

/// Returns the *type* of an item's side: how many times it fits along the container's side.
pub fn type_of(size: u64, side: u64) -> u64 {
    side / size
}
