//! When there are too many items to draw, the smallest are shown as a coarse grid of grey cells. A
//! fuller cell is darker.

use std::ops::Range;

use maud::html;

use super::canvas::{Canvas, Rect};
use super::text::Px;

const TONES: u8 = 6;

/// Keeps the `limit` largest of `things`, preferring later entries on a tie, and returns the
/// others.
pub fn split_off_smallest<T: Copy>(
    things: &mut Vec<T>,
    limit: usize,
    size: impl Fn(T) -> f64,
) -> Vec<T> {
    if things.len() <= limit {
        return Vec::new();
    }
    things.reverse();
    things.sort_by(|&a, &b| size(b).total_cmp(&size(a)));
    things.split_off(limit)
}

/// Returns the cells that an interval reaches into, on an axis of `count` cells. The interval is
/// given in shares of the axis.
pub fn cells([start, end]: [f64; 2], count: usize) -> Range<usize> {
    let scale = count as f64;
    (start * scale) as usize..((end * scale).ceil() as usize).min(count)
}

/// How much of each cell of a grid is covered, from 0 to 1.
pub struct Shade {
    columns: usize,
    rows: usize,
    cover: Vec<f64>,
}

impl Shade {
    pub fn new(columns: usize, rows: usize) -> Self {
        Self { columns, rows, cover: vec![0.0; columns * rows] }
    }

    /// Covers the area between these shares of the width and of the height, at this density.
    pub fn add(&mut self, across: [f64; 2], down: [f64; 2], density: f64) {
        let overlap = |[start, end]: [f64; 2], cell: usize, count: usize| {
            let (cell, count) = (cell as f64, count as f64);
            ((end * count).min(cell + 1.0) - (start * count).max(cell)).max(0.0)
        };
        for row in cells(down, self.rows) {
            let row_coverage = density * overlap(down, row, self.rows);
            for column in cells(across, self.columns) {
                self.cover[row * self.columns + column] +=
                    row_coverage * overlap(across, column, self.columns);
            }
        }
    }

    /// The coverage of each cell, row by row.
    pub fn cover(&self) -> &[f64] {
        &self.cover
    }

    /// Draws one path for each tone, with equal neighbours in a row joined.
    pub fn draw(&self, canvas: &mut Canvas, frame: &Rect) {
        let tone = |cover: &f64| (cover.min(1.0) * f64::from(TONES) - 1e-9).ceil() as usize;
        let mut paths = vec![String::new(); usize::from(TONES) + 1];
        for (row, cells) in self.cover.chunks(self.columns).enumerate() {
            let down = [row, row + 1].map(|edge| edge as f64 / self.rows as f64);
            let mut column = 0;
            for run in cells.chunk_by(|a, b| tone(a) == tone(b)) {
                let across = [column, column + run.len()].map(|e| e as f64 / self.columns as f64);
                paths[tone(&run[0])] += &frame.part(across, down).path();
                column += run.len();
            }
        }
        for (tone, path) in paths.iter().enumerate().skip(1).filter(|(_, path)| !path.is_empty()) {
            let opacity = Px(0.7 * tone as f64 / f64::from(TONES));
            canvas.add(
                html! { path d=(path) fill-opacity=(opacity) shape-rendering="crispEdges" {} },
            );
        }
    }
}
