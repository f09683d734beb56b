//! The SVG document, and the shapes that the flat pictures share.

use maud::{Markup, PreEscaped, html};

use super::WIDTHS;
use super::palette::{ACCENT, Colour, DARK, INK};
use super::text::{self, Px};

/// The font size of axes and captions.
pub const FONT_SIZE: f64 = 11.0;
/// The height of a line of such text.
pub const LINE_HEIGHT: f64 = 16.0;
/// The font sizes that a label may have.
pub const LABEL_SIZES: std::ops::RangeInclusive<f64> = 8.0..=13.0;

/// A rectangle in pixels, from its top left corner.
#[derive(Clone, Copy)]
pub struct Rect {
    pub x: f64,
    pub y: f64,
    pub width: f64,
    pub height: f64,
}

impl Rect {
    pub fn right(&self) -> f64 {
        self.x + self.width
    }

    pub fn bottom(&self) -> f64 {
        self.y + self.height
    }

    /// Returns the part between these shares of the width, and these shares of the height counted
    /// from the top.
    pub fn part(&self, [left, right]: [f64; 2], [top, bottom]: [f64; 2]) -> Self {
        let [left, right, top, bottom] = [left, right, top, bottom].map(|s| s.clamp(0.0, 1.0));
        Self {
            x: self.x + left * self.width,
            y: self.y + top * self.height,
            width: (right - left).max(0.0) * self.width,
            height: (bottom - top).max(0.0) * self.height,
        }
    }

    /// Whether the two rectangles overlap or are less than a pixel apart.
    pub fn touches(&self, other: &Self) -> bool {
        self.x.max(other.x) < self.right().min(other.right()) + 1.0
            && self.y.max(other.y) < self.bottom().min(other.bottom()) + 1.0
    }

    /// The outline as SVG path data.
    pub fn path(&self) -> String {
        let Self { x, y, width, height } = *self;
        format!("M{} {}h{}v{}h{}z", Px(x), Px(y), Px(width), Px(height), Px(-width))
    }
}

/// The shares of `whole` at which an interval starts and ends.
pub fn shares(start: u64, end: u64, whole: u64) -> [f64; 2] {
    [start, end].map(|at| at as f64 / whole.max(1) as f64)
}

/// A picture being drawn.
pub struct Canvas {
    pub width: f64,
    body: String,
    caption_sentences: Vec<String>,
}

impl Canvas {
    pub fn new(width: u32) -> Self {
        let width = width.clamp(*WIDTHS.start(), *WIDTHS.end()).into();
        Self { width, body: String::new(), caption_sentences: Vec::new() }
    }

    /// How many items are drawn individually. More items could not be told apart at this width.
    pub fn item_limit(&self) -> usize {
        (self.width as usize * 4).min(3000)
    }

    pub fn add(&mut self, markup: Markup) {
        self.body.push_str(&markup.0);
        self.body.push('\n');
    }

    /// Adds a sentence to the caption.
    pub fn add_caption(&mut self, sentence: String) {
        self.caption_sentences.push(sentence);
    }

    /// Adds to the caption that the `count` smallest items or jobs are shaded and not drawn
    /// individually, unless `count` is 0.
    pub fn note_shaded(&mut self, count: u64, noun: &str) {
        if count > 0 {
            self.add_caption(format!(
                "In grey, not one by one: the smallest {}.",
                text::count(count, noun)
            ));
        }
    }

    /// Draws the empty container.
    pub fn draw_container(&mut self, outline: &str) {
        self.add(html! {
            path d=(outline) fill-opacity="0.1" stroke="currentColor" stroke-opacity="0.55" {}
        });
    }

    /// Darkens the trim, which is the part of `frame` outside `usable`.
    pub fn draw_trim(&mut self, frame: &Rect, usable: &Rect) {
        self.add(html! { path d={ (frame.path()) (usable.path()) } fill-rule="evenodd" fill-opacity="0.45" {} });
    }

    /// Writes `words` in the middle of an offcut, along its longer side if need be, unless they do
    /// not fit.
    pub fn write_offcut(&mut self, rect: &Rect, words: &str) {
        let fits = |length: f64, height: f64| {
            height >= 2.0 * FONT_SIZE
                && text::width_in_ems(words) * FONT_SIZE + LINE_HEIGHT <= length
        };
        let (x, y) = (rect.x + rect.width / 2.0, rect.y + rect.height / 2.0);
        if fits(rect.width, rect.height) {
            self.write([x, y + 4.0], "middle", words);
        } else if fits(rect.height, rect.width) {
            self.write_upwards([x + 4.0, y], words);
        }
    }

    /// Writes text that runs upwards, with the middle of its baseline at this point.
    pub fn write_upwards(&mut self, [x, y]: [f64; 2], words: &str) {
        let transform = format!("translate({} {}) rotate(-90)", Px(x), Px(y));
        self.add(html! { text transform=(transform) text-anchor="middle" { (words) } });
    }

    /// Draws faint lines.
    pub fn draw_grid_lines(&mut self, lines: &str) {
        self.add(
            html! { path d=(lines) fill="none" stroke="currentColor" stroke-opacity="0.22" {} },
        );
    }

    /// Writes text in the margin. `anchor` is `start`, `middle` or `end`.
    pub fn write(&mut self, [x, y]: [f64; 2], anchor: &str, words: &str) {
        self.add(html! { text x=(Px(x)) y=(Px(y)) text-anchor=(anchor) { (words) } });
    }

    /// Draws an item that covers `rect`, with a label if its name fits.
    pub fn draw_item(
        &mut self,
        (index, id): (u64, Option<&str>),
        rect: &Rect,
        colour: Colour,
        highlight: Option<u64>,
    ) {
        let name = text::name(id, index);
        let (stroke, stroke_width) = stroke(rect.width.min(rect.height), highlight == Some(index));
        self.add(html! {
            g data-index=(index) {
                title { (name) }
                path d=(rect.path()) fill=(colour.hex())
                    stroke=(stroke) stroke-width=(stroke_width) {}
                (label(&name, rect))
            }
        });
    }

    /// Returns the SVG document: the drawing, which is `height` pixels high, above its caption.
    pub fn finish(self, height: f64, description: &str) -> String {
        let caption: Vec<_> = self
            .caption_sentences
            .iter()
            .flat_map(|sentence| text::wrap(sentence, self.width / FONT_SIZE))
            .collect();
        let baseline = |line: usize| height + LINE_HEIGHT * line as f64 + FONT_SIZE + 1.0;
        let (width, height) = (self.width, (height + LINE_HEIGHT * caption.len() as f64).ceil());
        let document = html! {
            svg xmlns="http://www.w3.org/2000/svg" viewBox={ "0 0 " (width) " " (height) }
                width=(width) height=(height) role="img" aria-label=(description)
                color=(INK) fill="currentColor" stroke-linejoin="round"
                font-family="system-ui, Helvetica, Arial, sans-serif" font-size=(FONT_SIZE) {
                "\n" (PreEscaped(&self.body))
                @for (line, words) in caption.iter().enumerate() {
                    text x=(width / 2.0) y=(Px(baseline(line))) text-anchor="middle" { (words) } "\n"
                }
            }
            "\n"
        };
        document.into_string()
    }
}

/// Returns the colour and width of an outline. Small shapes get a thinner outline, so that it does
/// not cover them.
pub fn stroke(least_side: f64, highlighted: bool) -> (&'static str, Px) {
    if highlighted { (ACCENT, Px(3.0)) } else { (DARK, Px((least_side / 24.0).clamp(0.1, 0.7))) }
}

/// Returns the font size at which `name` fits on a line of this length and height, or `None` if
/// that size is too small to read.
pub fn label_size(name: &str, length: f64, height: f64) -> Option<f64> {
    let size =
        ((length - 4.0) / text::width_in_ems(name)).min(height / 1.15).min(*LABEL_SIZES.end());
    LABEL_SIZES.contains(&size).then_some(size.floor())
}

/// A label with `name`, centred on the origin of `transform`.
pub fn label_at(name: &str, size: f64, transform: &str) -> Markup {
    html! {
        text transform=(transform) y=(Px(size * 0.35)) font-size=(size) text-anchor="middle"
            fill=(DARK) { (name) }
    }
}

/// A label with `words` in the middle of `rect`, rotated by 90° if `turned`.
pub fn label_in(rect: &Rect, words: &str, size: f64, turned: bool) -> Markup {
    let (x, y) = (Px(rect.x + rect.width / 2.0), Px(rect.y + rect.height / 2.0));
    let turn = if turned { " rotate(-90)" } else { "" };
    label_at(words, size, &format!("translate({x} {y}){turn}"))
}

/// A label with all of `name` in `rect`, or no label if the name fits in neither direction.
fn label(name: &str, rect: &Rect) -> Markup {
    if let Some(size) = label_size(name, rect.width, rect.height) {
        label_in(rect, name, size, false)
    } else if let Some(size) = label_size(name, rect.height, rect.width) {
        label_in(rect, name, size, true)
    } else {
        Markup::default()
    }
}
