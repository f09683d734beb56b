//! Places the items of a batch together, in an order of the packer's choice.

use std::collections::HashSet;
use std::ops::ControlFlow;

use packline_api::{ItemRequest, ItemView};
use packline_core::packing;

use super::{PackingSession, PlacedItem};
use crate::{Accepted, Mode, RequestRefusal};

/// If the packer refuses an item, a later item of the batch with the same id is tried on its own,
/// after the rest. All such items together get this much [work](packing::Packer::work_done), which
/// is about 0.3 s.
const MAX_WORK_FOR_REPEATED_IDS: u64 = 100_000_000;

impl PackingSession {
    /// Answers each request. A retry or an invalid item gets the same answer as outside a batch.
    pub(crate) fn reorder(
        &mut self,
        requests: &[&ItemRequest],
        closed: bool,
        must_stop: &dyn Fn() -> bool,
    ) -> Option<Vec<Result<Accepted<ItemView>, RequestRefusal>>> {
        let items_allowed =
            if closed { 0 } else { self.max_items.saturating_sub(self.items().len()) };
        let mut ids = HashSet::new();
        let new_items = requests.iter().enumerate().filter_map(|(position, request)| {
            let item = self.settings.item(request).ok()?;
            let is_new = |id| self.placed.index_of(id).is_none() && ids.insert(id);
            request.id.as_deref().is_none_or(is_new).then_some((position, item))
        });
        let (positions, items): (Vec<usize>, Vec<_>) = new_items.take(items_allowed).unzip();

        let on_progress =
            |_| if must_stop() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
        let plan = self.packer.plan_reorder(&items, on_progress)?;
        let stats: Vec<_> = plan.stats_after_each().collect();
        let reordered;
        (self.packer, reordered) = plan.into_parts();
        let mut answers: Vec<_> = requests.iter().map(|_| None).collect();
        for (&position, result) in positions.iter().zip(reordered.results()) {
            let explain = |refusal| Err(self.settings.explain_refusal(requests[position], refusal));
            answers[position] = result.err().map(explain);
        }
        for ((index, placement), stats) in reordered.placed().zip(stats) {
            let position = positions[index];
            let placed =
                PlacedItem { id: requests[position].id.clone(), item: items[index], placement };
            let value = self.settings.item_view(self.items().len() as u64, &placed);
            self.record(placed, Some(stats));
            answers[position] = Some(Ok(Accepted { value, is_new: true }));
        }
        let work_limit = self.packer.work_done() + MAX_WORK_FOR_REPEATED_IDS;
        let answer_singly = |(answer, request): (Option<_>, &&ItemRequest)| {
            let is_placed = |id| self.placed.index_of(id).is_some();
            let needs_search =
                request.id.as_deref().is_some_and(|id| ids.contains(id) && !is_placed(id));
            answer.unwrap_or_else(|| match needs_search && self.packer.work_done() > work_limit {
                true => Err(self.settings.explain_refusal(request, packing::Refusal::OutOfWork)),
                false => self.place(request, Mode::Apply, closed),
            })
        };
        Some(answers.into_iter().zip(requests).map(answer_singly).collect())
    }
}
