//! Stacks the bars of a schedule from top to bottom, so that no bar covers another.

use std::cmp::Reverse;
use std::ops::Range;

/// A bar that has its time and its height, in whole pixels, but no place yet.
pub struct Bar {
    pub during: Range<u64>,
    pub height: u32,
    /// Whether the bar is placed before the other bars, and so above them.
    pub on_top: bool,
}

/// Returns the y coordinate of each bar's top. The tallest bars go first, each as high as it fits,
/// which leaves few gaps. The running time is quadratic in the number of bars, but a picture has a
/// bounded number.
pub fn stack(bars: &[Bar]) -> Vec<u32> {
    let mut order: Vec<_> = (0..bars.len()).collect();
    order.sort_by_key(|&index| {
        (Reverse((bars[index].on_top, bars[index].height)), bars[index].during.start)
    });
    let mut tops = vec![0; bars.len()];
    let mut placed_by_top: Vec<(u32, &Bar)> = Vec::with_capacity(bars.len());
    for index in order {
        let (bar, mut top) = (&bars[index], 0);
        for &(other_top, other) in &placed_by_top {
            if other_top >= top + bar.height {
                break;
            }
            if other.during.start < bar.during.end && bar.during.start < other.during.end {
                top = top.max(other_top + other.height);
            }
        }
        placed_by_top.insert(placed_by_top.partition_point(|&(other, _)| other <= top), (top, bar));
        tops[index] = top;
    }
    tops
}
