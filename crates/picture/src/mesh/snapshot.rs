//! A mesh at one time.

use super::layout::MeshLayout;
use super::painter::{self, Shape};
use super::{Booking, Mesh};
use crate::canvas::{Canvas, Rect};
use crate::shade::{Shade, split_off_smallest};
use crate::text;

/// The most rectangles for all jobs, and likewise for all outages, which bounds the picture's size.
/// A job takes one rectangle for each of its areas in each layer.
const MAX_PARTS: usize = 10_000;

/// Draws the mesh at the time `at`, `width` pixels wide.
pub fn mesh(mesh: &Mesh, at: u64, width: u32) -> String {
    let mut canvas = Canvas::new(width);
    let layout = MeshLayout::new(mesh.topology.clone(), canvas.width);
    let is_current = |booking: &&Booking| (booking.start..booking.end).contains(&at);
    let to_shape = |booking| Shape { booking, parts: layout.parts(booking.areas) };

    let mut jobs: Vec<_> = mesh.jobs.iter().filter(is_current).collect();
    let busy = jobs.iter().map(|job| job.processors()).fold(0, u64::saturating_add);
    let summary = format!(
        "{} on {} at {}.",
        text::count(jobs.len() as u64, "job"),
        text::count(busy, "processor"),
        mesh.clock.format_time(at)
    );
    canvas.add_caption(summary.clone());
    layout.draw(&mut canvas);

    let rank = |job: &Booking| mesh.rank(job, mesh.share(job));
    let mut smallest = split_off_smallest(&mut jobs, canvas.item_limit(), rank);
    let count_parts =
        |jobs: &[&Booking]| jobs.iter().map(|job| layout.parts(job.areas).len()).sum::<usize>();
    while jobs.len() > 1 && count_parts(&jobs) > MAX_PARTS {
        let fewer = jobs.len() * 3 / 4;
        smallest.extend(split_off_smallest(&mut jobs, fewer, rank));
    }
    draw_shaded(&mut canvas, &layout, &smallest);
    let jobs = jobs.into_iter().map(to_shape).collect();
    let bottom = painter::draw_jobs(&mut canvas, mesh, jobs, layout.bottom());

    let outages = painter::first_outages(&mut canvas, mesh.outages.iter().filter(is_current));
    let mut part_count = 0;
    let within_limit = |outage: &Shape| {
        part_count += outage.parts.len();
        part_count <= MAX_PARTS
    };
    let drawn: Vec<_> = outages.iter().copied().map(to_shape).take_while(within_limit).collect();
    if drawn.len() < outages.len() {
        canvas.add_caption(format!(
            "Only the first {} are drawn.",
            text::count(drawn.len() as u64, "outage")
        ));
    }
    painter::draw_outages(&mut canvas, &drawn);
    mesh.note_incomplete(&mut canvas);
    canvas.finish(bottom, &format!("A mesh with {summary}"))
}

/// Draws jobs together, in grey.
fn draw_shaded(canvas: &mut Canvas, layout: &MeshLayout, jobs: &[&Booking]) {
    let frame = Rect { x: 0.0, y: 0.0, width: canvas.width, height: layout.bottom() };
    let mut shade = Shade::new(96, 96);
    for part in jobs.iter().flat_map(|job| layout.parts(job.areas)) {
        let across = [part.x, part.right()].map(|x| x / frame.width);
        shade.add(across, [part.y, part.bottom()].map(|y| y / frame.height), 1.0);
    }
    shade.draw(canvas, &frame);
    canvas.note_shaded(jobs.len() as u64, "job");
}
