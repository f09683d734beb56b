//! The pallet loading problem: the most *tiles*, of two sizes, in a rectangle.
//!
//! This is the recursive five-block method of Morabito and Morales. A rectangle holds a grid, or is
//! cut in two, or is divided into a *pinwheel*: four parts around a fifth. A table holds the best
//! division of every smaller rectangle whose sides are *raster points*, which are the only lengths
//! worth cutting at.

use std::array::from_fn;

use crate::packing::work;

/// Larger tables are not made. These allow for some 150 tiles, and any number of them in few rows.
const MAX_POINTS: usize = 128;
const MAX_RECTANGLES: usize = 2500;
/// The most sums of tile sides that are listed to find the raster points.
const MAX_SUMS: u64 = 4096;
/// The most pinwheels that are tried in the smaller rectangles. The whole one tries all of its own.
const MAX_INNER_PINWHEELS: usize = 500_000;

pub type Pair = [u64; 2];
/// A rectangle, as the index of a raster point on each axis.
type Indexes = [usize; 2];

/// A grid of one of the tiles, which holds at least one.
pub struct Part {
    pub at: Pair,
    pub room: Pair,
    pub tile: usize,
}

/// The best layout that it finds, or `None` if the problem is too large.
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
        let most = table.most_by_area(rectangle);
        let pinwheels = (rectangle[0] * rectangle[1]).pow(2) / 4;
        if best.0 < most && (pinwheels <= pinwheels_left || rectangle == whole) {
            pinwheels_left = pinwheels_left.saturating_sub(pinwheels);
            table.try_pinwheels(rectangle, most, &mut best);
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
    /// For each point and each lower one, the highest point that fits between them.
    between: Vec<Vec<usize>>,
}

impl Raster {
    /// A point is the longest row of tiles that fits beside some other row.
    fn new(length: u64, [a, b]: Pair) -> Option<Self> {
        if (length / a).saturating_mul(length / b) > MAX_SUMS {
            return None;
        }
        let with_b = |start: u64| (0..=(length - start) / b).map(move |count| start + count * b);
        let mut sums: Vec<_> = (0..=length / a).flat_map(|count| with_b(count * a)).collect();
        work::add(15 * sums.len());
        sums.sort_unstable();
        let beside = |sum: &u64| sums[last_within(&sums, length - sum)];
        let mut points: Vec<_> = sums.iter().rev().map(beside).collect();
        points.dedup();
        if points.len() > MAX_POINTS {
            return None;
        }
        let below = |(index, high): (usize, &u64)| {
            points[..=index].iter().map(|low| last_within(&points, high - low)).collect()
        };
        Some(Self { between: points.iter().enumerate().map(below).collect(), points })
    }
}

/// The index of the last value that is at most `limit`. The values rise from 0.
fn last_within(values: &[u64], limit: u64) -> usize {
    values.partition_point(|&value| value <= limit) - 1
}

#[derive(Clone, Copy)]
enum Division {
    Grid {
        tile: usize,
    },
    Cut {
        axis: usize,
        point: usize,
    },
    /// The corners of the middle part.
    Pinwheel {
        low: Indexes,
        high: Indexes,
    },
}

/// A part of a rectangle, from one pair of points to another.
type Span = (Indexes, Indexes);

fn halves(whole: Indexes, axis: usize, point: usize) -> [Span; 2] {
    let (mut end, mut start) = (whole, [0, 0]);
    (end[axis], start[axis]) = (point, point);
    [([0, 0], end), (start, whole)]
}

fn pinwheel([x, y]: Indexes, [x1, y1]: Indexes, [x2, y2]: Indexes) -> [Span; 5] {
    [
        ([0, 0], [x2, y1]),
        ([x2, 0], [x, y2]),
        ([x1, y2], [x, y]),
        ([0, y1], [x1, y]),
        ([x1, y1], [x2, y2]),
    ]
}

struct Table {
    tiles: [Pair; 2],
    rasters: [Raster; 2],
    /// For each rectangle so far, the most tiles, and how it is divided to hold them.
    counts: Vec<u64>,
    divisions: Vec<Division>,
}

impl Table {
    fn sides(&self, rectangle: Indexes) -> Pair {
        from_fn(|axis| self.rasters[axis].points[rectangle[axis]])
    }

    fn within(&self, (low, high): Span) -> Indexes {
        from_fn(|axis| self.rasters[axis].between[high[axis]][low[axis]])
    }

    fn slot(&self, [x, y]: Indexes) -> usize {
        x * self.rasters[1].points.len() + y
    }

    fn count(&self, spans: &[Span]) -> u64 {
        work::add(spans.len());
        spans.iter().map(|&span| self.counts[self.slot(self.within(span))]).sum()
    }

    fn most_by_area(&self, rectangle: Indexes) -> u64 {
        let area = |[x, y]: Pair| u128::from(x) * u128::from(y);
        (area(self.sides(rectangle)) / area(self.tiles[0]).min(area(self.tiles[1]))) as u64
    }

    fn best_without_pinwheel(&self, rectangle: Indexes) -> (u64, Division) {
        let [x, y] = self.sides(rectangle);
        let grid = |tile: usize| {
            ((x / self.tiles[tile][0]) * (y / self.tiles[tile][1]), Division::Grid { tile })
        };
        let points = (0..2).flat_map(|axis| (1..rectangle[axis]).map(move |point| (axis, point)));
        let cuts = points.map(|(axis, point)| {
            (self.count(&halves(rectangle, axis, point)), Division::Cut { axis, point })
        });
        let others = [grid(1)].into_iter().chain(cuts);
        others.fold(grid(0), |best, each| if each.0 > best.0 { each } else { best })
    }

    /// Replaces `best` by any pinwheel that holds more, and stops at one that holds `most`.
    fn try_pinwheels(&self, rectangle: Indexes, most: u64, best: &mut (u64, Division)) {
        let pairs = |end: usize| (1..end).flat_map(|high| (1..high).map(move |low| (low, high)));
        for (x1, x2) in pairs(rectangle[0]) {
            pairs(rectangle[1]).for_each(|(y1, y2)| {
                let (low, high) = ([x1, y1], [x2, y2]);
                let count = self.count(&pinwheel(rectangle, low, high));
                if count > best.0 {
                    *best = (count, Division::Pinwheel { low, high });
                }
            });
            if best.0 == most {
                return;
            }
        }
    }

    /// Lists the grids of `rectangle`, which lies in `room`. The last parts take the room to spare,
    /// so that a mirror image also begins in its corner.
    fn list_parts(&self, rectangle: Indexes, at: Pair, room: Pair, parts: &mut Vec<Part>) {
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
            self.list_parts(self.within((low, high)), at, room, parts);
        }
    }
}
