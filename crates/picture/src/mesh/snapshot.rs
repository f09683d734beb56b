//! A mesh at one time.

use super::hosts::HostLayout;
use super::layout::{Layout, MeshLayout};
use super::painter::{self, Shape};
use super::{Booking, Mesh};
use crate::canvas::{Canvas, Rect};
use crate::shade::Shade;
use crate::text;

/// Draws the mesh at the time `at`, `width` pixels wide.
pub fn mesh(mesh: &Mesh, at: u64, width: u32) -> String {
    let canvas = Canvas::new(width);
    match mesh.topology.hosts() {
        Some(hosts) => draw(&HostLayout::new(hosts, canvas.width), canvas, mesh, at),
        None => draw(&MeshLayout::new(mesh.topology.clone(), canvas.width), canvas, mesh, at),
    }
}

fn draw(layout: &impl Layout, mut canvas: Canvas, mesh: &Mesh, at: u64) -> String {
    let is_current = |booking: &&Booking| (booking.start..booking.end).contains(&at);
    let to_shape = |booking| Shape { booking, parts: layout.parts(booking.areas) };

    let mut jobs: Vec<_> = mesh.placed_jobs().filter(is_current).collect();
    let busy = jobs.iter().map(|job| job.processors()).fold(0, u64::saturating_add);
    let summary = format!(
        "{} on {} at {}.",
        text::count(jobs.len() as u64, "job"),
        text::count(busy, "processor"),
        mesh.clock.format_time(at)
    );
    canvas.add_caption(summary.clone());
    layout.draw(&mut canvas);
    let outages = painter::first_outages(&mut canvas, mesh.outages.iter().filter(is_current));
    let drawn = painter::first_outage_shapes(&mut canvas, outages.into_iter().map(to_shape));
    painter::draw_reservations(&mut canvas, &drawn);

    let rank = |job: &Booking| mesh.rank(job, mesh.share(job));
    let count_parts = |job: &Booking| layout.parts(job.areas).len();
    let smallest = painter::split_off_undrawn(&canvas, &mut jobs, rank, count_parts);
    draw_shaded(&mut canvas, layout, &smallest);
    let jobs = jobs.into_iter().map(to_shape).collect();
    let bottom = painter::draw_jobs(&mut canvas, mesh, jobs, layout.bottom());
    painter::draw_outages(&mut canvas, &drawn);
    mesh.note_incomplete(&mut canvas);
    canvas.finish(bottom, &format!("A mesh with {summary}"))
}

/// Draws jobs together, in grey.
fn draw_shaded(canvas: &mut Canvas, layout: &impl Layout, jobs: &[&Booking]) {
    let frame = Rect { x: 0.0, y: 0.0, width: canvas.width, height: layout.bottom() };
    let mut shade = Shade::new(96, 96);
    for part in jobs.iter().flat_map(|job| layout.parts(job.areas)) {
        let across = [part.x, part.right()].map(|x| x / frame.width);
        shade.add(across, [part.y, part.bottom()].map(|y| y / frame.height), 1.0);
    }
    shade.draw(canvas, &frame);
    canvas.note_shaded(jobs.len() as u64, "job");
}
