//! The cuts of a bin, in the user's units.

use packline_api::{Axis, CutView, PieceView};
use packline_core::packing::{Cut, CuttingPlan, MAX_CUT_ITEMS, Placement};

use super::PackingSettings;
use crate::{Cause, RequestRefusal};

/// Refuses to list the cuts or the offcuts of a bin that has too many items.
pub fn check_item_count(list: &str, bin: u64, items: u64) -> Result<(), RequestRefusal> {
    if items > MAX_CUT_ITEMS as u64 {
        return Err(Cause::LimitReached.with_detail(format!(
            "bin {bin} has {items} items, and {list} are listed for at most {MAX_CUT_ITEMS}"
        )));
    }
    Ok(())
}

impl PackingSettings {
    /// Plans the cuts of a bin with these placements. Returns `None` without the rule `guillotine`,
    /// or if there are too many items.
    pub fn cutting_plan(&self, placements: impl Iterator<Item = Placement>) -> Option<CuttingPlan> {
        self.model.cutting_plan(placements).ok()
    }

    pub(super) fn piece_view(&self, position: &[u64], size: &[u64]) -> PieceView {
        let [position, size] = [position, size].map(|steps| self.lengths.numbers(steps));
        PieceView { position, size, _non_exhaustive: () }
    }

    fn cut_view(&self, number: u64, cut: &Cut) -> CutView {
        let (&Cut { piece, axis, at, width, stage, .. }, lengths) = (cut, self.lengths);
        let [from, to] = cut.ends().map(|end| lengths.numbers(&end));
        CutView {
            number,
            stage,
            piece: self.piece_view(&piece.position, &piece.size),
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
                "the session's bins need not have edge-to-edge cuts: create one of 2D bins, or a roll, with guillotine true",
            ));
        }
        check_item_count("cuts", bin, items)
    }

    /// The cuts that take apart a bin with these placements, in the order of cutting. The bin must
    /// have passed [`check_cuts`](Self::check_cuts).
    pub fn cuts(&self, placements: impl Iterator<Item = Placement>) -> Vec<CutView> {
        let cuts = self.cutting_plan(placements).into_iter().flat_map(|plan| plan.cuts);
        (1..).zip(cuts).map(|(number, cut)| self.cut_view(number, &cut)).collect()
    }
}
