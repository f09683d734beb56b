//! Bins of one dimension, as bars.

use super::canvas::{Canvas, FONT, LINE, Rect, shares};
use super::shade::Shade;
use super::{Item, View, text};

const BAR: f64 = 26.0;
const PITCH: f64 = 32.0;
const MOST_BARS: usize = 50;

/// Bins of one dimension below one another, numbered from 0.
pub fn bars(capacity: u64, bins: &[Vec<Item>], view: &View) -> String {
    let mut canvas = view.canvas();
    let drawn = &bins[..bins.len().min(MOST_BARS)];
    let limit = canvas.item_limit() / drawn.len().max(1);
    let mut frame = Rect { x: 26.0, y: 2.0, width: canvas.width - 28.0, height: BAR };
    let mut shaded = 0;
    for (number, items) in drawn.iter().enumerate() {
        canvas.write([frame.x - 7.0, frame.y + BAR / 2.0 + 4.0], "end", &number.to_string());
        shaded += fill(&mut canvas, &frame, capacity, items, limit, view);
        frame.y += PITCH;
    }
    if drawn.len() < bins.len() {
        let all = text::count(bins.len() as u64, "bin");
        canvas.note(format!("The first {MOST_BARS} of {all}."));
    }
    frame.y -= PITCH;
    let bins = text::count(bins.len() as u64, "bin");
    finish(canvas, &frame, capacity, shaded, view, &format!("{bins} of {}", view.length(capacity)))
}

pub fn bar(capacity: u64, items: &[Item], view: &View) -> String {
    let mut canvas = view.canvas();
    let frame = Rect { x: 2.0, y: 2.0, width: canvas.width - 4.0, height: BAR };
    let limit = canvas.item_limit();
    let shaded = fill(&mut canvas, &frame, capacity, items, limit, view);
    let items = text::count(items.len() as u64, "item");
    let description = format!("A bin of {} with {items}", view.length(capacity));
    finish(canvas, &frame, capacity, shaded, view, &description)
}

/// Draws one bar, and returns how many of its items became shade.
fn fill(
    canvas: &mut Canvas,
    frame: &Rect,
    capacity: u64,
    items: &[Item],
    limit: usize,
    view: &View,
) -> u64 {
    let across = |item: &Item| shares(item.position[0], item.end(0), capacity);
    canvas.room(&frame.path());
    let mut items: Vec<_> = items.iter().collect();
    let smallest = view.split_off_smallest(&mut items, 1, limit);
    let mut shade = Shade::new(128, 1);
    for item in &smallest {
        shade.add(across(item), [0.0, 1.0], 1.0);
    }
    shade.draw(canvas, frame);
    items.sort_by_key(|item| view.highlight == Some(item.index));
    for item in items {
        canvas.tile(item.index, item.id, &[frame.part(across(item), [0.0, 1.0])], view.highlight);
    }
    smallest.len() as u64
}

/// Puts the scale under the `last` bar.
fn finish(
    mut canvas: Canvas,
    last: &Rect,
    capacity: u64,
    shaded: u64,
    view: &View,
    description: &str,
) -> String {
    let baseline = last.bottom() + FONT + 3.0;
    canvas.write([last.x, baseline], "start", "0");
    canvas.write([last.right(), baseline], "end", &view.length(capacity));
    canvas.note_shaded(shaded, "item");
    canvas.finish(last.bottom() + LINE + 2.0, description)
}
