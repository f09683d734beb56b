//! The processors that are free, and whether one job still fits on them.

use super::row::{Row, doublings};
use crate::mesh::topology::{Region, Topology};

/// Free processors, with a witness: the first place, by shape and then by row, where the job fits.
///
/// Room is only ever taken away. So nothing needs searching until the witness is hit, and then the
/// search goes on from where it was.
#[derive(Clone)]
pub struct Floor<'a, R> {
    mesh: &'a Topology,
    free: Vec<R>,
    /// The shapes that may still fit. The first is the witness's.
    shapes: &'a [[u32; 3]],
    witness: Region,
}

impl<'a, R: Row> Floor<'a, R> {
    /// An empty mesh, unless there is no shape.
    pub fn new(mesh: &'a Topology, shapes: &'a [[u32; 3]]) -> Option<Self> {
        let free = vec![R::span(0, mesh.size()[0]); mesh.size()[1] as usize];
        Some(Self {
            mesh,
            free,
            shapes,
            witness: Region { position: [0; 3], size: *shapes.first()? },
        })
    }

    /// Like `clone_from`, which when derived would allocate.
    pub fn reset_to(&mut self, other: &Self) {
        self.free.copy_from_slice(&other.free);
        (self.shapes, self.witness) = (other.shapes, other.witness);
    }

    /// Takes an area away, and says whether the job still fits. Adds the rows it read to `steps`.
    pub fn take(&mut self, area: &Region, steps: &mut u64) -> bool {
        self.clear(area);
        *steps += u64::from(area.size[1]) / 4;
        !self.mesh.overlap(area, &self.witness)
            || self.find_witness(self.witness.position[1], steps)
    }

    /// The first place where the job fits.
    pub fn witness(&self) -> Region {
        self.witness
    }

    /// Gives the witness to the job, and says whether another job, of these shapes, fits too.
    pub fn pass_to(&mut self, shapes: &'a [[u32; 3]]) -> bool {
        self.clear(&self.witness());
        self.shapes = shapes;
        self.find_witness(0, &mut 0)
    }

    fn clear(&mut self, area: &Region) {
        let columns = R::span(area.position[0], area.size[0]);
        for row in &mut self.free[area.position[1] as usize..area.end(1) as usize] {
            *row = row.without(columns);
        }
    }

    fn find_witness(&mut self, mut from_y: u32, steps: &mut u64) -> bool {
        while let Some((&shape, others)) = self.shapes.split_first() {
            if let Some(position) = self.first_place(shape, from_y, steps) {
                self.witness = Region { position, size: shape };
                return true;
            }
            (self.shapes, from_y) = (others, 0);
        }
        false
    }

    /// Reads each band of rows from its far side, so that a row that spoils it is jumped over.
    fn first_place(
        &self,
        [width, height, _]: [u32; 3],
        mut y: u32,
        steps: &mut u64,
    ) -> Option<[u32; 3]> {
        'bands: loop {
            let band = self.free.get(y as usize..(y + height) as usize)?;
            let (mut common, mut starts) = (R::EMPTY, R::EMPTY);
            for (read, &row) in band.iter().rev().enumerate() {
                *steps += 1;
                // Rows come in stretches of equal ones, so most take nothing more away.
                if read == 0 || common.without(row) != R::EMPTY {
                    *steps += 4;
                    common = if read == 0 { row } else { common.and(row) };
                    starts = common.runs(width);
                    if starts == R::EMPTY {
                        y += height - read as u32;
                        continue 'bands;
                    }
                }
            }
            return starts.lowest().map(|x| [x, y, 0]);
        }
    }

    /// The places where the job fits and can slide no further, in x or in y, one way or the other.
    pub fn corners(&self) -> impl Iterator<Item = Region> {
        let fitting = |&&size: &&[u32; 3]| self.first_place(size, 0, &mut 0).is_some();
        self.shapes.iter().filter(fitting).flat_map(|&size| {
            let places = self.places(size);
            (0..places.len()).flat_map(move |y| {
                let row = |y: usize| places.get(y).copied().unwrap_or(R::EMPTY);
                let slides_in_x = row(y).raised().and(row(y).lowered(1));
                let slides_in_y = row(y.wrapping_sub(1)).and(row(y + 1));
                let corners = row(y).without(slides_in_x).without(slides_in_y);
                corners.bits().map(move |x| Region { position: [x, y as u32, 0], size })
            })
        })
    }

    /// Every position at which a shape fits, row by row.
    fn places(&self, [width, height, _]: [u32; 3]) -> Vec<R> {
        let mut places = self.free.clone();
        for step in doublings(height).map(|step| step as usize) {
            for y in step..places.len() {
                places[y - step] = places[y - step].and(places[y]);
            }
            places.truncate(places.len() - step);
        }
        places.iter_mut().for_each(|row| *row = row.runs(width));
        places
    }
}
