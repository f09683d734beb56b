//! Gives the bars of a schedule their places from top to bottom, so that none covers another.

use std::cmp::Reverse;
use std::ops::Range;

/// A bar that has its time and its height, in whole pixels, but no place yet.
pub struct Bar {
    pub during: Range<u64>,
    pub height: u32,
    /// Whether it is placed before the others, and so above them.
    pub on_top: bool,
}

/// The top of each bar. The tallest go first, each as high as it fits, which leaves few gaps.
/// The time is quadratic in the number of bars, which a picture bounds.
pub fn stack(bars: &[Bar]) -> Vec<u32> {
    let mut order: Vec<_> = (0..bars.len()).collect();
    order.sort_by_key(|&at| (Reverse((bars[at].on_top, bars[at].height)), bars[at].during.start));
    let mut tops = vec![0; bars.len()];
    let mut placed_by_top: Vec<(u32, &Bar)> = Vec::with_capacity(bars.len());
    for at in order {
        let (bar, mut top) = (&bars[at], 0);
        for &(other_top, other) in &placed_by_top {
            if other_top >= top + bar.height {
                break;
            }
            if other.during.start < bar.during.end && bar.during.start < other.during.end {
                top = top.max(other_top + other.height);
            }
        }
        placed_by_top.insert(placed_by_top.partition_point(|&(other, _)| other <= top), (top, bar));
        tops[at] = top;
    }
    tops
}
