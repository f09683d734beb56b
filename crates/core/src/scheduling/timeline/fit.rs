//! Tracks whether one job still fits while processors are taken away.

use super::grid::Grid;
use super::row::Row;
use crate::scheduling::topology::{Region, Shapes, Topology};

/// Free processors, with the evidence that a job fits on them.
#[derive(Clone)]
pub struct Fit<'a, R> {
    free: Grid<'a, R>,
    evidence: Evidence<'a>,
}

#[derive(Clone, Copy)]
enum Evidence<'a> {
    /// The boxes that may still fit, and the first possible position of the first box. Room is only
    /// ever taken away, so no search is needed until a taken region overlaps that place, and then
    /// only later places are searched.
    Place { boxes: &'a [[u32; 3]], position: [u32; 3] },
    /// How many more processors are free than a scattered job needs.
    Surplus(u32),
}

impl<'a, R: Row> Fit<'a, R> {
    /// Starts with an empty mesh, which the shapes must fit.
    pub fn new(mesh: &'a Topology, shapes: &'a Shapes) -> Self {
        let evidence = match shapes {
            Shapes::Boxes(boxes) => Evidence::Place { boxes, position: [0; 3] },
            _ => Evidence::Surplus(mesh.processors().saturating_sub(shapes.fewest_processors())),
        };
        Self { free: Grid::new(mesh), evidence }
    }

    /// Copies `other` into the existing memory. A derived `clone_from` would allocate.
    pub fn reset_to(&mut self, other: &Self) {
        self.free.reset_to(&other.free);
        self.evidence = other.evidence;
    }

    /// Takes regions away, and returns whether the job still fits. After `false`, the value must be
    /// reset before it is used again.
    pub fn take(&mut self, areas: &[Region], steps: &mut u64) -> bool {
        match &mut self.evidence {
            Evidence::Place { boxes, position } => {
                areas.iter().for_each(|area| self.free.take(area, steps));
                let Some(&size) = boxes.first() else { return false };
                if !self.free.mesh().any_overlap(areas, &[Region { position: *position, size }]) {
                    return true;
                }
                while let Some((&size, others)) = boxes.split_first() {
                    if let Some(place) = self.free.first_place(size, *position, steps) {
                        *position = place;
                        return true;
                    }
                    (*boxes, *position) = (others, [0; 3]);
                }
                false
            }
            Evidence::Surplus(surplus) => {
                let taken = areas.iter().map(|area| self.free.take_and_count(area, steps)).sum();
                surplus.checked_sub(taken).map(|left| *surplus = left).is_some()
            }
        }
    }
}
