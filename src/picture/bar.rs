//! A bin of one dimension, as a bar.

use super::canvas::{FONT, LINE, Rect, shares};
use super::shade::Shade;
use super::{Item, View, text};

pub fn bar(capacity: u64, items: &[Item], view: &View) -> String {
    let mut canvas = view.canvas();
    let frame = Rect { x: 2.0, y: 2.0, width: canvas.width - 4.0, height: 26.0 };
    canvas.room(&frame.path());
    let (length, baseline) = (view.length(capacity), frame.bottom() + FONT + 3.0);
    canvas.write([frame.x, baseline], "start", "0");
    canvas.write([frame.right(), baseline], "end", &length);

    let spans = |item: &Item| [shares(item.position[0], item.end(0), capacity), [0.0, 1.0]];
    view.draw_flat(&mut canvas, &frame, items, Shade::new(128, 1), spans);
    let count = text::count(items.len() as u64, "item");
    canvas.finish(frame.bottom() + LINE + 2.0, &format!("A bin of {length} with {count}"))
}
