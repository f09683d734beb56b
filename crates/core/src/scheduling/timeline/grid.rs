//! A set of free processors, and the places in it where a box fits.

use std::borrow::Cow;

use super::row::{Row, doublings};
use super::steps;
use crate::scheduling::topology::{Region, Topology};

/// The free processors of a mesh.
#[derive(Clone)]
pub struct Grid<'a, R> {
    mesh: &'a Topology,
    /// The rows, ordered by z and then by y.
    rows: Vec<R>,
}

impl<'a, R: Row> Grid<'a, R> {
    /// A mesh on which every processor is free.
    pub fn new(mesh: &'a Topology) -> Self {
        let [width, height, depth] = mesh.size();
        Self { mesh, rows: vec![R::span(0..width); (height * depth) as usize] }
    }

    pub fn mesh(&self) -> &'a Topology {
        self.mesh
    }

    /// Copies `other` into the existing memory. A derived `clone_from` would allocate.
    pub fn reset_to(&mut self, other: &Self) {
        self.rows.clone_from(&other.rows);
    }

    /// Makes exactly those processors free whose bits are set. Bits count along x, then y, then z.
    pub fn reset_to_bits(&mut self, free: &[u64], steps: &mut u64) {
        let width = self.mesh.size()[0];
        for (row, index) in self.rows.iter_mut().zip(0..) {
            *row = R::from_bits(free, index * width..(index + 1) * width);
        }
        *steps += self.rows.len() as u64;
    }

    /// Marks a region as taken.
    pub fn take(&mut self, area: &Region, steps: &mut u64) {
        self.change_rows(area, R::remove);
        *steps += u64::from(area.size[1] * area.size[2]) / steps::ROWS_WRITTEN_PER_STEP;
    }

    /// Marks a region as taken, and returns how many of its processors were free.
    pub fn take_and_count(&mut self, area: &Region, steps: &mut u64) -> u32 {
        let mut taken = 0;
        self.change_rows(area, |row, columns| {
            taken += row.and(columns).count();
            row.remove(columns);
        });
        *steps += u64::from(area.size[1] * area.size[2]);
        taken
    }

    /// Calls `change` with each row that a region crosses, and the region's columns.
    fn change_rows(&mut self, area: &Region, mut change: impl FnMut(&mut R, &R)) {
        let height = self.mesh.size()[1];
        self.mesh.for_each_unwrapped(area, |part| {
            let columns = R::span(part.position[0]..part.end(0));
            for z in part.position[2]..part.end(2) {
                let rows = &mut self.rows[(z * height + part.position[1]) as usize..];
                rows[..part.size[1] as usize].iter_mut().for_each(|row| change(row, &columns));
            }
        });
    }

    /// Returns the length of the ring on an axis, if a box of this size can wrap around it. A box
    /// that fills a ring is the same wherever it starts, so it starts at 0 and does not wrap.
    fn ring_length(&self, size: [u32; 3], axis: usize) -> Option<u32> {
        let side = self.mesh.size()[axis];
        (self.mesh.is_ring(axis) && size[axis] < side).then_some(side)
    }

    /// How many positions a box of this size can have along an axis.
    fn position_count(&self, size: [u32; 3], axis: usize) -> u32 {
        self.ring_length(size, axis).unwrap_or(self.mesh.size()[axis] - size[axis] + 1)
    }

    /// Returns the rows at `z`, which may be past the end of a ring.
    fn plane(&self, z: u32) -> &[R] {
        let [_, height, depth] = self.mesh.size();
        &self.rows[(wrapped(z, depth) * height) as usize..][..height as usize]
    }

    /// Returns the first position, by z, y and x, at which a box fits. The caller knows that the
    /// box fits at no position before `from`.
    ///
    /// The planes that a box would cover are read from the last to the first. If one leaves no
    /// room, the search skips every position that includes that plane.
    pub fn first_place(&self, size: [u32; 3], from: [u32; 3], steps: &mut u64) -> Option<[u32; 3]> {
        let depth = size[2];
        // Skipping several planes is correct only if all their rows were tried, so a deep box
        // starts at row 0.
        let (mut y, mut z) = (if depth == 1 { from[1] } else { 0 }, from[2]);
        while z < self.position_count(size, 2) {
            let mut nearest = z + depth - 1;
            let mut common = Cow::Borrowed(self.plane(nearest));
            while let Some([x, first_y]) = self.first_in_plane(&common, size, y, steps) {
                if nearest == z {
                    return Some([x, first_y, z]);
                }
                (y, nearest) = (first_y, nearest - 1);
                for (row, other) in common.to_mut().iter_mut().zip(self.plane(nearest)) {
                    *row = row.and(other);
                }
                *steps += 1 + common.len() as u64 / steps::ROWS_WRITTEN_PER_STEP;
            }
            (y, z) = (0, nearest + 1);
        }
        None
    }

    /// Returns the first x and y, from row `y` on, at which a box fits in one plane. The rows that
    /// the box would cover are read from the last to the first, so that the search can skip past a
    /// row that leaves no room.
    fn first_in_plane(
        &self,
        plane: &[R],
        size: [u32; 3],
        mut y: u32,
        steps: &mut u64,
    ) -> Option<[u32; 2]> {
        let ([width, height, _], ring) = (size, self.ring_length(size, 0));
        let row = |y| &plane[wrapped(y, plane.len() as u32) as usize];
        let position_count = self.position_count(size, 1);
        while y < position_count {
            let mut nearest = y + height - 1;
            let mut common = row(nearest).clone();
            let mut starts = common.run_starts(width, ring);
            *steps += 1 + steps::RUN_TEST;
            while !starts.is_empty() {
                if nearest == y {
                    return starts.first_run().map(|run| [run.start, y]);
                }
                nearest -= 1;
                *steps += 1;
                // Neighbouring rows are often equal, so recompute the starts only if this row
                // removes something.
                let narrowed = common.and(row(nearest));
                if narrowed != common {
                    *steps += steps::RUN_TEST;
                    (starts, common) = (narrowed.run_starts(width, ring), narrowed);
                }
            }
            y = nearest + 1;
        }
        None
    }

    /// Returns the corner places of a box, ordered by z, y and x. In a corner place the box fits,
    /// and on each axis it cannot slide in at least one direction. The point where a ring wraps
    /// around counts as a wall, so an empty ring has corners too.
    pub fn corners(&self, size: [u32; 3], steps: &mut u64) -> Vec<Region> {
        let mut corners = Vec::new();
        if self.first_place(size, [0; 3], steps).is_none() {
            return corners;
        }
        let places = self.places(size, steps);
        let [height, depth] = [1, 2].map(|axis| self.position_count(size, axis));
        let row = |y: u32, z: u32| &places[(z * self.mesh.size()[1] + y) as usize];
        for (y, z) in (0..depth).flat_map(|z| (0..height).map(move |y| (y, z))) {
            let mut corner_xs = row(y, z).run_ends();
            if corner_xs.is_empty() {
                continue;
            }
            if 0 < y && y + 1 < height {
                corner_xs.remove(&row(y - 1, z).and(row(y + 1, z)));
            }
            if 0 < z && z + 1 < depth {
                corner_xs.remove(&row(y, z - 1).and(row(y, z + 1)));
            }
            let xs = corner_xs.into_runs().flatten();
            corners.extend(xs.map(|x| Region { position: [x, y, z], size }));
        }
        corners
    }

    /// Returns for each row the x at which a box fits if it starts in that row. The result is
    /// meaningless for rows in which the box would cross an open edge.
    fn places(&self, size: [u32; 3], steps: &mut u64) -> Vec<R> {
        let height = self.mesh.size()[1] as usize;
        let mut places = self.rows.clone();
        let mut ahead = Vec::new();
        // A step in y moves one row within a plane, and a step in z moves one plane within the
        // mesh.
        for (axis, period, stride) in [(1, height, 1), (2, places.len(), height)] {
            for step in doublings(size[axis]).map(|step| step as usize * stride) {
                ahead.clone_from(&places);
                for (rows, ahead) in places.chunks_mut(period).zip(ahead.chunks(period)) {
                    let (before, after) = rows.split_at_mut(period - step);
                    for (rows, ahead) in [(before, &ahead[step..]), (after, ahead)] {
                        rows.iter_mut().zip(ahead).for_each(|(row, next)| *row = row.and(next));
                    }
                }
                *steps += places.len() as u64 / steps::ROWS_WRITTEN_PER_STEP;
            }
        }
        let ring = self.ring_length(size, 0);
        for row in places.iter_mut().filter(|row| !row.is_empty()) {
            *row = row.run_starts(size[0], ring);
        }
        *steps += places.len() as u64;
        places
    }

    /// Splits the free processors into boxes that do not overlap, each grown along x, then y, then
    /// z.
    pub fn into_fragments(mut self, steps: &mut u64) -> Vec<Region> {
        let [_, height, depth] = self.mesh.size();
        let mut fragments = Vec::new();
        for (y, z) in (0..depth).flat_map(|z| (0..height).map(move |y| (y, z))) {
            for run in self.plane(z)[y as usize].clone().into_runs() {
                let columns = R::span(run.clone());
                let is_free = |y: u32, z: u32| self.plane(z)[y as usize].and(&columns) == columns;
                let end_y = (y + 1..height).find(|&y| !is_free(y, z)).unwrap_or(height);
                let is_whole = |z: u32| (y..end_y).all(|y| is_free(y, z));
                let end_z = (z + 1..depth).find(|&z| !is_whole(z)).unwrap_or(depth);
                let size = [run.end - run.start, end_y - y, end_z - z];
                let fragment = Region { position: [run.start, y, z], size };
                // No run of this row is read again, so a fragment of one row can stay marked free.
                if size[1] * size[2] > 1 {
                    self.take(&fragment, steps);
                }
                *steps += steps::BLOCK + u64::from(size[1] * size[2]);
                fragments.push(fragment);
            }
        }
        fragments
    }
}

/// Returns a position modulo the side, without dividing. The position must be below twice the side.
fn wrapped(position: u32, side: u32) -> u32 {
    if position < side { position } else { position - side }
}
