//! A schedule: time from left to right, and the processors, row after row, from top to bottom.
//! A band above it shows the share of the processors that are busy.

use std::fmt::Write;
use std::ops::Range;

use maud::html;

use super::canvas::{Canvas, FONT, LINE, Rect};
use super::mesh::{Booking, Mesh, draw_outages};
use super::palette::{ACCENT, Colour};
use super::shade::{Shade, split_off_smallest};
use super::text::{self, Px};
use super::time::{Clock, round_step};

const MARGIN: f64 = 46.0;
const BAND: f64 = 40.0;
/// A job is one stripe for each row that it spans. This many stripes bound the picture's size.
const MAX_STRIPES: usize = 10_000;

/// The bookings during `window`, `width` pixels wide, with `now` marked if it falls inside.
pub fn schedule(mesh: &Mesh, window: Range<u64>, now: Option<u64>, width: u32) -> String {
    let mut canvas = Canvas::new(width);
    let band = Rect { x: MARGIN, y: LINE + 2.0, width: canvas.width - MARGIN - 2.0, height: BAND };
    let processors = mesh.sides[0] as f64 * mesh.sides[1] as f64;
    let height = (canvas.width * 0.45).clamp(220.0, 400.0).min(processors.max(1.0) * 32.0);
    let frame = Rect { y: band.bottom() + 8.0, height, ..band };
    let chart = Chart { mesh, window, frame };

    let mut jobs: Vec<_> = mesh.jobs.iter().filter(|job| chart.shows(job)).collect();
    let description = format!(
        "A schedule of {} from {} to {}",
        text::count(jobs.len() as u64, "job"),
        mesh.clock.moment(chart.window.start),
        mesh.clock.moment(chart.window.end)
    );
    chart.draw_busy(&mut canvas, &band, &jobs);
    canvas.room(&frame.path());
    chart.draw_rows(&mut canvas);
    chart.draw_times(&mut canvas);

    let smallest = chart.split_off_smallest(&mut jobs, canvas.item_limit());
    let mut shade = Shade::new(160, mesh.sides[1].clamp(1, 32) as usize);
    for job in &smallest {
        let [left, right] = job.span(0, mesh.sides);
        shade.add(chart.during(job), job.span(1, mesh.sides), right - left);
    }
    shade.draw(&mut canvas, &frame);
    canvas.note_shaded(smallest.len() as u64, "job");
    for job in jobs {
        canvas.tile(job.index, job.id, &chart.stripes(job), None);
    }
    let outages = mesh.outages.iter().filter(|outage| chart.shows(outage));
    draw_outages(&mut canvas, outages, |outage| chart.stripes(outage));
    if let Some(now) = now.filter(|now| (chart.window.start..=chart.window.end).contains(now)) {
        chart.draw_now(&mut canvas, now);
    }
    if chart.rows_are_thin() {
        canvas.note("A job is one bar within its rows, so bars may overlap.".to_owned());
    }
    mesh.note_incomplete(&mut canvas);
    canvas.finish(frame.bottom() + LINE + 4.0, &description)
}

struct Chart<'a> {
    mesh: &'a Mesh<'a>,
    window: Range<u64>,
    frame: Rect,
}

impl Chart<'_> {
    fn shows(&self, held: &Booking) -> bool {
        held.start.max(self.window.start) < held.end.min(self.window.end)
    }

    fn length(&self) -> u64 {
        self.window.end.saturating_sub(self.window.start).max(1)
    }

    /// The share of the window that has passed at `time`.
    fn share(&self, time: u64) -> f64 {
        (time.saturating_sub(self.window.start) as f64 / self.length() as f64).min(1.0)
    }

    fn x(&self, time: u64) -> f64 {
        self.frame.x + self.share(time) * self.frame.width
    }

    fn during(&self, held: &Booking) -> [f64; 2] {
        [held.start, held.end].map(|time| self.share(time))
    }

    fn rows_are_thin(&self) -> bool {
        self.frame.height < 3.0 * self.mesh.sides[1] as f64
    }

    /// One rectangle for each run of consecutive processors. Where a row is too thin to show which
    /// of its processors are held, one rectangle of the right area stands for all the runs.
    fn stripes(&self, held: &Booking) -> Vec<Rect> {
        let ([columns, rows], during) = (self.mesh.sides, self.during(held));
        let ([left, right], [top, bottom]) =
            (held.span(0, self.mesh.sides), held.span(1, self.mesh.sides));
        if held.size[0] >= columns || self.rows_are_thin() {
            let down = [left, right].map(|share| top + share * (bottom - top));
            return vec![self.frame.part(during, down)];
        }
        let row = |row: u64| [left, right].map(|share| top + (row as f64 + share) / rows as f64);
        (0..held.size[1].min(rows)).map(|at| self.frame.part(during, row(at))).collect()
    }

    /// Removes and returns the jobs that take the least of the chart.
    fn split_off_smallest<'a>(
        &self,
        jobs: &mut Vec<&'a Booking<'a>>,
        limit: usize,
    ) -> Vec<&'a Booking<'a>> {
        let area = |job: &Booking| {
            let [start, end] = self.during(job);
            (end - start) * job.processors()
        };
        let mut smallest = split_off_smallest(jobs, limit, area);
        while jobs.iter().map(|job| self.stripes(job).len()).sum::<usize>() > MAX_STRIPES {
            smallest.extend(split_off_smallest(jobs, jobs.len() * 3 / 4, area));
        }
        smallest
    }

    fn draw_busy(&self, canvas: &mut Canvas, band: &Rect, jobs: &[&Booking]) {
        let columns = band.width as usize / 2;
        let processors = (self.mesh.sides[0] as f64 * self.mesh.sides[1] as f64).max(1.0);
        let mut busy = Shade::new(columns, 1);
        for job in jobs {
            busy.add(self.during(job), [0.0, 1.0], job.processors() / processors);
        }
        let mut outline = format!("M{} {}", Px(band.x), Px(band.bottom()));
        for (column, share) in busy.cover().iter().enumerate() {
            let y = band.bottom() - share.min(1.0) * band.height;
            let x = band.x + band.width * (column + 1) as f64 / columns as f64;
            let _ = write!(outline, "V{}H{}", Px(y), Px(x));
        }
        canvas.room(&band.path());
        canvas.add(html! {
            path d={ (outline) "V" (Px(band.bottom())) "z" } fill=(Colour::of(0, None).hex())
                fill-opacity="0.8" { title { "The share of the processors that are busy" } }
        });
        canvas.write([band.x - 6.0, band.y + BAND / 2.0 + 4.0], "end", "busy");
    }

    fn draw_rows(&self, canvas: &mut Canvas) {
        let (frame, rows) = (&self.frame, self.mesh.sides[1].max(1));
        let pitch = frame.height / rows as f64;
        let every = ((LINE / pitch).ceil() as usize).max(1);
        let mut lines = String::new();
        for row in (0..rows).step_by(every) {
            let y = frame.y + row as f64 * pitch;
            let _ = write!(lines, "M{} {}h{}", Px(frame.x), Px(y), Px(frame.width));
            canvas.write([frame.x - 6.0, y + pitch / 2.0 + 4.0], "end", &format!("y {row}"));
        }
        canvas.rule(&lines);
    }

    fn draw_times(&self, canvas: &mut Canvas) {
        let frame = &self.frame;
        let step = round_step(self.length() / (frame.width as u64 / 80).max(1));
        let first = self.window.start.checked_next_multiple_of(step);
        let times = std::iter::successors(first, |time| time.checked_add(step));
        let mut lines = String::new();
        for time in times.take_while(|&time| time <= self.window.end) {
            let (x, words) = (self.x(time), self.mesh.clock.tick(time, step));
            let _ = write!(lines, "M{} {}v{}", Px(x), Px(frame.y), Px(frame.height + 4.0));
            if x + text::ems(&words) * FONT / 2.0 <= canvas.width {
                canvas.write([x, frame.bottom() + FONT + 5.0], "middle", &words);
            }
        }
        canvas.rule(&lines);
        if self.mesh.clock == Clock::Wall {
            canvas.write([0.0, FONT], "start", "UTC");
        }
    }

    fn draw_now(&self, canvas: &mut Canvas, now: u64) {
        let x = self.x(now);
        canvas.add(html! {
            path d={ "M" (Px(x)) " " (Px(LINE - 1.0)) "V" (Px(self.frame.bottom())) }
                stroke=(ACCENT) stroke-width="2" {}
            text x=(Px(x.min(canvas.width - 14.0))) y=(FONT) text-anchor="middle" fill=(ACCENT)
                font-weight="bold" { "now" }
        });
    }
}
