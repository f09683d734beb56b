//! A bin of three dimensions, or a strip, in projection.

use std::array;
use std::hash::{DefaultHasher, Hash, Hasher};

use maud::{Markup, html};

use super::canvas::{self, Canvas, FONT_SIZE, LINE_HEIGHT, shares};
use super::palette::{CUT, Colour};
use super::projection::{AXES, Block, Camera, painting_order};
use super::shade::cells;
use super::text::{self, Px};
use super::{Item, View};

/// The brightness of the faces across x, y and z.
const LIGHT: [f64; 3] = [0.74, 0.88, 1.0];
/// A strip shows about this many of its highest boxes. More boxes would be too thin to see.
const STRIP_BOXES: usize = 80;
/// Boxes that are too many to draw are shown as a height map, with this many cells along each side.
const HEIGHT_MAP_CELLS: usize = 16;
/// The most boxes that are masked out of others. It bounds the size of a picture whose boxes hide
/// each other in very many cycles.
const MAX_MASKED_BOXES: usize = 4000;

/// Draws a 3D bin, and returns the height of the drawing in pixels.
pub fn draw(canvas: &mut Canvas, sides: [u64; 3], items: &[Item], view: &View) -> f64 {
    if items.iter().any(|item| item.is_fragile) {
        canvas.add_caption("Crossed: nothing may go on top.".to_owned());
    }
    Scene::new(canvas, sides, 0, sides[2] as f64).draw(canvas, items.iter().collect(), view)
}

/// Draws the top of a strip with this base.
pub fn strip(base: [u64; 2], items: &[Item], view: &View) -> String {
    let mut canvas = view.canvas();
    let mut shown: Vec<_> = items.iter().collect();
    let count = text::count(shown.len() as u64, "item");
    let floor = lowest_height_shown(&shown, view.highlight);
    let total = shown.len();
    shown.retain(|item| item.end(2) > floor);
    if shown.len() < total {
        let lower = text::count((total - shown.len()) as u64, "item");
        canvas.add_caption(format!("Not shown: {lower} below {}.", view.length(floor)));
    }

    // A strip's height often stands for time, so it need not be drawn in proportion to the base.
    let top = shown.iter().map(|item| item.end(2)).max().unwrap_or(0);
    let (height, longest) = ((top - floor) as f64, base[0].max(base[1]) as f64);
    let drawn_height = if top == 0 { 0.0 } else { height.clamp(0.1 * longest, 1.5 * longest) };
    if drawn_height != height {
        canvas.add_caption("The height is not to scale.".to_owned());
    }
    let scene = Scene::new(&canvas, [base[0], base[1], top - floor], floor, drawn_height);
    let height = scene.draw(&mut canvas, shown, view);
    canvas.finish(height, &format!("A strip of {} with {count}", view.sides(&base)))
}

fn lowest_height_shown(items: &[&Item], highlight: Option<u64>) -> u64 {
    let mut starts: Vec<_> = items.iter().map(|item| item.position[2]).collect();
    let Some(lower) = starts.len().checked_sub(STRIP_BOXES) else { return 0 };
    let floor = *starts.select_nth_unstable(lower).1;
    let highlighted = items.iter().find(|item| highlight == Some(item.index));
    highlighted.map_or(floor, |item| floor.min(item.position[2]))
}

/// The part of the container that is drawn.
struct Scene {
    /// The sides of the drawn part, in grid steps.
    sides: [u64; 3],
    /// The height at which the drawn part begins.
    floor: u64,
    /// The drawn part, in pixels.
    room: Block,
    camera: Camera,
}

impl Scene {
    /// Fits the drawn part into a square. Its height is drawn as if it were `drawn_height` steps.
    fn new(canvas: &Canvas, sides: [u64; 3], floor: u64, drawn_height: f64) -> Self {
        let [x, y, z] = [sides[0].max(1) as f64, sides[1].max(1) as f64, drawn_height];
        let (left, right) = (x * -AXES[0][0], y * AXES[1][0]);
        let (up, down) = (z * -AXES[2][1], x * AXES[0][1] + y * AXES[1][1]);
        let scale = (canvas.width - 2.0 * LINE_HEIGHT) / (left + right).max(up + down);
        let origin = [(canvas.width + (left - right) * scale) / 2.0, 2.0 + up * scale];
        let room = Block { low: [0.0; 3], high: [x, y, z].map(|side| side * scale) };
        Self { sides, floor, room, camera: Camera { origin } }
    }

    /// Returns where an item starts and ends along `axis`, as shares of the drawn part.
    fn span(&self, item: &Item, axis: usize) -> [f64; 2] {
        let floor = if axis == 2 { self.floor } else { 0 };
        let [start, end] = [item.position[axis], item.end(axis)].map(|at| at.saturating_sub(floor));
        shares(start, end, self.sides[axis]).map(|share| share.min(1.0))
    }

    fn block(&self, spans: [[f64; 2]; 3]) -> Block {
        let corner = |end: usize| array::from_fn(|axis| spans[axis][end] * self.room.high[axis]);
        Block { low: corner(0), high: corner(1) }
    }

    /// Draws the container and the items, and returns the height of the drawing in pixels.
    fn draw<'a>(&self, canvas: &mut Canvas, mut items: Vec<&'a Item<'a>>, view: &View) -> f64 {
        self.draw_room(canvas, view);
        let volume = |item: &Item| item.size.iter().map(|&side| side as f64).product();
        // The limit is halved because a box takes three shapes, where a rectangle takes one.
        let smallest = view.split_off_smallest(&mut items, canvas.item_limit() / 2, volume);
        self.draw_height_map(canvas, &smallest);
        canvas.note_shaded(smallest.len() as u64, "item");

        let to_block = |item: &&Item| self.block(array::from_fn(|axis| self.span(item, axis)));
        let blocks: Vec<_> = items.iter().map(to_block).collect();
        let order = painting_order(&blocks);
        let mut masks_left = MAX_MASKED_BOXES;
        if order.iter().map(|step| step.hidden_by.len()).sum::<usize>() > masks_left {
            canvas.add_caption(
                "Too many boxes interlock: some are drawn over nearer ones.".to_owned(),
            );
        }
        for mut step in order {
            step.hidden_by.truncate(masks_left);
            masks_left -= step.hidden_by.len();
            let mask = self.mask(canvas, step.hidden_by.iter().map(|&front| &blocks[front]));
            canvas.add(self.item_markup(
                items[step.block],
                &blocks[step.block],
                mask,
                view.highlight,
            ));
        }
        if let Some(at) = items.iter().position(|item| view.highlight == Some(item.index)) {
            canvas.add(self.highlight_overlay(items[at], &blocks[at]));
        }
        self.camera.point([self.room.high[0], self.room.high[1], 0.0])[1] + LINE_HEIGHT
    }

    /// Draws the floor and the two far walls, with their lengths.
    fn draw_room(&self, canvas: &mut Canvas, view: &View) {
        for axis in 0..3 {
            let mut wall = self.room;
            wall.high[axis] = 0.0;
            canvas.draw_container(&self.camera.polygon(&wall.face(axis)));
        }
        let [x, y, z] = self.room.high;
        let top = view.length(self.floor.saturating_add(self.sides[2]));
        let height = match self.floor {
            0 => top,
            floor => format!("{} to {top}", view.length(floor)),
        };
        let slope = |axis: usize| (AXES[axis][1] / AXES[axis][0]).atan().to_degrees();
        let lengths = [
            ([x / 2.0, y, 0.0], slope(0), FONT_SIZE + 3.0, view.length(self.sides[0])),
            ([x, y / 2.0, 0.0], slope(1), FONT_SIZE + 3.0, view.length(self.sides[1])),
            ([x, 0.0, z / 2.0], -90.0, -5.0, height),
        ];
        for (middle, angle, offset, words) in lengths.iter().take(if z > 0.0 { 3 } else { 2 }) {
            let [x, y] = self.camera.point(*middle).map(Px);
            let transform = format!("translate({x} {y}) rotate({})", Px(*angle));
            canvas.add(html! {
                text transform=(transform) y=(offset) text-anchor="middle" { (words) }
            });
        }
    }

    /// Draws a grey column over each cell of the floor, as high as the highest of `items` there.
    fn draw_height_map(&self, canvas: &mut Canvas, items: &[&Item]) {
        let mut tops = [[0.0_f64; HEIGHT_MAP_CELLS]; HEIGHT_MAP_CELLS];
        for item in items {
            let top = self.span(item, 2)[1];
            for row in &mut tops[cells(self.span(item, 0), HEIGHT_MAP_CELLS)] {
                for cell in &mut row[cells(self.span(item, 1), HEIGHT_MAP_CELLS)] {
                    *cell = cell.max(top);
                }
            }
        }
        let cell_span = |at: usize| [at, at + 1].map(|edge| edge as f64 / HEIGHT_MAP_CELLS as f64);
        for (x, row) in tops.iter().enumerate() {
            for (y, &top) in row.iter().enumerate().filter(|(_, top)| **top > 0.0) {
                let column = self.block([cell_span(x), cell_span(y), [0.0, top]]);
                canvas.add(self.faces(&column, Colour::MUTED));
            }
        }
    }

    /// Defines an SVG mask that leaves out these blocks, and returns its URL. Returns `None` if
    /// there are no blocks.
    fn mask<'b>(
        &self,
        canvas: &mut Canvas,
        blocks: impl Iterator<Item = &'b Block>,
    ) -> Option<String> {
        let holes: String = blocks.map(|block| self.camera.polygon(&block.outline())).collect();
        if holes.is_empty() {
            return None;
        }
        // The id comes from the content, because a page may inline several pictures.
        let mut hasher = DefaultHasher::new();
        holes.hash(&mut hasher);
        let id = format!("mask-{:x}", hasher.finish());
        canvas.add(html! {
            mask id=(id) { rect width="100%" height="100%" fill="#fff" {} path d=(holes) fill="#000" {} }
        });
        Some(format!("url(#{id})"))
    }

    fn faces(&self, block: &Block, colour: Colour) -> Markup {
        html! {
            @for (axis, light) in LIGHT.into_iter().enumerate() {
                path d=(self.camera.polygon(&block.face(axis))) fill=(colour.hex_lit_by(light)) {}
            }
        }
    }

    fn item_markup(
        &self,
        item: &Item,
        block: &Block,
        mask: Option<String>,
        highlight: Option<u64>,
    ) -> Markup {
        let name = text::name(item.id, item.index);
        let least_side = block.side(0).min(block.side(1)).min(block.side(2));
        let (stroke, stroke_width) = canvas::stroke(least_side.max(5.0), false);
        html! {
            g data-index=(item.index) mask=[mask] {
                title { (name) }
                g stroke=(stroke) stroke-width=(stroke_width) {
                    (self.faces(block, item.colour(highlight)))
                    @if item.is_fragile { (self.cross(block)) }
                }
                (self.label(&name, block))
            }
        }
    }

    /// The diagonals of a block's top.
    fn cross(&self, &Block { low, high }: &Block) -> Markup {
        let corners = [(low, low), (high, high), (low, high), (high, low)];
        let [a, b, c, d] = corners.map(|(x, y)| self.camera.point([x[0], y[1], high[2]]).map(Px));
        let path = [[a, b], [c, d]]
            .map(|[from, to]| format!("M{} {}L{} {}", from[0], from[1], to[0], to[1]));
        html! { path d=(path.concat()) stroke=(CUT) stroke-width="1.5" {} }
    }

    /// A translucent copy of the highlighted item, which is drawn over whatever hides it.
    fn highlight_overlay(&self, item: &Item, block: &Block) -> Markup {
        let (stroke, stroke_width) = canvas::stroke(0.0, true);
        html! {
            g fill-opacity="0.75" pointer-events="none" { (self.faces(block, item.colour(None))) }
            path d=(self.camera.polygon(&block.outline())) fill="none"
                stroke=(stroke) stroke-width=(stroke_width) {}
            (self.label(&text::name(item.id, item.index), block))
        }
    }

    /// A label with the name on the front face, as on a carton, or else on the top.
    fn label(&self, name: &str, block: &Block) -> Markup {
        let on_face = |facing: usize, down: usize, sign: f64| {
            let size = canvas::label_size(name, block.side(0), block.side(down))?;
            let mut middle: [f64; 3] = array::from_fn(|a| block.low[a] + block.side(a) / 2.0);
            middle[facing] = block.high[facing];
            let [x, y] = self.camera.point(middle).map(Px);
            let ([a, b], [c, d]) = (AXES[0].map(|v| -v), AXES[down].map(|v| sign * v + 0.0));
            Some(canvas::label_at(name, size, &format!("matrix({a} {b} {c} {d} {x} {y})")))
        };
        on_face(1, 2, -1.0).or_else(|| on_face(2, 1, 1.0)).unwrap_or_default()
    }
}
