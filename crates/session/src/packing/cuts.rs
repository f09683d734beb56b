//! The cuts of a bin, in the user's units.

use packline_api::{Axis, CutView, PieceView};
use packline_core::packing::{Cut, CuttingPlan, MAX_CUT_ITEMS, Placement};

use super::PackingSettings;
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

    /// Refuses to list the cuts of a bin with this many items, if they cannot be listed.
    pub fn check_cuts(&self, bin: u64, items: u64) -> Result<(), RequestRefusal> {
        if !self.model.rules.guillotine {
            return Err(Cause::WrongKind.with_detail(
                "the session's bins need not have edge-to-edge cuts: create one of 2D bins with guillotine true",
            ));
        }
        if items > MAX_CUT_ITEMS as u64 {
            return Err(Cause::LimitReached.with_detail(format!(
                "bin {bin} has {items} items, and cuts are listed for at most {MAX_CUT_ITEMS}"
            )));
        }
        Ok(())
    }

    /// The cuts that take apart a bin with these placements, in the order of cutting. The bin must
    /// have passed [`check_cuts`](Self::check_cuts).
    pub fn cuts(&self, placements: impl Iterator<Item = Placement>) -> Vec<CutView> {
        let cuts = self.cutting_plan(placements).into_iter().flat_map(|plan| plan.cuts);
        (1..).zip(cuts).map(|(number, cut)| self.cut_view(number, &cut)).collect()
    }
}
