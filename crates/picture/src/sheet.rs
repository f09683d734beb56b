//! A bin of two dimensions, to scale, with its origin at the top left as in an image.

use maud::html;
use packline_core::packing::CuttingPlan;

use super::canvas::{Canvas, FONT_SIZE, LINE_HEIGHT, Rect, shares};
use super::cutting::CutOverlay;
use super::shade::Shade;
use super::text::{self, Px};
use super::{Item, View};

/// Draws the sheet and its items, and returns the height of the drawing in pixels.
pub fn draw(
    canvas: &mut Canvas,
    sides: [u64; 2],
    items: &[Item],
    cutting: Option<&CuttingPlan>,
    view: &View,
) -> f64 {
    let frame = frame(canvas, sides);
    canvas.draw_container(&frame.path());
    write_sides(canvas, &frame, sides.map(|side| view.length(side)));

    let spans =
        |item: &Item| [0, 1].map(|axis| shares(item.position[axis], item.end(axis), sides[axis]));
    view.draw_flat(canvas, &frame, items, Shade::new(64, 64), spans);
    if let Some(plan) = cutting {
        CutOverlay { frame, sides, view }.draw(canvas, plan, items);
    }
    frame.bottom() + LINE_HEIGHT + 2.0
}

/// Returns the largest centred rectangle of these proportions that fits in a square as wide as the
/// canvas.
fn frame(canvas: &Canvas, sides: [u64; 2]) -> Rect {
    let [width, height] = sides.map(|side| side.max(1) as f64);
    let scale = (canvas.width - 2.0 * LINE_HEIGHT) / width.max(height);
    // A very thin bin would vanish if it were kept to scale.
    let [width, height] = [width, height].map(|side| (side * scale).max(4.0));
    Rect { x: (canvas.width - width) / 2.0, y: 2.0, width, height }
}

/// Writes the lengths of the sides below the frame and to its left.
fn write_sides(canvas: &mut Canvas, frame: &Rect, [width, height]: [String; 2]) {
    canvas.write([frame.x + frame.width / 2.0, frame.bottom() + FONT_SIZE + 3.0], "middle", &width);
    let middle = (frame.y + frame.height / 2.0).max(text::width_in_ems(&height) * FONT_SIZE / 2.0);
    // A short number stays upright, since a rotated 6 would read as a 9.
    if height.len() <= 2 {
        return canvas.write([frame.x - 2.0, middle + 4.0], "end", &height);
    }
    let transform = format!("translate({} {}) rotate(-90)", Px(frame.x - 5.0), Px(middle));
    canvas.add(html! { text transform=(transform) text-anchor="middle" { (height) } });
}
