//! The algorithms of Miyazawa and Wakabayashi, *Parametric On-Line Algorithms for Packing
//! Rectangles and Boxes* (report IC-00-14, Unicamp), which is called "the report" here. There are
//! three packers of a line, three ways to combine packers, and a catalogue of what the report
//! builds from them.
//!
//! Each *class* of item has its own bins. For *levels*, an item's last side is rounded up to a
//! level height, its other sides are packed into levels of that height, and the levels are packed
//! into bins. *Shelves* are levels along y, with first fit both within and among them. A side `s`
//! in a container side `C` has the *type* `C div s`. `heights(top, p)` is the list `top`, `floor(p
//! · top)`, and so on down.
//!
//! The code departs from the printed report in these places:
//!
//! | the report | here |
//! |---|---|
//! | O2D's first step announces six sublists | eight, as it goes on to define |
//! | O2D writes shelves of one height as FF_p with p = 1/m, which fails at m = 1 | fixed heights |
//! | step 1.3 of FF_p is garbled | a new level goes by first fit into the open bins, else into a new one |
//! | section 4 prints (m+2)(m+1) in the ratio | (m+2)/(m+1), which gives its Table 1 |
//! | O3D's level heights 1/(m+i−1) are too low for the items of class 2 | the heights that its proof uses |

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
