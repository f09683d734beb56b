//! Pictures of a processor mesh: its jobs at one time, and its schedule.

mod hosts;
mod lanes;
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
#[derive(Debug, Clone)]
pub struct Mesh<'a> {
    pub topology: Topology,
    pub clock: Clock<'a>,
    pub jobs: &'a [Booking<'a>],
    pub outages: &'a [Booking<'a>],
    /// The index of a job to highlight.
    pub highlight: Option<u64>,
    /// Whether the caller left out some of the jobs in the period that is shown. The caption says
    /// so.
    pub incomplete: bool,
}

/// Processors held during `[start, end)`, by a job or an outage.
#[derive(Debug, Clone, Copy)]
pub struct Booking<'a> {
    /// The booking's number. It labels a booking that has no id, and picks a job's colour if no job
    /// has an owner.
    pub index: u64,
    /// A job's id, or an outage's reason.
    pub id: Option<&'a str>,
    /// A job's owner, or the owners for whom an outage reserves its processors.
    pub owner: Option<&'a str>,
    /// The processors that are held. An area that does not lie on the mesh is not drawn. A job
    /// has none if its hosts have been dropped.
    pub areas: &'a [Region],
    pub start: u64,
    /// `u64::MAX` for an outage without end.
    pub end: u64,
    /// Whether a job runs on borrowed processors.
    pub is_borrowed: bool,
}

impl Booking<'_> {
    fn processors(&self) -> u64 {
        self.areas.iter().map(Region::processors).fold(0, u64::saturating_add)
    }
}

impl Mesh<'_> {
    /// The share of the processors that a booking holds.
    fn share(&self, booking: &Booking) -> f64 {
        (booking.processors() as f64 / f64::from(self.topology.processors())).min(1.0)
    }

    /// Returns a job's priority for being drawn individually: its `size`, or infinity if it is
    /// highlighted.
    fn rank(&self, job: &Booking, size: f64) -> f64 {
        if self.highlight == Some(job.index) { f64::INFINITY } else { size }
    }

    /// The jobs that have processors to be drawn on.
    fn placed_jobs(&self) -> impl Iterator<Item = &Booking<'_>> {
        self.jobs.iter().filter(|job| !job.areas.is_empty())
    }

    fn note_incomplete(&self, canvas: &mut Canvas) {
        if let unplaced @ 1.. = self.jobs.len() - self.placed_jobs().count() {
            let jobs = text::count(unplaced as u64, "job");
            canvas.add_caption(format!("Left out: {jobs} on hosts that were dropped."));
        }
        if self.incomplete {
            let read = text::count(self.jobs.len() as u64, "job");
            canvas
                .add_caption(format!("Only {read} of this time were read; the rest are left out."));
        }
    }
}
