//! SVG pictures of bins, strips, rolls, meshes and schedules, drawn from plain data.
//!
//! A picture has no background, style sheet or script. Its text and lines are a grey that is
//! legible on light and dark pages, and a page that inlines it may override that grey with `color`.
//! A picture holds a bounded number of shapes whatever its input, and its caption says what was
//! left out.
//!
//! | What | Limit | Beyond it |
//! |---|---|---|
//! | items or jobs drawn one by one | 4 for each pixel of width, at most 3,000; half that in 3D | the smallest are drawn together in grey |
//! | boxes of a strip | the 80 that start highest, and lower ones that reach up to them | use `first` or `below` to look lower |
//! | rectangles of a mesh | 10,000 for jobs, and as many for outages | the smallest jobs are drawn together in grey; later outages are left out |
//! | named hosts | as many as fit in columns that are 1,200 pixels high | the rows have no names |
//! | height of a schedule | 1,200 pixels | all bars are made lower, and may lose their labels |
//! | owners in a legend | 20 | not listed |
//! | outages | 300 | left out |
//! | items the server reads | the latest 100,000 in view | left out |
//! | jobs the server reads | the first 65,536 in the time shown | left out |

#![allow(missing_docs, reason = "only the program uses this crate")]

mod bar;
mod canvas;
mod cutting;
mod mesh;
mod palette;
mod panel;
pub mod placed;
pub mod plan;
mod projection;
mod roll;
mod shade;
mod sheet;
mod solid;
#[cfg(test)]
mod tests;
mod text;
mod time;

use packline_api::exact::Decimal;
use packline_core::packing::{Cut, Piece};

use canvas::{Canvas, FONT_SIZE, Rect};
pub use mesh::{Booking, Mesh, mesh, schedule};
use palette::Colour;
use shade::Shade;
pub use solid::strip;
pub use time::Clock;

/// The default width of a picture in pixels.
pub const DEFAULT_WIDTH: u32 = 640;
/// The widths that a picture can have. Any other width is clamped to this range.
pub const WIDTHS: std::ops::RangeInclusive<u32> = 160..=1600;

/// A placed item, in grid steps. Axes that its container lacks are ignored.
#[derive(Debug, Clone, Copy)]
pub struct Item<'a> {
    /// The item's place in the order of arrival. It names an item that has no id.
    pub index: u64,
    /// A number that equal parts share. It picks the colour. Without it, the index picks the
    /// colour.
    pub part: Option<usize>,
    pub id: Option<&'a str>,
    pub position: [u64; 3],
    pub size: [u64; 3],
    /// Whether nothing may rest on the item.
    pub is_fragile: bool,
}

impl Item<'_> {
    fn colour(&self, highlight: Option<u64>) -> Colour {
        self.part.map_or_else(|| Colour::of(self.index, highlight), Colour::of_rank)
    }

    /// The item as a rectangle on a sheet.
    fn piece(&self) -> Piece {
        Piece::new([self.position[0], self.position[1]], [self.size[0], self.size[1]])
    }

    fn end(&self, axis: usize) -> u64 {
        self.position[axis].saturating_add(self.size[axis])
    }
}

/// The options for a picture of a bin or a strip.
#[derive(Debug, Clone, Copy)]
pub struct View {
    /// The length of one grid step in the user's units is ten to this power.
    pub exponent: i32,
    /// The width in pixels. A wider picture has room for more labels and more items.
    pub width: u32,
    /// The index of an item to highlight.
    pub highlight: Option<u64>,
    /// How many items the caller has left out. The caption says so.
    pub left_out: u64,
    /// A function that formats a length. If it is `None`, lengths are plain decimals.
    pub notation: Option<fn(Decimal) -> String>,
}

impl View {
    /// A view of all items at the default width, on a grid whose step is ten to the power
    /// `exponent`.
    pub fn new(exponent: i32) -> Self {
        Self { exponent, width: DEFAULT_WIDTH, highlight: None, left_out: 0, notation: None }
    }

    /// A canvas whose caption counts the items that the caller left out.
    fn canvas(&self) -> Canvas {
        let mut canvas = Canvas::new(self.width);
        if self.left_out > 0 {
            canvas.add_caption(format!(
                "{} left out of this view.",
                text::count(self.left_out, "item")
            ));
        }
        canvas
    }

    fn length(&self, steps: u64) -> String {
        match self.notation {
            Some(write) => write(Decimal::new(steps.into(), self.exponent)),
            None => text::decimal(steps, self.exponent),
        }
    }

    fn sides(&self, sides: &[u64]) -> String {
        sides.iter().map(|&side| self.length(side)).collect::<Vec<_>>().join(" × ")
    }

    /// Removes and returns the items that are not among the `limit` largest. The highlighted item
    /// always stays.
    fn split_off_smallest<'a>(
        &self,
        items: &mut Vec<&'a Item<'a>>,
        limit: usize,
        size: impl Fn(&Item) -> f64,
    ) -> Vec<&'a Item<'a>> {
        shade::split_off_smallest(items, limit, |item| {
            if self.highlight == Some(item.index) { f64::INFINITY } else { size(item) }
        })
    }

    /// Draws each item as a rectangle. `spans` returns the shares of the frame that an item covers,
    /// across and down. Only the `limit` largest are drawn one by one, and it returns the number of
    /// the others.
    fn draw_flat<'a>(
        &self,
        canvas: &mut Canvas,
        frame: &Rect,
        (mut items, limit): (Vec<&'a Item<'a>>, usize),
        mut shade: Shade,
        spans: impl Fn(&Item) -> [[f64; 2]; 2],
    ) -> u64 {
        // An item of a 1D bin may have a y side of 0, which must not make its area 0.
        let area = |item: &Item| item.size[0] as f64 * item.size[1].max(1) as f64;
        let smallest = self.split_off_smallest(&mut items, limit, area);
        for [across, down] in smallest.iter().map(|item| spans(item)) {
            shade.add(across, down, 1.0);
        }
        shade.draw(canvas, frame);

        // The highlighted item comes last, so that no neighbour covers its outline.
        items.sort_by_key(|item| self.highlight == Some(item.index));
        for item in items {
            let [across, down] = spans(item);
            let name = (item.index, item.id);
            canvas.draw_item(
                name,
                &frame.part(across, down),
                item.colour(self.highlight),
                self.highlight,
            );
        }
        smallest.len() as u64
    }
}

/// One bin and its contents, in grid steps.
#[derive(Default)]
pub struct Bin<'a> {
    /// The sides of the bin, or a roll's width and the length that is used.
    pub sides: Vec<u64>,
    pub is_roll: bool,
    pub trim: u64,
    /// The id of the bin's size, if there is a stock.
    pub stock: Option<&'a str>,
    pub items: Vec<Item<'a>>,
    /// The cuts, if the bin is a sheet or a roll for a saw.
    pub cuts: Option<Vec<Cut>>,
    /// The free pieces that are worth naming. Those of a bar have a y side of 0.
    pub offcuts: Vec<Piece>,
}

impl Bin<'_> {
    /// The id of the bin's stock, unless it only repeats the size.
    fn stock_label(&self) -> Option<&str> {
        let is_only_a_size = |id: &str| {
            id.chars().all(|c| c.is_ascii_digit() || "x.".contains(c)) && id.contains('x')
        };
        self.stock.filter(|id| !is_only_a_size(id))
    }

    /// Draws the bin as a bar, a sheet, a roll or a box.
    pub fn draw(&self, view: &View) -> String {
        let mut canvas = view.canvas();
        let height = match self.sides[..] {
            [] => bar::draw(&mut canvas, 1, &Bin::default(), view),
            [capacity] => bar::draw(&mut canvas, capacity, self, view),
            [width, length] if self.is_roll => roll::draw(&mut canvas, [width, length], self, view),
            [x, y] => sheet::draw(&mut canvas, [x, y], self, view),
            [x, y, z, ..] => solid::draw(&mut canvas, [x, y, z], &self.items, view),
        };
        if let Some(stock) = self.stock_label() {
            canvas.add_caption(format!(
                "Stock: {}",
                text::shortened(&text::xml_safe(stock), canvas.width / FONT_SIZE - 4.0)
            ));
        }
        if self.trim > 0 {
            canvas.add_caption(format!("Trim: {}", view.length(self.trim)));
        }
        let count = text::count(self.items.len() as u64, "item");
        let noun = if self.is_roll { "roll" } else { "bin" };
        canvas.finish(height, &format!("A {noun} of {} with {count}", view.sides(&self.sides)))
    }
}
