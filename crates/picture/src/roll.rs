//! A roll, with its start at the top. A long roll is folded into columns, from left to right.

use std::ops::Range;

use maud::html;

use super::canvas::{Canvas, FONT_SIZE, LINE_HEIGHT, Rect};
use super::panel::Panel;
use super::sheet::draw_panels;
use super::text::Px;
use super::{Bin, View, text};

/// The most that a drawing is high, as a multiple of its width.
const MAX_ASPECT: f64 = 1.25;
/// Each column has at least this many pixels of the picture's width.
const MIN_COLUMN_WIDTH: f64 = 64.0;
/// A plan shows a roll on at most this many pages.
const MAX_PAGES: u64 = 500;
const SPACING: f64 = 10.0;

/// Draws the roll from its first item on, and returns the height of the drawing in pixels.
pub fn draw(canvas: &mut Canvas, [width, length]: [u64; 2], bin: &Bin, view: &View) -> f64 {
    let first = bin.items.iter().map(|item| item.position[1]).min().unwrap_or(0);
    let start = first.saturating_sub(bin.trim).min(length);
    let aspect = (length - start) as f64 / width.max(1) as f64;
    let columns = (aspect / MAX_ASPECT).sqrt().ceil().min(canvas.width / MIN_COLUMN_WIDTH) as u64;
    let stretches = divide(start..length, columns, width);
    let height = draw_stretches(canvas, width, &stretches, bin, view);
    let order = if stretches.len() > 1 { ", from the left column to the right" } else { "" };
    let [width, length] = [width, length].map(|side| view.length(side));
    canvas.add_caption(format!("{width} wide and {length} long{order}."));
    height
}

/// Draws one stretch of a roll as a picture of its own.
pub fn draw_stretch(bin: &Bin, stretch: &Range<u64>, view: &View) -> String {
    let mut canvas = Canvas::new(view.width);
    let height =
        draw_stretches(&mut canvas, bin.sides[0], std::slice::from_ref(stretch), bin, view);
    let [start, end] = [stretch.start, stretch.end].map(|at| view.length(at));
    canvas.finish(height, &format!("The roll from {start} to {end}"))
}

/// Divides a roll into stretches that are each drawn at the full width.
pub fn pages(width: u64, length: u64) -> Vec<Range<u64>> {
    let count = length as f64 / (width.max(1) as f64 * MAX_ASPECT);
    divide(0..length, (count.ceil() as u64).min(MAX_PAGES), width)
}

/// Divides a range into at most `count` parts. All but the last have one length, which is a round
/// number for a roll of this width.
fn divide(Range { start, end }: Range<u64>, count: u64, width: u64) -> Vec<Range<u64>> {
    let round = 10u64.pow((width / 10).max(1).ilog10());
    let step = (end - start).div_ceil(count.max(1)).max(1).div_ceil(round).saturating_mul(round);
    let next = |&from: &u64| from.checked_add(step).filter(|&next| next < end);
    let starts = std::iter::successors(Some(start), next);
    starts.map(|from| from..from.saturating_add(step).min(end)).collect()
}

/// Draws the stretches side by side, each between the positions at which it begins and ends.
fn draw_stretches(
    canvas: &mut Canvas,
    width: u64,
    stretches: &[Range<u64>],
    bin: &Bin,
    view: &View,
) -> f64 {
    let (pitch, longest) =
        (canvas.width / stretches.len() as f64, stretches[0].end - stretches[0].start);
    let to_scale = (pitch - SPACING) * longest as f64 / width.max(1) as f64;
    // Rounding may have made the stretches a little longer than was planned.
    let height = to_scale.min(1.15 * MAX_ASPECT * canvas.width);
    if height < to_scale {
        canvas.add_caption("Lengths are drawn shorter than widths.".to_owned());
    }
    let to_panel = |(column, stretch): (usize, &Range<u64>)| {
        let share = (stretch.end - stretch.start) as f64 / longest.max(1) as f64;
        let (x, y) = (pitch * column as f64 + SPACING / 2.0, LINE_HEIGHT);
        let frame = Rect { x, y, width: pitch - SPACING, height: (height * share).max(1.0) };
        Panel { frame, width, stretch: stretch.clone() }
    };
    let panels: Vec<_> = stretches.iter().enumerate().map(to_panel).collect();
    for Panel { frame, stretch, .. } in &panels {
        for (at, baseline) in
            [(stretch.start, frame.y - 5.0), (stretch.end, frame.bottom() + FONT_SIZE + 3.0)]
        {
            let words = view.length(at);
            if text::width_in_ems(&words) * FONT_SIZE <= pitch {
                canvas.write([frame.x, baseline], "start", &words);
            }
        }
    }
    draw_panels(canvas, &panels, bin, view);
    panels.iter().for_each(|panel| draw_breaks(canvas, panel, bin.sides[1]));
    height + 2.0 * LINE_HEIGHT + 4.0
}

/// Dashes each end of a panel beyond which the roll goes on, so that it is not taken for the edge of
/// an item.
fn draw_breaks(canvas: &mut Canvas, Panel { frame, stretch, .. }: &Panel, length: u64) {
    let ends = [(stretch.start > 0, frame.y), (stretch.end < length, frame.bottom())];
    for (_, y) in ends.into_iter().filter(|&(goes_on, _)| goes_on) {
        let line = format!("M{} {}h{}", Px(frame.x), Px(y), Px(frame.width));
        canvas.add(html! { path d=(line) stroke="#fff" stroke-width="5" stroke-dasharray="5" {} });
    }
}
