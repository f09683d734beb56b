//! A schedule: one bar for each job, with time from left to right. A band above it shows the share
//! of the processors that are busy.
//!
//! A bar's height shows how many processors its job holds, but its position does not show which
//! processors. If the vertical axis listed the processors, a job on a 2D mesh would break into one
//! thin stripe for each row that it occupies. A few hosts are the exception: each has a lane, in
//! which a bar does show its processors.

use std::fmt::Write;
use std::ops::Range;

use maud::html;

use super::lanes::Lanes;
use super::painter::{self, Shape};
use super::stack::{Bar, stack};
use super::{Booking, Mesh};
use crate::canvas::{Canvas, FONT_SIZE, LINE_HEIGHT, Rect};
use crate::palette::ACCENT;
use crate::shade::Shade;
use crate::text::{self, Px};
use crate::time::round_step;

const BAND_HEIGHT: f64 = 36.0;
const CHART_TOP: f64 = 2.0 * LINE_HEIGHT + BAND_HEIGHT + 6.0;
const MARGIN: f64 = 3.0;
/// The height of a bar that holds the whole mesh, unless the mesh has few processors.
const WHOLE_MESH_HEIGHT: f64 = 320.0;
/// The least height of a bar, which leaves room for a label.
const MIN_BAR_HEIGHT: f64 = 14.0;
/// The greatest height of the chart. If the bars need more, they are all scaled down.
const MAX_HEIGHT: f64 = 1200.0;
/// The chart's height is a multiple of this, so that a live chart seldom changes its height.
const HEIGHT_STEP: f64 = 40.0;

/// Draws the bookings during `window`, `width` pixels wide. `now` is marked if it falls inside the
/// window.
pub fn schedule(mesh: &Mesh, window: Range<u64>, now: Option<u64>, width: u32) -> String {
    let mut canvas = Canvas::new(width);
    let right = canvas.width - MARGIN;
    let lanes = mesh.topology.hosts().and_then(|hosts| Lanes::new(hosts, CHART_TOP, right));
    let left = lanes.as_ref().map_or(MARGIN, |lanes| lanes.frame.x);
    let band = Rect { x: left, y: LINE_HEIGHT, width: right - left, height: BAND_HEIGHT };
    let chart = Chart { mesh, window, band };
    let [from, to] =
        [chart.window.start, chart.window.end].map(|time| mesh.clock.format_time(time));
    canvas.add_caption(format!("From {from}."));
    if let Some(note) = mesh.clock.zone_note(&chart.window) {
        canvas.add_caption(note);
    }
    match &lanes {
        Some(lanes) => lanes.draw(&mut canvas),
        None => canvas.add_caption("A taller bar holds more processors.".to_owned()),
    }

    let mut jobs: Vec<_> = mesh.placed_jobs().filter(|job| chart.shows(job)).collect();
    let count = text::count(jobs.len() as u64, "job");
    chart.draw_band(&mut canvas, &jobs);
    let rank = |job: &Booking| {
        let [start, end] = chart.span_in_window(job);
        mesh.rank(job, (end - start) * mesh.share(job))
    };
    let count_parts = |job: &Booking| if lanes.is_some() { job.areas.len() } else { 1 };
    let smallest = painter::split_off_undrawn(&canvas, &mut jobs, rank, count_parts);
    if !smallest.is_empty() {
        canvas.add(html! { path d=(chart.busy_outline(&smallest)) fill-opacity="0.7" {} });
    }
    canvas.note_shaded(smallest.len() as u64, "job");

    let outages = mesh.outages.iter().filter(|outage| chart.shows(outage));
    let outages = painter::first_outages(&mut canvas, outages);
    let (frame, mut outage_bars) = if let Some(lanes) = &lanes {
        let to_shape = |booking| chart.in_lanes(lanes, booking);
        (lanes.frame, outages.iter().chain(&jobs).copied().map(to_shape).collect())
    } else {
        let (frame, bars) = chart.bars(&outages, &jobs);
        canvas.draw_container(&frame.path());
        (frame, bars)
    };
    let job_bars = outage_bars.split_off(outages.len());
    chart.draw_times(&mut canvas, &frame);
    painter::draw_reservations(&mut canvas, &outage_bars);
    // In a lane, a job that runs on during a drain covers the outage, and so stays legible.
    if lanes.is_some() {
        painter::draw_outages(&mut canvas, &outage_bars);
    }
    let bottom =
        painter::draw_jobs(&mut canvas, mesh, job_bars, frame.bottom() + LINE_HEIGHT + 4.0);
    if lanes.is_none() {
        painter::draw_outages(&mut canvas, &outage_bars);
    }
    if let Some(now) = now.filter(|now| (chart.window.start..=chart.window.end).contains(now)) {
        chart.draw_now(&mut canvas, &frame, now);
    }
    mesh.note_incomplete(&mut canvas);
    canvas.finish(bottom, &format!("A schedule of {count} from {from} to {to}"))
}

/// Makes a bar at least a pixel wide and high, so that any job can be seen and pointed at.
fn visible(bar: Rect) -> Rect {
    Rect { width: bar.width.max(1.0), height: bar.height.max(1.0), ..bar }
}

struct Chart<'a> {
    mesh: &'a Mesh<'a>,
    window: Range<u64>,
    band: Rect,
}

impl<'a> Chart<'a> {
    fn shows(&self, booking: &Booking) -> bool {
        booking.start.max(self.window.start) < booking.end.min(self.window.end)
    }

    fn length(&self) -> u64 {
        self.window.end.saturating_sub(self.window.start).max(1)
    }

    /// The share of the window that has passed at `time`.
    fn share(&self, time: u64) -> f64 {
        (time.saturating_sub(self.window.start) as f64 / self.length() as f64).min(1.0)
    }

    fn x(&self, time: u64) -> f64 {
        self.band.x + self.share(time) * self.band.width
    }

    fn span_in_window(&self, booking: &Booking) -> [f64; 2] {
        [booking.start, booking.end].map(|time| self.share(time))
    }

    /// Returns the frame that holds the bars, and the bars: first the outages', then the jobs'.
    fn bars(&self, outages: &[&'a Booking], jobs: &[&'a Booking]) -> (Rect, Vec<Shape<'a>>) {
        let whole_mesh_height =
            WHOLE_MESH_HEIGHT.min(f64::from(self.mesh.topology.processors()) * HEIGHT_STEP);
        let bookings = || outages.iter().chain(jobs);
        let to_bar = |(index, booking): (usize, &&Booking)| Bar {
            during: booking.start..booking.end,
            height: (self.mesh.share(booking) * whole_mesh_height).max(MIN_BAR_HEIGHT) as u32,
            on_top: index < outages.len(),
        };
        let bars: Vec<_> = bookings().enumerate().map(to_bar).collect();
        let tops = stack(&bars);
        let bottoms = bars.iter().zip(&tops).map(|(bar, top)| f64::from(top + bar.height));
        let needed_height =
            (bottoms.fold(whole_mesh_height, f64::max) / HEIGHT_STEP).ceil() * HEIGHT_STEP;
        let frame = Rect { y: CHART_TOP, height: needed_height.min(MAX_HEIGHT), ..self.band };
        let shapes = bookings().zip(bars.iter().zip(tops)).map(|(&booking, (bar, top))| {
            let down = [top, top + bar.height].map(|y| f64::from(y) / needed_height);
            Shape { booking, parts: vec![visible(frame.part(self.span_in_window(booking), down))] }
        });
        (frame, shapes.collect())
    }

    fn in_lanes(&self, lanes: &Lanes, booking: &'a Booking) -> Shape<'a> {
        let parts = lanes.parts(booking.areas, self.span_in_window(booking));
        Shape { booking, parts: parts.into_iter().map(visible).collect() }
    }

    /// Returns the outline of a graph in the band, which shows the share of the processors that
    /// these jobs hold.
    fn busy_outline(&self, jobs: &[&Booking]) -> String {
        let band = &self.band;
        let columns = band.width as usize / 2;
        let mut busy = Shade::new(columns, 1);
        for job in jobs {
            busy.add(self.span_in_window(job), [0.0, 1.0], self.mesh.share(job));
        }
        let mut outline = format!("M{} {}", Px(band.x), Px(band.bottom()));
        for (column, share) in busy.cover().iter().enumerate() {
            let y = band.bottom() - share.min(1.0) * band.height;
            let x = band.x + band.width * (column + 1) as f64 / columns as f64;
            let _ = write!(outline, "V{}H{}", Px(y), Px(x));
        }
        format!("{outline}V{}z", Px(band.bottom()))
    }

    fn draw_band(&self, canvas: &mut Canvas, jobs: &[&Booking]) {
        canvas.draw_container(&self.band.path());
        canvas.add(html! {
            path d=(self.busy_outline(jobs)) fill-opacity="0.28" {
                title { "The share of the processors that are busy" }
            }
        });
        let processors = text::count(self.mesh.topology.processors().into(), "processor");
        let corner = [self.band.right() - 5.0, self.band.bottom() - 5.0];
        canvas.write(corner, "end", &format!("Busy, of {processors}"));
    }

    /// Writes the times above the frame and below it.
    fn draw_times(&self, canvas: &mut Canvas, frame: &Rect) {
        let step = round_step(self.length() / (frame.width as u64 / 70).max(1));
        let mut lines = String::new();
        for time in self.mesh.clock.ticks(&self.window, step) {
            let (x, words) = (self.x(time), self.mesh.clock.format_tick(time, step));
            let _ = write!(lines, "M{} {}v{}", Px(x), Px(frame.y - 4.0), Px(frame.height + 8.0));
            let half = text::width_in_ems(&words) * FONT_SIZE / 2.0;
            if (half..=canvas.width - half).contains(&x) {
                for y in [frame.y - 6.0, frame.bottom() + FONT_SIZE + 5.0] {
                    canvas.write([x, y], "middle", &words);
                }
            }
        }
        canvas.draw_grid_lines(&lines);
        // A web page uses this rectangle to convert between times and positions.
        canvas.add(html! {
            rect data-chart="" fill="none" x=(Px(frame.x)) y=(Px(frame.y)) width=(Px(frame.width))
                height=(Px(frame.height)) {}
        });
    }

    fn draw_now(&self, canvas: &mut Canvas, frame: &Rect, now: u64) {
        let x = self.x(now);
        let line = |rect: &Rect| format!("M{} {}v{}", Px(x), Px(rect.y), Px(rect.height));
        canvas.add(html! {
            path d={ (line(&self.band)) (line(frame)) } stroke=(ACCENT) stroke-width="2" {}
            text x=(Px(x.clamp(14.0, canvas.width - 14.0))) y=(FONT_SIZE) text-anchor="middle"
                fill=(ACCENT) font-weight="bold" { "now" }
        });
    }
}
