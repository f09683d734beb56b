//! The pallet loading problem: fit the most *tiles*, each in either of two orientations, into a
//! rectangle.
//!
//! This is the recursive five-block method of Morabito and Morales. A rectangle holds a grid, or is
//! cut in two, or is divided into a *pinwheel*: four parts around a fifth. A table holds the best
//! division of every smaller rectangle whose sides are *raster points*, which are the only lengths
//! worth cutting at.

use std::array::from_fn;

use crate::packing::work;

/// Problems with more raster points or rectangles than these are not solved. The limits allow about
/// 150 tiles, or any number of tiles in a few rows.
const MAX_POINTS: usize = 128;
const MAX_RECTANGLES: usize = 2500;
/// The most sums of tile sides that are listed to find the raster points.
const MAX_SUMS: u64 = 4096;
/// The most pinwheels that are tried in all the smaller rectangles together. The whole rectangle
/// has no such limit.
const MAX_INNER_PINWHEELS: usize = 500_000;

pub type Pair = [u64; 2];
/// A rectangle, as the index of a raster point on each axis.
type PointIndexes = [usize; 2];

/// A grid of tiles in one orientation. It holds at least one tile.
pub struct Part {
    pub at: Pair,
    pub room: Pair,
    pub tile: usize,
}

/// Returns the best layout found, or `None` if the problem is too large.
pub fn solve(room: Pair, tiles: [Pair; 2]) -> Option<Vec<Part>> {
    let [xs, ys] = [0, 1].map(|axis| Raster::new(room[axis], tiles.map(|tile| tile[axis])));
    let rasters = [xs?, ys?];
    let [columns, rows] = rasters.each_ref().map(|raster| raster.points.len());
    if columns * rows > MAX_RECTANGLES {
        return None;
    }
    let mut table = Table { tiles, rasters, counts: Vec::new(), divisions: Vec::new() };
    let (whole, mut pinwheels_left) = ([columns - 1, rows - 1], MAX_INNER_PINWHEELS);
    for rectangle in (0..columns).flat_map(|x| (0..rows).map(move |y| [x, y])) {
        let mut best = table.best_without_pinwheel(rectangle);
        let upper_bound = table.bound_by_area(rectangle);
        let pinwheel_count = (rectangle[0] * rectangle[1]).pow(2) / 4;
        if best.0 < upper_bound && (pinwheel_count <= pinwheels_left || rectangle == whole) {
            pinwheels_left = pinwheels_left.saturating_sub(pinwheel_count);
            table.try_pinwheels(rectangle, upper_bound, &mut best);
        }
        table.counts.push(best.0);
        table.divisions.push(best.1);
    }
    let mut parts = Vec::new();
    table.list_parts(whole, [0, 0], room, &mut parts);
    Some(parts)
}

/// The raster points of one axis, from 0 up.
struct Raster {
    points: Vec<u64>,
    /// For each point and each lower point, the index of the longest raster length that fits
    /// between the two.
    between: Vec<Vec<usize>>,
}

impl Raster {
    /// A raster point is the length of the longest row of tiles that fits beside some other row.
    fn new(length: u64, [a, b]: Pair) -> Option<Self> {
        if (length / a).saturating_mul(length / b) > MAX_SUMS {
            return None;
        }
        let sums_from = |start: u64| (0..=(length - start) / b).map(move |count| start + count * b);
        let mut sums: Vec<_> = (0..=length / a).flat_map(|count| sums_from(count * a)).collect();
        work::add(15 * sums.len());
        sums.sort_unstable();
        let longest_beside = |sum: &u64| sums[last_within(&sums, length - sum)];
        let mut points: Vec<_> = sums.iter().rev().map(longest_beside).collect();
        points.dedup();
        if points.len() > MAX_POINTS {
            return None;
        }
        let lengths_down_from = |(index, high): (usize, &u64)| {
            points[..=index].iter().map(|low| last_within(&points, high - low)).collect()
        };
        Some(Self { between: points.iter().enumerate().map(lengths_down_from).collect(), points })
    }
}

/// Returns the index of the last value that is at most `limit`. The values are sorted, and start at
/// 0.
fn last_within(values: &[u64], limit: u64) -> usize {
    values.partition_point(|&value| value <= limit) - 1
}

/// How a rectangle is filled: with one grid, or by dividing it into smaller rectangles.
#[derive(Clone, Copy)]
enum Division {
    Grid {
        tile: usize,
    },
    Cut {
        axis: usize,
        point: usize,
    },
    /// A pinwheel, given by the corners of its middle part.
    Pinwheel {
        low: PointIndexes,
        high: PointIndexes,
    },
}

/// A part of a rectangle, from one pair of points to another.
type Span = (PointIndexes, PointIndexes);

fn halves(whole: PointIndexes, axis: usize, point: usize) -> [Span; 2] {
    let (mut end, mut start) = (whole, [0, 0]);
    (end[axis], start[axis]) = (point, point);
    [([0, 0], end), (start, whole)]
}

fn pinwheel([x, y]: PointIndexes, [x1, y1]: PointIndexes, [x2, y2]: PointIndexes) -> [Span; 5] {
    [
        ([0, 0], [x2, y1]),
        ([x2, 0], [x, y2]),
        ([x1, y2], [x, y]),
        ([0, y1], [x1, y]),
        ([x1, y1], [x2, y2]),
    ]
}

/// The best division of every rectangle that has been solved so far.
struct Table {
    tiles: [Pair; 2],
    rasters: [Raster; 2],
    /// For each rectangle so far, the most tiles, and how it is divided to hold them.
    counts: Vec<u64>,
    divisions: Vec<Division>,
}

impl Table {
    fn sides(&self, rectangle: PointIndexes) -> Pair {
        from_fn(|axis| self.rasters[axis].points[rectangle[axis]])
    }

    fn largest_within(&self, (low, high): Span) -> PointIndexes {
        from_fn(|axis| self.rasters[axis].between[high[axis]][low[axis]])
    }

    fn slot(&self, [x, y]: PointIndexes) -> usize {
        x * self.rasters[1].points.len() + y
    }

    fn tiles_in(&self, spans: &[Span]) -> u64 {
        work::add(spans.len());
        spans.iter().map(|&span| self.counts[self.slot(self.largest_within(span))]).sum()
    }

    fn bound_by_area(&self, rectangle: PointIndexes) -> u64 {
        let area = |[x, y]: Pair| u128::from(x) * u128::from(y);
        (area(self.sides(rectangle)) / area(self.tiles[0]).min(area(self.tiles[1]))) as u64
    }

    fn best_without_pinwheel(&self, rectangle: PointIndexes) -> (u64, Division) {
        let [x, y] = self.sides(rectangle);
        let grid = |tile: usize| {
            ((x / self.tiles[tile][0]) * (y / self.tiles[tile][1]), Division::Grid { tile })
        };
        let points = (0..2).flat_map(|axis| (1..rectangle[axis]).map(move |point| (axis, point)));
        let cuts = points.map(|(axis, point)| {
            (self.tiles_in(&halves(rectangle, axis, point)), Division::Cut { axis, point })
        });
        let others = [grid(1)].into_iter().chain(cuts);
        others.fold(grid(0), |best, candidate| if candidate.0 > best.0 { candidate } else { best })
    }

    /// Replaces `best` by any pinwheel that holds more tiles, and stops on reaching `upper_bound`.
    fn try_pinwheels(&self, rectangle: PointIndexes, upper_bound: u64, best: &mut (u64, Division)) {
        let pairs = |end: usize| (1..end).flat_map(|high| (1..high).map(move |low| (low, high)));
        for (x1, x2) in pairs(rectangle[0]) {
            pairs(rectangle[1]).for_each(|(y1, y2)| {
                let (low, high) = ([x1, y1], [x2, y2]);
                let count = self.tiles_in(&pinwheel(rectangle, low, high));
                if count > best.0 {
                    *best = (count, Division::Pinwheel { low, high });
                }
            });
            if best.0 == upper_bound {
                return;
            }
        }
    }

    /// Lists the grids of `rectangle`, which lies in `room`. The parts at the far edges are
    /// extended over the spare room, so that a mirror image also has a tile in its corner.
    fn list_parts(&self, rectangle: PointIndexes, at: Pair, room: Pair, parts: &mut Vec<Part>) {
        let spans = match self.divisions[self.slot(rectangle)] {
            _ if self.counts[self.slot(rectangle)] == 0 => return,
            Division::Grid { tile } => return parts.push(Part { at, room, tile }),
            Division::Cut { axis, point } => &halves(rectangle, axis, point)[..],
            Division::Pinwheel { low, high } => &pinwheel(rectangle, low, high)[..],
        };
        for &(low, high) in spans {
            let (start, end) = (self.sides(low), self.sides(high));
            let end: Pair = from_fn(|a| if high[a] == rectangle[a] { room[a] } else { end[a] });
            let (at, room) = (from_fn(|a| at[a] + start[a]), from_fn(|a| end[a] - start[a]));
            self.list_parts(self.largest_within((low, high)), at, room, parts);
        }
    }
}
