//! The SVG document, and the shapes that the flat pictures share.

use maud::{Markup, PreEscaped, html};

use super::WIDTHS;
use super::palette::{ACCENT, Colour, DARK, INK};
use super::text::{self, Px};

/// The font size of axes and captions.
pub const FONT: f64 = 11.0;
/// The height of a line of them.
pub const LINE: f64 = 16.0;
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

    /// The part between these shares of the width, and these of the height counted from the top.
    pub fn part(&self, [left, right]: [f64; 2], [top, bottom]: [f64; 2]) -> Self {
        let [left, right, top, bottom] = [left, right, top, bottom].map(|s| s.clamp(0.0, 1.0));
        Self {
            x: self.x + left * self.width,
            y: self.y + top * self.height,
            width: (right - left).max(0.0) * self.width,
            height: (bottom - top).max(0.0) * self.height,
        }
    }

    /// Whether the two overlap or are less than a pixel apart.
    pub fn touches(&self, other: &Self) -> bool {
        self.x.max(other.x) < self.right().min(other.right()) + 1.0
            && self.y.max(other.y) < self.bottom().min(other.bottom()) + 1.0
    }

    /// Its outline as path data.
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
    notes: Vec<String>,
}

impl Canvas {
    pub fn new(width: u32) -> Self {
        let width = width.clamp(*WIDTHS.start(), *WIDTHS.end()).into();
        Self { width, body: String::new(), notes: Vec::new() }
    }

    /// How many items are drawn one by one. More could not be told apart at this width.
    pub fn item_limit(&self) -> usize {
        (self.width as usize * 4).min(3000)
    }

    pub fn add(&mut self, markup: Markup) {
        self.body.push_str(&markup.0);
        self.body.push('\n');
    }

    /// Adds a sentence to the caption.
    pub fn note(&mut self, sentence: String) {
        self.notes.push(sentence);
    }

    /// Says that this many of the smallest things were not drawn one by one, if any were not.
    pub fn note_shaded(&mut self, count: u64, noun: &str) {
        if count > 0 {
            self.note(format!(
                "In grey, not one by one: the smallest {}.",
                text::count(count, noun)
            ));
        }
    }

    /// Draws the empty container.
    pub fn room(&mut self, outline: &str) {
        self.add(html! {
            path d=(outline) fill-opacity="0.1" stroke="currentColor" stroke-opacity="0.55" {}
        });
    }

    /// Draws faint lines.
    pub fn rule(&mut self, lines: &str) {
        self.add(
            html! { path d=(lines) fill="none" stroke="currentColor" stroke-opacity="0.22" {} },
        );
    }

    /// Text in the margin; `anchor` is `start`, `middle` or `end`.
    pub fn write(&mut self, [x, y]: [f64; 2], anchor: &str, words: &str) {
        self.add(html! { text x=(Px(x)) y=(Px(y)) text-anchor=(anchor) { (words) } });
    }

    /// An item that covers `rect`, labelled if its name fits.
    pub fn tile(&mut self, index: u64, id: Option<&str>, rect: &Rect, highlight: Option<u64>) {
        let name = text::name(id, index);
        let (stroke, stroke_width) = stroke(rect.width.min(rect.height), highlight == Some(index));
        self.add(html! {
            g data-index=(index) {
                title { (name) }
                path d=(rect.path()) fill=(Colour::of(index, highlight).hex())
                    stroke=(stroke) stroke-width=(stroke_width) {}
                (label(&name, rect))
            }
        });
    }

    /// The document: what was drawn, `height` pixels of it, above its caption.
    pub fn finish(self, height: f64, description: &str) -> String {
        let caption: Vec<_> =
            self.notes.iter().flat_map(|note| text::wrap(note, self.width / FONT)).collect();
        let baseline = |line: usize| height + LINE * line as f64 + FONT + 1.0;
        let (width, height) = (self.width, (height + LINE * caption.len() as f64).ceil());
        let document = html! {
            svg xmlns="http://www.w3.org/2000/svg" viewBox={ "0 0 " (width) " " (height) }
                width=(width) height=(height) role="img" aria-label=(description)
                color=(INK) fill="currentColor" stroke-linejoin="round"
                font-family="system-ui, Helvetica, Arial, sans-serif" font-size=(FONT) {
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

/// The colour and width of an outline. It is thinner on small shapes, which it would otherwise cover.
pub fn stroke(least_side: f64, highlighted: bool) -> (&'static str, Px) {
    if highlighted { (ACCENT, Px(3.0)) } else { (DARK, Px((least_side / 24.0).clamp(0.1, 0.7))) }
}

/// The font size at which `name` fits on a line of this length and height, if a legible one does.
pub fn label_size(name: &str, length: f64, height: f64) -> Option<f64> {
    let size = ((length - 4.0) / text::ems(name)).min(height / 1.15).min(*LABEL_SIZES.end());
    LABEL_SIZES.contains(&size).then_some(size.floor())
}

/// `name`, centred on the origin of `transform`.
pub fn label_at(name: &str, size: f64, transform: &str) -> Markup {
    html! {
        text transform=(transform) y=(Px(size * 0.35)) font-size=(size) text-anchor="middle"
            fill=(DARK) { (name) }
    }
}

/// `words` in the middle of `rect`, on their side if `turned`.
pub fn label_in(rect: &Rect, words: &str, size: f64, turned: bool) -> Markup {
    let (x, y) = (Px(rect.x + rect.width / 2.0), Px(rect.y + rect.height / 2.0));
    let turn = if turned { " rotate(-90)" } else { "" };
    label_at(words, size, &format!("translate({x} {y}){turn}"))
}

/// The whole of `name` in `rect`, or nothing if it fits neither way.
fn label(name: &str, rect: &Rect) -> Markup {
    if let Some(size) = label_size(name, rect.width, rect.height) {
        label_in(rect, name, size, false)
    } else if let Some(size) = label_size(name, rect.height, rect.width) {
        label_in(rect, name, size, true)
    } else {
        Markup::default()
    }
}
