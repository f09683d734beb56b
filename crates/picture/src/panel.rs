//! The rectangle on a canvas that shows a sheet, or one stretch of a roll.

use std::ops::Range;

use packline_core::packing::Piece;

use super::canvas::{Rect, shares};

pub struct Panel {
    pub frame: Rect,
    /// The bin's side along x.
    pub width: u64,
    /// The part of y that is shown.
    pub stretch: Range<u64>,
}

impl Panel {
    /// Whether any of the piece is in the panel. A piece with no length is where it begins.
    pub fn shows(&self, piece: &Piece) -> bool {
        let (start, length) = (piece.position[1], piece.size[1].max(1));
        start < self.stretch.end && start.saturating_add(length) > self.stretch.start
    }

    /// The shares of the frame that a piece covers, across and down.
    pub fn spans(&self, piece: &Piece) -> [[f64; 2]; 2] {
        let Range { start, end } = self.stretch;
        [(0, 0, self.width), (1, start, end - start)].map(|(axis, origin, whole)| {
            let (from, to) =
                (piece.position[axis], piece.position[axis].saturating_add(piece.size[axis]));
            shares(from.saturating_sub(origin), to.saturating_sub(origin), whole)
        })
    }

    /// The part of the frame that a piece covers.
    pub fn rect(&self, piece: &Piece) -> Rect {
        let [across, down] = self.spans(piece);
        self.frame.part(across, down)
    }
}
