//! A bin of two dimensions, to scale, with its origin at the top left as in an image.

use packline_core::packing::Piece;

use super::canvas::{Canvas, FONT_SIZE, LINE_HEIGHT, Rect};
use super::cutting::CutOverlay;
use super::panel::Panel;
use super::shade::Shade;
use super::{Bin, Item, View, text};

/// Draws the sheet and its items, and returns the height of the drawing in pixels.
pub fn draw(canvas: &mut Canvas, sides: [u64; 2], bin: &Bin, view: &View) -> f64 {
    let frame = frame(canvas, sides);
    write_sides(canvas, &frame, sides.map(|side| view.length(side)));
    draw_panels(canvas, &[Panel { frame, width: sides[0], stretch: 0..sides[1] }], bin, view);
    frame.bottom() + LINE_HEIGHT + 2.0
}

/// Draws what each panel shows of a sheet or a roll.
pub fn draw_panels(canvas: &mut Canvas, panels: &[Panel], bin: &Bin, view: &View) {
    let (limit, mut shaded) = (canvas.item_limit() / panels.len().max(1), 0);
    // A roll has no far end to trim.
    let far_trim = [bin.trim, if bin.is_roll { 0 } else { bin.trim }];
    let usable =
        [0, 1].map(|axis| bin.sides[axis].saturating_sub(bin.trim.saturating_add(far_trim[axis])));
    for panel in panels {
        canvas.draw_container(&panel.frame.path());
        if bin.trim > 0 {
            canvas.draw_trim(&panel.frame, &panel.rect(&Piece::new([bin.trim; 2], usable)));
        }
        let items = bin.items.iter().filter(|item| panel.shows(&item.piece())).collect();
        let spans = |item: &Item| panel.spans(&item.piece());
        shaded += view.draw_flat(canvas, &panel.frame, (items, limit), Shade::new(64, 64), spans);
        for offcut in bin.offcuts.iter().filter(|offcut| panel.shows(offcut)) {
            canvas.write_offcut(&panel.rect(offcut), &view.sides(&offcut.size));
        }
    }
    canvas.note_shaded(shaded, "item");
    match &bin.cuts {
        Some(_) if shaded > 0 => canvas.add_caption("The cuts are too many to draw.".to_owned()),
        Some(cuts) => {
            for panel in panels {
                CutOverlay { panel, is_alone: panels.len() == 1, view }
                    .draw(canvas, cuts, &bin.items);
            }
        }
        None => {}
    }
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
    canvas.write_upwards([frame.x - 5.0, middle], &height);
}
