use std::fmt;

use super::Refusal;

/// How many more processors than it asked for a job may be given, to make a rectangle.
const SPARE_PERCENT: u32 = 15;

/// The room that a job needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Demand {
    /// This very rectangle.
    Size {
        /// Its width and height.
        size: [u32; 2],
        /// Whether they may swap.
        rotate: bool,
    },
    /// Any rectangle of at most 15% more processors, or else the smallest that holds this many.
    Processors(u32),
}

impl Demand {
    /// The allowed shapes that fit the mesh, smallest first, without those that contain another.
    pub(super) fn shapes(self, mesh: [u32; 2]) -> Result<Vec<[u32; 2]>, Refusal> {
        let shapes = match self {
            Demand::Processors(0) | Demand::Size { size: [0, _] | [_, 0], .. } => {
                return Err(Refusal::EmptyJob);
            }
            Demand::Processors(count) => shapes_holding(count, mesh),
            Demand::Size { size: [width, height], rotate } => {
                let turned = (rotate && width != height).then_some([height, width]);
                let turns = [[width, height]].into_iter().chain(turned);
                turns.filter(|shape| shape[0] <= mesh[0] && shape[1] <= mesh[1]).collect()
            }
        };
        if shapes.is_empty() { Err(Refusal::TooLarge { demand: self, mesh }) } else { Ok(shapes) }
    }
}

fn shapes_holding(count: u32, mesh: [u32; 2]) -> Vec<[u32; 2]> {
    let mut shapes: Vec<_> = (1..=mesh[0].min(count))
        .map(|width| [width, count.div_ceil(width)])
        .filter(|&[_, height]| height <= mesh[1])
        .collect();
    shapes.dedup_by_key(|&mut [_, height]| height);
    shapes.sort_by_key(|&[width, height]| (width * height, width.abs_diff(height)));
    if let Some(&[width, height]) = shapes.first() {
        let most = (count + count * SPARE_PERCENT / 100).max(width * height);
        shapes.retain(|&[width, height]| width * height <= most);
    }
    shapes
}

impl fmt::Display for Demand {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Demand::Size { size: [width, height], .. } => write!(f, "size {width}x{height}"),
            Demand::Processors(count) => write!(f, "{count} processors"),
        }
    }
}
