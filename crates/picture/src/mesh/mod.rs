//! Pictures of a processor mesh: what holds it at one time, and its schedule.

mod layout;
mod painter;
mod schedule;
mod snapshot;
mod stack;
#[cfg(test)]
mod tests;

use packline_core::scheduling::topology::{Region, Topology};

use super::canvas::Canvas;
use super::{Clock, text};
pub use schedule::schedule;
pub use snapshot::mesh;

/// A mesh and what is booked on it. Times are in milliseconds.
#[derive(Debug, Clone, Copy)]
pub struct Mesh<'a> {
    pub topology: Topology,
    pub clock: Clock<'a>,
    pub jobs: &'a [Booking<'a>],
    pub outages: &'a [Booking<'a>],
    /// The index of a job to stand out from the rest.
    pub highlight: Option<u64>,
    /// Whether the caller has more jobs for the time shown than it passes. The caption says so.
    pub incomplete: bool,
}

/// Processors held during `[start, end)`, by a job or an outage.
#[derive(Debug, Clone, Copy)]
pub struct Booking<'a> {
    /// Names it if it has no id, and picks a job's colour if no job has an owner.
    pub index: u64,
    /// A job's id, or an outage's reason.
    pub id: Option<&'a str>,
    pub owner: Option<&'a str>,
    /// Any that do not lie on the mesh are not drawn on it.
    pub areas: &'a [Region],
    pub start: u64,
    /// `u64::MAX` for an outage without end.
    pub end: u64,
}

impl Booking<'_> {
    fn processors(&self) -> u64 {
        self.areas.iter().map(Region::processors).fold(0, u64::saturating_add)
    }
}

impl Mesh<'_> {
    /// The share of the processors that a booking holds.
    fn share(&self, held: &Booking) -> f64 {
        (held.processors() as f64 / f64::from(self.topology.processors())).min(1.0)
    }

    /// Ranks a job for being drawn one by one: by its `size`, but the highlighted one first.
    fn rank(&self, job: &Booking, size: f64) -> f64 {
        if self.highlight == Some(job.index) { f64::INFINITY } else { size }
    }

    fn note_incomplete(&self, canvas: &mut Canvas) {
        if self.incomplete {
            let read = text::count(self.jobs.len() as u64, "job");
            canvas.note(format!("Only {read} of this time were read; the rest are left out."));
        }
    }
}
