//! A processor mesh at one time.

use std::fmt::Write;

use maud::html;

use super::canvas::{Canvas, LINE, Rect, shares};
use super::shade::{Shade, split_off_smallest};
use super::text::{self, Px};
use super::{Clock, sheet};

/// A mesh and what is booked on it. Times are in milliseconds.
#[derive(Debug, Clone, Copy)]
pub struct Mesh<'a> {
    pub sides: [u64; 2],
    pub clock: Clock,
    pub jobs: &'a [Booking<'a>],
    pub outages: &'a [Booking<'a>],
    /// Whether the caller has more jobs for the time shown than it passes. The caption says so.
    pub incomplete: bool,
}

/// Processors held during `[start, end)`, by a job or an outage.
#[derive(Debug, Clone, Copy)]
pub struct Booking<'a> {
    /// Picks a job's colour, and names it if it has no id.
    pub index: u64,
    pub id: Option<&'a str>,
    pub position: [u64; 2],
    pub size: [u64; 2],
    pub start: u64,
    /// `u64::MAX` for an outage without end.
    pub end: u64,
}

impl Booking<'_> {
    pub(super) fn processors(&self) -> f64 {
        self.size[0] as f64 * self.size[1] as f64
    }

    /// The shares of the mesh's side that it spans.
    pub(super) fn span(&self, axis: usize, sides: [u64; 2]) -> [f64; 2] {
        let start = self.position[axis];
        shares(start, start.saturating_add(self.size[axis]), sides[axis])
    }
}

/// The mesh at the time `at`, `width` pixels wide.
pub fn mesh(mesh: &Mesh, at: u64, width: u32) -> String {
    let mut canvas = Canvas::new(width);
    let frame = sheet::frame(&canvas, mesh.sides);
    let rect = |held: &Booking| frame.part(held.span(0, mesh.sides), held.span(1, mesh.sides));
    let current = |held: &&Booking| (held.start..held.end).contains(&at);
    canvas.room(&frame.path());
    draw_grid(&mut canvas, &frame, mesh.sides);
    sheet::write_sides(&mut canvas, &frame, mesh.sides.map(|side| side.to_string()));

    let mut jobs: Vec<_> = mesh.jobs.iter().filter(current).collect();
    let busy = jobs.iter().map(|job| job.processors()).sum::<f64>() as u64;
    let summary = format!(
        "{} on {} at {}.",
        text::count(jobs.len() as u64, "job"),
        text::count(busy, "processor"),
        mesh.clock.moment(at)
    );
    canvas.note(summary.clone());
    let smallest = split_off_smallest(&mut jobs, canvas.item_limit(), Booking::processors);
    let mut shade = Shade::new(64, 64);
    for job in &smallest {
        shade.add(job.span(0, mesh.sides), job.span(1, mesh.sides), 1.0);
    }
    shade.draw(&mut canvas, &frame);
    canvas.note_shaded(smallest.len() as u64, "job");
    for job in jobs {
        canvas.tile(job.index, job.id, &[rect(job)], None);
    }
    draw_outages(&mut canvas, mesh.outages.iter().filter(current), |outage| vec![rect(outage)]);
    mesh.note_incomplete(&mut canvas);
    canvas.finish(frame.bottom() + LINE + 2.0, &format!("A mesh with {summary}"))
}

impl Mesh<'_> {
    pub(super) fn note_incomplete(&self, canvas: &mut Canvas) {
        if self.incomplete {
            let read = text::count(self.jobs.len() as u64, "job");
            canvas.note(format!("Only {read} of this time were read; the rest are left out."));
        }
    }
}

/// The lines between processors, unless they would be too close to see.
fn draw_grid(canvas: &mut Canvas, frame: &Rect, [columns, rows]: [u64; 2]) {
    let pitch = [frame.width / columns as f64, frame.height / rows as f64];
    if pitch[0].min(pitch[1]) < 5.0 {
        return;
    }
    let mut lines = String::new();
    for x in (1..columns).map(|column| frame.x + column as f64 * pitch[0]) {
        let _ = write!(lines, "M{} {}v{}", Px(x), Px(frame.y), Px(frame.height));
    }
    for y in (1..rows).map(|row| frame.y + row as f64 * pitch[1]) {
        let _ = write!(lines, "M{} {}h{}", Px(frame.x), Px(y), Px(frame.width));
    }
    canvas.rule(&lines);
}

/// Hatches the `parts` of each outage.
pub(super) fn draw_outages<'a>(
    canvas: &mut Canvas,
    mut outages: impl Iterator<Item = &'a Booking<'a>>,
    parts: impl Fn(&Booking) -> Vec<Rect>,
) {
    const MAX_OUTAGES: usize = 300;
    canvas.add(html! {
        pattern id="outage" width="6" height="6" patternUnits="userSpaceOnUse"
            patternTransform="rotate(45)" {
            rect width="6" height="6" fill-opacity="0.2" {}
            rect width="2" height="6" {}
        }
    });
    for outage in outages.by_ref().take(MAX_OUTAGES) {
        let outline: String = parts(outage).iter().map(Rect::path).collect();
        canvas.add(html! {
            path d=(outline) fill="url(#outage)" stroke="currentColor" stroke-width="0.7" {
                title { "Outage " (outage.index) }
            }
        });
    }
    if outages.next().is_some() {
        canvas.note(format!("Outages after the first {MAX_OUTAGES} are left out."));
    }
}
