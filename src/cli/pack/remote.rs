//! Places items in a session on a server, in batches.

use std::sync::Arc;

use packline_api::{BatchResult, BinQuery, ItemQuery, ItemRequest, ItemView, Kind, ProblemCode};
use packline_client::SessionClient;
use packline_lists::{ListedItem, Origin, Placer, Rejection, Results, RetryIds, Totals};

use crate::cli::Failure;
use crate::cli::console::count;

const BATCH_ITEMS: usize = 1_000;
/// The most items that a server accepts in one batch.
const MAX_REORDERED_BATCH_ITEMS: usize = 10_000;

pub struct RemotePlacer {
    session: SessionClient,
    session_id: String,
    kind: Kind,
    ids: RetryIds,
    batch: Vec<ItemRequest>,
    /// For each item of the batch, its origin in the file and the id that it has there.
    origins: Vec<(Origin, Option<Arc<str>>)>,
    already_placed: u64,
}

impl RemotePlacer {
    /// Reads the session's items first, so that none is placed twice.
    pub fn open(
        session: SessionClient,
        session_id: String,
        kind: Kind,
        mut ids: RetryIds,
    ) -> Result<Self, Failure> {
        for item in session.items(&ItemQuery::default()) {
            ids.add_earlier_item(item.map_err(with_pack_advice)?.into_inner());
        }
        Ok(Self {
            session,
            session_id,
            kind,
            ids,
            batch: Vec::new(),
            origins: Vec::new(),
            already_placed: 0,
        })
    }

    /// The summary's line about the session.
    pub fn describe_session(&self, totals: &Totals) -> String {
        let contents = format!("{} holds {}", self.session_id, count(totals.stats.items, "item"));
        match self.already_placed {
            0 => contents,
            repeats => format!(
                "{contents}; it had {repeats} of these already (--id-prefix sends them as new)"
            ),
        }
    }

    fn add_to_batch(&mut self, origin: Origin, item: &ItemRequest) {
        self.batch.push(ItemRequest { id: Some(self.ids.id_for(item)), ..item.clone() });
        self.origins.push((origin, item.id.clone()));
    }

    /// Sends the items of the current batch, and passes their answers on to `results`.
    fn send_batch(&mut self, reorder: bool, results: &mut Results<Failure>) -> Result<(), Failure> {
        let (batch, origins) = (std::mem::take(&mut self.batch), std::mem::take(&mut self.origins));
        if batch.is_empty() {
            return Ok(());
        }
        let answers = if reorder {
            self.session.place_items_reordered(&batch)
        } else {
            self.session.place_items(&batch)
        };
        let mut answers = answers.map_err(with_pack_advice)?.into_iter();
        let mut answered: Vec<_> = origins.into_iter().map(|sent| (sent, answers.next())).collect();
        if reorder {
            // Placed items come first, in the order of placing, because a refusal may end the run.
            let item_index =
                |answer: &Option<BatchResult>| Some(answer.as_ref()?.item.as_ref()?.index);
            answered.sort_by_key(|(_, answer)| item_index(answer).unwrap_or(u64::MAX));
        }
        for ((origin, id), answer) in answered {
            let line = origin.line;
            match answer {
                Some(BatchResult { status, item: Some(item), .. }) => {
                    self.already_placed += u64::from(status == 200);
                    results.placed(origin, &ItemView { id, ..item })?;
                }
                // The row is not at fault, and every later row would get the same answer.
                Some(BatchResult { status, problem: Some(problem), .. })
                    if status >= 500
                        || problem.code == ProblemCode::SessionClosed
                        || problem.code == ProblemCode::LimitReached =>
                {
                    return Err(Failure::failed(format!(
                        "stopped at line {line}: {}",
                        problem.detail
                    )));
                }
                Some(BatchResult { problem: Some(problem), .. }) => {
                    results.rejected(origin, Rejection::RefusedByServer(problem.detail))
                }
                _ => {
                    return Err(Failure::failed(format!(
                        "the server gave no answer for line {line}"
                    )));
                }
            }
        }
        Ok(())
    }
}

/// Converts a failed request, and adds what a user of `pack` can do about it.
pub fn with_pack_advice(error: packline_client::Error) -> Failure {
    let error = packline_remote::Error::from(error);
    match error.refusal_status() {
        _ if error.is_transient() => {
            Failure::failed(format!("{error}; run this again, and nothing is placed twice"))
        }
        Some(404) => {
            Failure::failed(format!("{error} (with --container, a missing session is created)"))
        }
        Some(409 | 422) => Failure::usage(error),
        _ => Failure::failed(error),
    }
}

impl Placer<Failure> for RemotePlacer {
    fn place(
        &mut self,
        origin: Origin,
        item: &ItemRequest,
        results: &mut Results<Failure>,
    ) -> Result<(), Failure> {
        self.add_to_batch(origin, item);
        if self.origins.len() < BATCH_ITEMS { Ok(()) } else { self.flush(results) }
    }

    /// A long list is spread over several batches round-robin, so that each has the same mix of
    /// sizes.
    fn reorder(
        &mut self,
        list: &[ListedItem],
        results: &mut Results<Failure>,
    ) -> Result<(), Failure> {
        let batch_count = list.len().div_ceil(MAX_REORDERED_BATCH_ITEMS);
        results.observer.search_started(list.len());
        for batch_number in 0..batch_count {
            results.observer.search_progress(batch_number as f32 / batch_count as f32);
            for item in list.iter().skip(batch_number).step_by(batch_count) {
                self.add_to_batch(item.origin, &item.request());
            }
            self.send_batch(true, results)?;
        }
        Ok(())
    }

    fn flush(&mut self, results: &mut Results<Failure>) -> Result<(), Failure> {
        self.send_batch(false, results)
    }

    fn totals(&self) -> Result<Totals, Failure> {
        let view = self.session.get().map_err(with_pack_advice)?.into_inner();
        let (id, guarantee) = (view.id, view.guarantee);
        let stats = view.stats.packing().cloned();
        let stats =
            stats.ok_or_else(|| Failure::failed(format!("session {id:?} does not pack items")))?;
        let mut stock_of_bins = Vec::new();
        if stats.cost.is_some() {
            for bin in self.session.bins(&BinQuery::default()) {
                let bin = bin.map_err(with_pack_advice)?.into_inner();
                stock_of_bins.extend(bin.stock.filter(|_| bin.items > 0));
            }
        }
        Ok(Totals { kind: self.kind, stats, guarantee, stock_of_bins })
    }
}
