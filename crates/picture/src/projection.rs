//! Boxes seen from above the corner opposite the origin, and the order in which to paint them.
//!
//! Packers fill a container from its origin, so from this viewpoint the newest boxes are in front.

use std::array;

use super::text::Px;

/// Where a unit step along x, y and z goes on the screen, whose y points down.
/// The view is rotated 30° from the y axis and looks down by 25°.
pub const AXES: [[f64; 2]; 3] = [[-0.866, 0.211], [0.5, 0.366], [0.0, -0.906]];

/// The direction towards the viewer, which projects onto a single point.
pub const TOWARDS_VIEWER: [f64; 3] = [
    AXES[1][0] * -AXES[2][1],
    AXES[0][0] * AXES[2][1],
    AXES[1][0] * AXES[0][1] - AXES[0][0] * AXES[1][1],
];

/// A box by its lowest and highest corners, in pixels along each axis.
#[derive(Debug, Clone, Copy)]
pub struct Block {
    pub low: [f64; 3],
    pub high: [f64; 3],
}

impl Block {
    pub fn side(&self, axis: usize) -> f64 {
        self.high[axis] - self.low[axis]
    }

    /// The corners of the face across `axis` that is turned towards the viewer.
    pub fn face(&self, axis: usize) -> [[f64; 3]; 4] {
        let (a, b) = ((axis + 1) % 3, (axis + 2) % 3);
        [self.high, self.corner(&[a]), self.corner(&[a, b]), self.corner(&[b])]
    }

    /// The corners of the block's silhouette.
    pub fn outline(&self) -> [[f64; 3]; 6] {
        [&[0][..], &[0, 1], &[1], &[1, 2], &[2], &[2, 0]].map(|axes| self.corner(axes))
    }

    /// The corner that is low on these axes and high on the others.
    fn corner(&self, low: &[usize]) -> [f64; 3] {
        array::from_fn(|axis| if low.contains(&axis) { self.low[axis] } else { self.high[axis] })
    }

    /// Returns three bands, one along each axis. Their intersection is the block's hexagonal
    /// silhouette.
    fn bands(&self) -> [[f64; 2]; 3] {
        array::from_fn(|a| {
            let b = (a + 1) % 3;
            [
                self.low[a] / TOWARDS_VIEWER[a] - self.high[b] / TOWARDS_VIEWER[b],
                self.high[a] / TOWARDS_VIEWER[a] - self.low[b] / TOWARDS_VIEWER[b],
            ]
        })
    }
}

/// Projects points in space onto the screen.
#[derive(Clone, Copy)]
pub struct Camera {
    /// Where the origin appears.
    pub origin: [f64; 2],
}

impl Camera {
    pub fn point(&self, point: [f64; 3]) -> [f64; 2] {
        array::from_fn(|to| {
            self.origin[to] + (0..3).map(|axis| point[axis] * AXES[axis][to]).sum::<f64>()
        })
    }

    /// Path data for the polygon through `corners`.
    pub fn polygon(&self, corners: &[[f64; 3]]) -> String {
        let points = corners.iter().map(|&corner| self.point(corner));
        let points: Vec<_> = points.map(|[x, y]| format!("{} {}", Px(x), Px(y))).collect();
        format!("M{}z", points.join(" "))
    }
}

/// One step of the painting: the block to paint next.
pub struct PaintStep {
    pub block: usize,
    /// The blocks that hide part of this block but were painted earlier. This block must not be
    /// painted over them.
    pub hidden_by: Vec<usize>,
}

/// Orders disjoint blocks from back to front.
///
/// Three blocks can hide one another in a cycle, and then no order is right. One of the blocks is
/// then painted early, and is listed in the `hidden_by` of the blocks behind it that are painted
/// later.
pub fn painting_order(blocks: &[Block]) -> Vec<PaintStep> {
    let in_front = blocks_in_front(blocks);
    let mut unpainted_behind = vec![0_usize; blocks.len()];
    for &front in in_front.iter().flatten() {
        unpainted_behind[front] += 1;
    }
    let mut painted = vec![false; blocks.len()];
    let mut order = Vec::with_capacity(blocks.len());
    while let Some(block) =
        (0..blocks.len()).filter(|&b| !painted[b]).min_by_key(|&b| unpainted_behind[b])
    {
        painted[block] = true;
        for &front in &in_front[block] {
            unpainted_behind[front] -= 1;
        }
        let hidden_by = in_front[block].iter().copied().filter(|&front| painted[front]).collect();
        order.push(PaintStep { block, hidden_by });
    }
    order
}

/// Returns, for each block, the blocks that hide some of it.
fn blocks_in_front(blocks: &[Block]) -> Vec<Vec<usize>> {
    // Silhouettes that only touch, or overlap by less than can be seen, need no order.
    const SLACK: f64 = 0.01;
    let bands: Vec<_> = blocks.iter().map(Block::bands).collect();
    let overlap = |a: usize, b: usize| {
        (bands[a].iter().zip(&bands[b])).all(|(a, b)| a[0] + SLACK < b[1] && b[0] + SLACK < a[1])
    };
    let is_behind =
        |a: usize, b: usize| (0..3).any(|axis| blocks[a].high[axis] <= blocks[b].low[axis]);
    let indexes = 0..blocks.len();
    indexes
        .clone()
        .map(|a| indexes.clone().filter(|&b| a != b && overlap(a, b) && is_behind(a, b)).collect())
        .collect()
}
