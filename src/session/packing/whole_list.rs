//! Places the items of a batch together, in an order of the packer's choice.

use std::collections::HashSet;
use std::ops::ControlFlow;

use super::{PackingSession, PlacedItem};
use crate::session::{Accepted, Mode, Refusal};
use crate::wire::{ItemRequest, ItemView};

impl PackingSession {
    /// Answers each request. Retries and refusals get the answers that they would get alone.
    pub(in crate::session) fn reorder(
        &mut self,
        requests: &[&ItemRequest],
        closed: bool,
        must_stop: &dyn Fn() -> bool,
    ) -> Option<Vec<Result<Accepted<ItemView>, Refusal>>> {
        let room = if closed { 0 } else { self.max_items.saturating_sub(self.items().len()) };
        let mut ids = HashSet::new();
        let new = requests.iter().enumerate().filter_map(|(position, request)| {
            let item = self.settings.item(request).ok()?;
            let is_new = |id| self.placed.index_of(id).is_none() && ids.insert(id);
            request.id.as_deref().is_none_or(is_new).then_some((position, item))
        });
        let (positions, items): (Vec<usize>, Vec<_>) = new.take(room).unzip();

        // The plan is recorded item by item, so that the history has its points.
        let on_progress =
            &mut |_| if must_stop() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
        let (_, reordered) = self.packer.plan_reorder(&items, on_progress)?;
        let mut answers: Vec<_> = requests.iter().map(|_| None).collect();
        for (&position, result) in positions.iter().zip(reordered.results()) {
            let explained =
                |refusal| Err(self.settings.explain_refusal(requests[position], refusal));
            answers[position] = result.err().map(explained);
        }
        for (index, placement) in reordered.placed() {
            let position = positions[index];
            let placed =
                PlacedItem { id: requests[position].id.clone(), item: items[index], placement };
            let value = self.settings.item_view(self.items().len() as u64, &placed);
            if self.packer.apply(&placed.item, &placement).is_ok() {
                self.record(placed);
                answers[position] = Some(Ok(Accepted { value, is_new: true }));
            }
        }
        let alone = |(answer, request): (Option<_>, &&ItemRequest)| {
            answer.unwrap_or_else(|| self.place(request, Mode::Apply, closed))
        };
        Some(answers.into_iter().zip(requests).map(alone).collect())
    }
}
