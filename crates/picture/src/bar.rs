//! A bin of one dimension, as a bar.

use super::canvas::{Canvas, FONT_SIZE, LINE_HEIGHT, Rect, shares};
use super::shade::Shade;
use super::{Item, View};

/// Draws the bar and its items, and returns the height of the drawing in pixels.
pub fn draw(canvas: &mut Canvas, capacity: u64, items: &[Item], view: &View) -> f64 {
    let frame = Rect { x: 2.0, y: 2.0, width: canvas.width - 4.0, height: 26.0 };
    canvas.draw_container(&frame.path());
    let (length, baseline) = (view.length(capacity), frame.bottom() + FONT_SIZE + 3.0);
    canvas.write([frame.x, baseline], "start", "0");
    canvas.write([frame.right(), baseline], "end", &length);

    let spans = |item: &Item| [shares(item.position[0], item.end(0), capacity), [0.0, 1.0]];
    view.draw_flat(canvas, &frame, items, Shade::new(128, 1), spans);
    frame.bottom() + LINE_HEIGHT + 2.0
}
