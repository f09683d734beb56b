//! A bin of one dimension, as a bar.

use super::canvas::{Canvas, FONT_SIZE, LINE_HEIGHT, Rect, shares};
use super::shade::Shade;
use super::{Bin, Item, View};

/// Draws the bar and its items, and returns the height of the drawing in pixels.
pub fn draw(canvas: &mut Canvas, capacity: u64, bin: &Bin, view: &View) -> f64 {
    let frame = Rect { x: 2.0, y: 2.0, width: canvas.width - 4.0, height: 26.0 };
    canvas.draw_container(&frame.path());
    let (length, baseline) = (view.length(capacity), frame.bottom() + FONT_SIZE + 3.0);
    canvas.write([frame.x, baseline], "start", "0");
    canvas.write([frame.right(), baseline], "end", &length);

    let spans = |item: &Item| [shares(item.position[0], item.end(0), capacity), [0.0, 1.0]];
    let between = |start, end| frame.part(shares(start, end, capacity), [0.0, 1.0]);
    if bin.trim > 0 {
        canvas.draw_trim(&frame, &between(bin.trim, capacity.saturating_sub(bin.trim)));
    }
    let items = (bin.items.iter().collect(), canvas.item_limit());
    let shaded = view.draw_flat(canvas, &frame, items, Shade::new(128, 1), spans);
    canvas.note_shaded(shaded, "item");
    for offcut in &bin.offcuts {
        let (start, length) = (offcut.position[0], offcut.size[0]);
        canvas.write_offcut(&between(start, start + length), &view.length(length));
    }
    frame.bottom() + LINE_HEIGHT + 2.0
}
