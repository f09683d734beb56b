//! The cuts of a bin, in the user's units.

use packline_api::{Axis, CutView, PieceView};
use packline_core::packing::{Cut, CuttingPlan, MAX_CUT_ITEMS, Placement};

use super::{PackingSession, PackingSettings};
use crate::{Cause, RequestRefusal};

impl PackingSettings {
    /// Plans the cuts of a bin with these placements. Returns `None` without the rule `guillotine`,
    /// or if there are too many items.
    pub fn cutting_plan(&self, placements: impl Iterator<Item = Placement>) -> Option<CuttingPlan> {
        self.model.cutting_plan(placements).ok()
    }

    fn cut_view(&self, number: u64, cut: &Cut) -> CutView {
        let (&Cut { piece, axis, at, width, stage, .. }, lengths) = (cut, self.lengths);
        let [from, to] = cut.ends().map(|end| lengths.numbers(&end));
        CutView {
            number,
            stage,
            piece: PieceView {
                position: lengths.numbers(&piece.position),
                size: lengths.numbers(&piece.size),
                _non_exhaustive: (),
            },
            axis: [Axis::X, Axis::Y][axis].into(),
            at: lengths.number(at),
            width: lengths.number(width),
            from,
            to,
            _non_exhaustive: (),
        }
    }
}

impl PackingSession {
    /// The cuts that take a bin apart as it is now, in the order of cutting.
    pub fn cuts(&self, bin: u64) -> Result<Vec<CutView>, RequestRefusal> {
        if !self.settings.model.rules.guillotine {
            return Err(Cause::WrongKind.with_detail(
                "the session's bins need not have edge-to-edge cuts: create one of 2D bins with guillotine true",
            ));
        }
        let indexes = self.items_in_bin(bin)?;
        let plan =
            self.settings.cutting_plan(indexes.iter().map(|&index| self.items().placement(index)));
        let plan = plan.ok_or_else(|| {
            Cause::LimitReached.with_detail(format!(
                "bin {bin} has {} items, and cuts are listed for at most {MAX_CUT_ITEMS}",
                indexes.len()
            ))
        })?;
        Ok((1..).zip(&plan.cuts).map(|(number, cut)| self.settings.cut_view(number, cut)).collect())
    }
}
