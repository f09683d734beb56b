//! The offcuts of a bin, in the user's units.

use packline_api::PieceView;
use packline_api::exact::{Decimal, Grid, Rounding};
use packline_core::packing::{Offcut, Placement, Sides};

use super::cuts::check_item_count;
use super::{PackingSettings, StockIndex};
use crate::numbers::{steps, wrong_length_error};
use crate::{Cause, RequestRefusal};

impl PackingSettings {
    /// Converts the least size of an offcut, which the request gives as `field`. If it gives none,
    /// each side must be a tenth of the container's shortest side.
    pub fn min_offcut(
        &self,
        field: &str,
        given: Option<&[Decimal]>,
    ) -> Result<Sides, RequestRefusal> {
        let container = self.model.container;
        let axes = container.axes();
        let side_count_error = || {
            wrong_length_error(field, given.unwrap_or_default(), format!("{axes}, as an item has"))
        };
        if axes > 2 {
            let complaint = "has no meaning for boxes: only bars, sheets and rolls have offcuts";
            return Err(Cause::Invalid.of_field(field, complaint));
        }
        let grid = Grid { rounding: Rounding::Up, ..self.lengths };
        let sides = match given {
            Some(given) => {
                given.iter().map(|&side| steps(field, side, grid)).collect::<Result<_, _>>()?
            }
            None => vec![container.bounded_sides().iter().min().map_or(0, |side| side / 10); axes],
        };
        Sides::new(&sides).filter(|sides| sides.len() == axes).ok_or_else(side_count_error)
    }

    /// Refuses to list the offcuts of a bin with this many items, if they cannot be listed.
    pub fn check_offcuts(&self, bin: u64, items: u64) -> Result<(), RequestRefusal> {
        if self.model.container.axes() > 2 {
            let detail = "the session packs boxes: only bars, sheets and rolls have offcuts";
            return Err(Cause::WrongKind.with_detail(detail));
        }
        check_item_count("offcuts", bin, items)
    }

    /// The offcuts of a bin with these placements that are at least `min`, the largest first. The
    /// bin must have passed [`check_offcuts`](Self::check_offcuts).
    pub fn offcuts(
        &self,
        stock: Option<StockIndex>,
        placements: impl Iterator<Item = Placement>,
        min: Sides,
    ) -> Vec<PieceView> {
        let offcuts = self.model.offcuts(stock, placements, min).unwrap_or_default();
        offcuts
            .iter()
            .map(|Offcut { position, size, .. }| self.piece_view(position, size))
            .collect()
    }
}
