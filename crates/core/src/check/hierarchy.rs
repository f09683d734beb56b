//! A bounding volume hierarchy over the items of one bin, built once.

/// The most blocks in a leaf. It affects only speed.
const LEAF_CAPACITY: usize = 8;

/// An item's extent, half-open on each axis, and its place in the order of arrival.
#[derive(Clone, Copy)]
pub struct Block {
    pub low: [u64; 3],
    pub high: [u64; 3],
    pub index: usize,
}

impl Block {
    pub fn overlaps(&self, other: &Self) -> bool {
        (0..3).all(|axis| self.shared_length(other, axis) > 0)
    }

    /// The area that the two blocks have in common, seen from above.
    pub fn shared_base(&self, other: &Self) -> u128 {
        u128::from(self.shared_length(other, 0)) * u128::from(self.shared_length(other, 1))
    }

    /// Returns the layer one step thick under the block, or `None` if the block is on the floor.
    pub fn beneath(mut self) -> Option<Self> {
        (self.low[2], self.high[2]) = (self.low[2].checked_sub(1)?, self.low[2]);
        Some(self)
    }

    fn shared_length(&self, other: &Self, axis: usize) -> u64 {
        self.high[axis].min(other.high[axis]).saturating_sub(self.low[axis].max(other.low[axis]))
    }

    /// The smallest block that encloses both, with the lower of their indexes.
    fn union(self, other: Self) -> Self {
        Self {
            low: [0, 1, 2].map(|axis| self.low[axis].min(other.low[axis])),
            high: [0, 1, 2].map(|axis| self.high[axis].max(other.high[axis])),
            index: self.index.min(other.index),
        }
    }
}

struct Node {
    bounds: Block,
    /// The range of a leaf's blocks. It is empty for an inner node, whose children follow it.
    blocks: std::ops::Range<usize>,
    /// The index of the first node after this node's subtree.
    subtree_end: usize,
}

pub struct Hierarchy {
    blocks: Vec<Block>,
    /// The nodes in depth-first order.
    nodes: Vec<Node>,
}

impl Hierarchy {
    pub fn new(mut blocks: Vec<Block>) -> Self {
        let mut nodes = Vec::new();
        build(&mut blocks, 0, &mut nodes);
        Self { blocks, nodes }
    }

    pub fn blocks(&self) -> &[Block] {
        &self.blocks
    }

    /// Returns the blocks that overlap `region` and have a lower index than `region`.
    pub fn earlier_in(&self, region: Block) -> impl Iterator<Item = &Block> {
        let is_earlier_overlap =
            move |block: &Block| block.index < region.index && block.overlaps(&region);
        let mut next = 0;
        let runs = std::iter::from_fn(move || {
            let node = self.nodes.get(next)?;
            let descend = is_earlier_overlap(&node.bounds);
            next = if descend { next + 1 } else { node.subtree_end };
            Some(if descend { &self.blocks[node.blocks.clone()] } else { &[] })
        });
        runs.flatten().filter(move |block| is_earlier_overlap(block))
    }
}

fn build(blocks: &mut [Block], offset: usize, nodes: &mut Vec<Node>) {
    let Some(bounds) = blocks.iter().copied().reduce(Block::union) else { return };
    let node = nodes.len();
    nodes.push(Node { bounds, blocks: offset..offset, subtree_end: 0 });
    if blocks.len() <= LEAF_CAPACITY {
        nodes[node].blocks.end += blocks.len();
    } else {
        // Split across the axis along which the most blocks of mean length would fit in a row.
        // Unlike the longest axis, that is also a good choice for long, thin blocks.
        let in_a_row = |axis: usize| {
            let lengths = blocks.iter().map(|block| (block.high[axis] - block.low[axis]) as f64);
            (bounds.high[axis] - bounds.low[axis]) as f64 / lengths.sum::<f64>()
        };
        let rows = [0, 1, 2].map(in_a_row);
        let axis = (0..3).max_by(|&a, &b| rows[a].total_cmp(&rows[b])).unwrap_or(0);
        let half = blocks.len() / 2;
        blocks.select_nth_unstable_by_key(half, |block| block.low[axis].midpoint(block.high[axis]));
        let (first, second) = blocks.split_at_mut(half);
        build(first, offset, nodes);
        build(second, offset + half, nodes);
    }
    nodes[node].subtree_end = nodes.len();
}
