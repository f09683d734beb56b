//! Places the items of a batch together, in an order of the packer's choice, or only tries a batch out.

use std::collections::HashSet;
use std::ops::ControlFlow;

use packline_api::{ItemRequest, ItemView};
use packline_core::packing::{self, Item, Packer, Reordered, Stats};

use super::{PackingSession, PlacedItem};
use crate::{Accepted, Mode, RequestRefusal};

/// If the packer refuses an item, a later item of the batch with the same id is tried on its own,
/// after the rest. All such items together get this much [work](packing::Packer::work_done), which
/// is about 0.3 s.
const MAX_WORK_FOR_REPEATED_IDS: u64 = 100_000_000;
/// The most work for a list that is placed in its own order and in one go. It is about 10 s, as for
/// a reorder.
pub const MAX_WORK_IN_ORDER: u64 = 3_000_000_000;
/// Only this many refusals of one batch list the items in the way, since each searches a bin.
const MAX_REFUSALS_WITH_ITEMS: usize = 100;

/// A new item, and the position of its request in the batch.
type NewItem = (usize, Item);

struct Plan {
    /// The packer that has carried out the plan.
    packer: Packer,
    reordered: Reordered,
    stats_after_each: Vec<Stats>,
}

impl Plan {
    fn new(packer: &Packer, items: &[NewItem], must_stop: &dyn Fn() -> bool) -> Option<Self> {
        let items: Vec<_> = items.iter().map(|&(_, item)| item).collect();
        let on_progress =
            |_| if must_stop() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
        let plan = packer.plan_reorder(&items, on_progress)?;
        let stats_after_each = plan.stats_after_each().collect();
        let (packer, reordered) = plan.into_parts();
        Some(Self { packer, reordered, stats_after_each })
    }

    fn refusals(&self, items: &[NewItem]) -> impl Iterator<Item = (NewItem, packing::Refusal)> {
        let results = items.iter().zip(self.reordered.results());
        results.filter_map(|(&item, result)| Some((item, result.err()?)))
    }
}

type Answers = Vec<Result<Accepted<ItemView>, RequestRefusal>>;

impl PackingSession {
    /// Answers a batch from a copy of the session, so that each item allows for the earlier ones.
    pub(crate) fn dry_run(
        &self,
        requests: &[&ItemRequest],
        (reorder, closed): (bool, bool),
        must_stop: &dyn Fn() -> bool,
    ) -> Option<Answers> {
        let mut copy = self.clone();
        let mut answers = if reorder {
            copy.reorder(requests, closed, must_stop)?
        } else {
            let work_limit = copy.packer.work_done() + MAX_WORK_IN_ORDER;
            let answer = |request: &&ItemRequest| match copy.packer.work_done() > work_limit {
                _ if must_stop() => None,
                true => {
                    Some(Err(self.settings.explain_refusal(request, packing::Refusal::OutOfWork)))
                }
                false => Some(copy.place(request, Mode::Apply, closed)),
            };
            requests.iter().map(answer).collect::<Option<_>>()?
        };
        answers.iter_mut().flatten().for_each(|accepted| accepted.is_new = false);
        Some(answers)
    }

    /// Answers each request. A retry or an invalid item gets the same answer as outside a batch.
    pub(crate) fn reorder(
        &mut self,
        requests: &[&ItemRequest],
        closed: bool,
        must_stop: &dyn Fn() -> bool,
    ) -> Option<Answers> {
        // The items that are not planned are answered one by one.
        let items_allowed = match closed || self.may_close_too_large_a_bin() {
            true => 0,
            false => self.max_items.saturating_sub(self.items().len()),
        };
        let mut ids = HashSet::new();
        let new_items = requests.iter().enumerate().filter_map(|(position, request)| {
            let item = self.settings.item(request).ok()?;
            let is_new = |id| self.present_item(id).is_none() && ids.insert(id);
            request.id.as_deref().is_none_or(is_new).then_some((position, item))
        });
        let mut items: Vec<NewItem> = new_items.take(items_allowed).collect();

        let needs_dynamic = |&(position, _): &NewItem| requests[position].needs_dynamic_packer();
        let (mut refusals, mut dynamic_plan) = (Vec::new(), None);
        if !self.is_dynamic()
            && items.iter().any(needs_dynamic)
            && let Ok(packer) = self.dynamic_packer()
        {
            let plan = Plan::new(packer, &items, must_stop)?;
            if plan.reordered.placed().any(|(index, _)| needs_dynamic(&items[index])) {
                self.turn_dynamic();
                dynamic_plan = Some(plan);
            } else {
                // Refused items must not turn the session dynamic, so the others are planned again.
                refusals.extend(plan.refusals(&items).filter(|(item, _)| needs_dynamic(item)));
                items.retain(|item| !needs_dynamic(item));
            }
        }
        let plan = dynamic_plan.or_else(|| Plan::new(&self.packer, &items, must_stop))?;
        refusals.extend(plan.refusals(&items));
        self.packer = plan.packer;

        let mut answers: Vec<_> = requests.iter().map(|_| None).collect();
        for ((index, placement), stats) in plan.reordered.placed().zip(plan.stats_after_each) {
            let (position, item) = items[index];
            let value =
                self.record(PlacedItem::new(requests[position], item, placement), Some(stats));
            answers[position] = Some(Ok(Accepted { value, is_new: true }));
        }
        for (count, ((position, item), refusal)) in refusals.into_iter().enumerate() {
            answers[position] = Some(Err(match count < MAX_REFUSALS_WITH_ITEMS {
                true => self.explain_refusal(requests[position], &item, refusal),
                false => self.settings.explain_refusal(requests[position], refusal),
            }));
        }
        let work_limit = self.packer.work_done() + MAX_WORK_FOR_REPEATED_IDS;
        let answer_singly = |(answer, request): (Option<_>, &&ItemRequest)| {
            let is_placed = |id| self.present_item(id).is_some();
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
