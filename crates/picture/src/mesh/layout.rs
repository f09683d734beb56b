//! Where each processor is drawn. A 2D mesh is one grid. A 3D mesh has one grid for each z, called
//! a *layer*. A 1D mesh is folded into the rows of one grid.

use std::fmt::Write;

use maud::html;
use packline_core::scheduling::topology::{Region, Topology};

use crate::canvas::{Canvas, FONT_SIZE, LINE_HEIGHT, Rect};
use crate::text::{self, Px};

/// The distance between two layers that are side by side.
const LAYER_GAP: f64 = 14.0;
/// The room below a layer of a 3D mesh, where its z is written.
const LAYER_FOOTER: f64 = 28.0;
/// The least width of a layer, so that its z can be written under it.
const MIN_LAYER_WIDTH: f64 = 44.0;
/// The least side of a grid. A very thin grid would vanish if it were kept to scale.
const MIN_GRID_SIDE: f64 = 16.0;
/// If an axis wraps around, dashed lines are drawn this far outside the grid.
const RING_OFFSET: f64 = 3.0;

/// Where the processors are in the picture of one time.
pub trait Layout {
    /// The y coordinate just below the drawn processors.
    fn bottom(&self) -> f64;

    /// The rectangles that cover exactly the processors of these areas.
    fn parts(&self, areas: &[Region]) -> Vec<Rect>;

    /// Draws the idle processors with their labels, and says in the caption how to read them.
    fn draw(&self, canvas: &mut Canvas);
}

pub struct MeshLayout {
    topology: Topology,
    columns: u32,
    rows: u32,
    /// The width and height of a processor.
    pitch: [f64; 2],
    /// One grid for each z.
    layers: Vec<Rect>,
    /// How many layers are side by side.
    across: usize,
}

impl MeshLayout {
    pub fn new(topology: Topology, width: f64) -> Self {
        let [x, y, depth] = topology.size();
        let is_1d = topology.sides().len() == 1;
        let columns = if is_1d { x.isqrt().next_power_of_two().max(16).min(x) } else { x };
        let rows = if is_1d { x.div_ceil(columns) } else { y };
        let margin = number_width(if is_1d { x } else { y }) + 2.0 * RING_OFFSET;
        let room = width - margin - 2.0 * RING_OFFSET;

        // Choose the number of layers side by side that draws a processor largest, while the whole
        // mesh stays about within a square.
        let pitch_with = |across: u32| {
            let layer_width = (room + LAYER_GAP) / f64::from(across) - LAYER_GAP;
            (layer_width / f64::from(columns)).min(room / f64::from(depth.div_ceil(across) * rows))
        };
        let most_across = depth.min(((room + LAYER_GAP) / (MIN_LAYER_WIDTH + LAYER_GAP)) as u32);
        let across = (1..=most_across).max_by(|&a, &b| pitch_with(a).total_cmp(&pitch_with(b)));
        let across = across.unwrap_or(1);
        let pitch = [columns, rows].map(|side| {
            let pitch = pitch_with(across).max(MIN_GRID_SIDE / f64::from(side));
            // Whole pixels give sharp edges.
            if pitch >= 8.0 { pitch.floor() } else { pitch }
        });

        let (width, height) = (pitch[0] * f64::from(columns), pitch[1] * f64::from(rows));
        let step = width.max(MIN_LAYER_WIDTH) + LAYER_GAP;
        let left = (margin + (room + LAYER_GAP - step * f64::from(across)) / 2.0).round();
        let layer_at = |z: u32| Rect {
            x: left + step * f64::from(z % across),
            y: LINE_HEIGHT + RING_OFFSET + (height + LAYER_FOOTER) * f64::from(z / across),
            width,
            height,
        };
        let layers = (0..depth).map(layer_at).collect();
        Self { topology, columns, rows, pitch, layers, across: across as usize }
    }

    /// Adds the rectangles for a range of a 1D mesh: the end of its first row, its whole rows, and
    /// the start of its last row.
    fn fold(&self, mut start: u32, end: u32, parts: &mut Vec<Rect>) {
        while start < end {
            let (column, row) = (start % self.columns, start / self.columns);
            let width = (end - start).min(self.columns - column);
            let height = if width == self.columns { (end - start) / width } else { 1 };
            parts.push(self.cells([column, row, 0], [width, height]));
            start += width * height;
        }
    }

    fn cells(&self, [column, row, z]: [u32; 3], [width, height]: [u32; 2]) -> Rect {
        let (layer, [across, down]) = (&self.layers[z as usize], self.pitch);
        Rect {
            x: layer.x + f64::from(column) * across,
            y: layer.y + f64::from(row) * down,
            width: f64::from(width) * across,
            height: f64::from(height) * down,
        }
    }

    fn is_1d(&self) -> bool {
        self.topology.sides().len() == 1
    }

    fn is_3d(&self) -> bool {
        self.topology.sides().len() == 3
    }

    fn grid_lines(&self, part: &Rect) -> String {
        let inner_lines = |start: f64, length: f64, pitch: f64| {
            (1..(length / pitch).round() as u32).map(move |at| Px(start + f64::from(at) * pitch))
        };
        let mut lines = String::new();
        for x in inner_lines(part.x, part.width, self.pitch[0]) {
            let _ = write!(lines, "M{x} {}v{}", Px(part.y), Px(part.height));
        }
        for y in inner_lines(part.y, part.height, self.pitch[1]) {
            let _ = write!(lines, "M{} {y}h{}", Px(part.x), Px(part.width));
        }
        lines
    }

    /// Writes x above the first row of layers, y beside the first column, and z below each layer.
    fn write_coordinates(&self, canvas: &mut Canvas, z: usize, layer: &Rect) {
        let labelled_positions = |count: u32, pitch: f64, room: f64| {
            let every = ((room / pitch).ceil() as usize).next_power_of_two();
            (0..count).step_by(every).map(move |at| (at, (f64::from(at) + 0.5) * pitch))
        };
        if z < self.across {
            let room = number_width(self.columns - 1) + 6.0;
            for (x, offset) in labelled_positions(self.columns, self.pitch[0], room) {
                canvas.write([layer.x + offset, FONT_SIZE + 1.0], "middle", &x.to_string());
            }
        }
        if z.is_multiple_of(self.across) {
            let per_row = if self.is_1d() { self.columns } else { 1 };
            for (row, offset) in labelled_positions(self.rows, self.pitch[1], LINE_HEIGHT) {
                let at = [layer.x - 2.0 * RING_OFFSET, layer.y + offset + 4.0];
                canvas.write(at, "end", &(row * per_row).to_string());
            }
        }
        if self.is_3d() {
            let below = [layer.x + layer.width / 2.0, layer.bottom() + LINE_HEIGHT];
            canvas.write(below, "middle", &format!("z = {z}"));
        }
    }

    /// Draws dashed lines along the edges at which an axis wraps around.
    fn mark_rings(&self, canvas: &mut Canvas) {
        let rings: Vec<_> = (0..3).filter(|&axis| self.topology.is_ring(axis)).collect();
        let names: Vec<_> = rings.iter().map(|&axis| ["x", "y", "z"][axis]).collect();
        let subject = match names.split_last() {
            None => return,
            Some(_) if self.is_1d() => "The line is a ring".to_owned(),
            Some((only, [])) => format!("{only} is a ring"),
            Some((last, others)) => format!("{} and {last} are rings", others.join(", ")),
        };
        canvas.add_caption(format!("{subject}: jobs wrap around."));
        if self.is_1d() {
            return;
        }
        let mut edges = String::new();
        for layer in &self.layers {
            if self.topology.is_ring(0) {
                for x in [layer.x - RING_OFFSET, layer.right() + RING_OFFSET] {
                    let _ = write!(edges, "M{} {}v{}", Px(x), Px(layer.y), Px(layer.height));
                }
            }
            if self.topology.is_ring(1) {
                for y in [layer.y - RING_OFFSET, layer.bottom() + RING_OFFSET] {
                    let _ = write!(edges, "M{} {}h{}", Px(layer.x), Px(y), Px(layer.width));
                }
            }
        }
        canvas.add(html! { path d=(edges) stroke="currentColor" stroke-dasharray="3 3" {} });
    }
}

impl Layout for MeshLayout {
    fn bottom(&self) -> f64 {
        let foot = if self.is_3d() { LINE_HEIGHT + 6.0 } else { 6.0 };
        self.layers.last().map_or(0.0, Rect::bottom) + foot
    }

    fn parts(&self, areas: &[Region]) -> Vec<Rect> {
        let on_mesh = areas.iter().filter(|area| self.topology.contains(area));
        let mut parts = Vec::new();
        for area in on_mesh.flat_map(|area| self.topology.unwrapped(area)) {
            let ([x, y, z], [width, height, depth]) = (area.position, area.size);
            if self.is_1d() {
                self.fold(x, x + width, &mut parts);
            } else {
                parts.extend((z..z + depth).map(|z| self.cells([x, y, z], [width, height])));
            }
        }
        parts
    }

    fn draw(&self, canvas: &mut Canvas) {
        let whole = self.parts(&[Region { position: [0; 3], size: self.topology.size() }]);
        canvas.draw_container(&whole.iter().map(Rect::path).collect::<String>());
        if self.pitch.iter().all(|&pitch| pitch >= 5.0) {
            canvas.draw_grid_lines(
                &whole.iter().map(|part| self.grid_lines(part)).collect::<String>(),
            );
        }
        for (z, layer) in self.layers.iter().enumerate() {
            // A web page uses these rectangles to tell which processor is under the pointer.
            canvas.add(html! {
                rect data-layer=(z) data-columns=(self.columns) data-rows=(self.rows) fill="none"
                    x=(Px(layer.x)) y=(Px(layer.y)) width=(Px(layer.width))
                    height=(Px(layer.height)) {}
            });
            self.write_coordinates(canvas, z, layer);
        }
        if !self.is_1d() {
            canvas.add_caption("x runs across and y down.".to_owned());
        } else if self.rows > 1 {
            canvas.add_caption(format!("The line is folded into rows of {}.", self.columns));
        }
        self.mark_rings(canvas);
    }
}

fn number_width(number: u32) -> f64 {
    text::width_in_ems(&number.to_string()) * FONT_SIZE
}
