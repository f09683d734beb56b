//! A bin of one dimension, as a bar.

use super::canvas::{Canvas, FONT, LINE, Rect, shares};
use super::shade::Shade;
use super::{Item, View};

/// Returns the height that it takes.
pub fn draw(canvas: &mut Canvas, capacity: u64, items: &[Item], view: &View) -> f64 {
    let frame = Rect { x: 2.0, y: 2.0, width: canvas.width - 4.0, height: 26.0 };
    canvas.room(&frame.path());
    let (length, baseline) = (view.length(capacity), frame.bottom() + FONT + 3.0);
    canvas.write([frame.x, baseline], "start", "0");
    canvas.write([frame.right(), baseline], "end", &length);

    let spans = |item: &Item| [shares(item.position[0], item.end(0), capacity), [0.0, 1.0]];
    view.draw_flat(canvas, &frame, items, Shade::new(128, 1), spans);
    frame.bottom() + LINE + 2.0
}
