//! Packing in a session on a server, in batches.

use std::sync::Arc;

use packline_api::{GuaranteeView, ItemRequest, ItemView, Kind, PackingStats};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::ids::Ids;
use super::server::explain;
use super::{Listed, Origin, Outcome, Placer, Results};
use crate::cli::Failure;
use crate::cli::client::{Client, Problem};
use crate::cli::console::count;

const BATCH_ITEMS: usize = 1_000;
/// The most that a server takes in one batch.
const REORDERED_ITEMS: usize = 10_000;

pub struct Remote {
    client: Client,
    session: String,
    kind: Kind,
    ids: Ids,
    batch: Batch,
    /// For each item of the batch, where it is in the file and its id there.
    origins: Vec<(Origin, Option<Arc<str>>)>,
    already_placed: u64,
}

#[derive(Deserialize)]
struct Bin {
    stock: Option<Arc<str>>,
}

#[derive(Deserialize)]
struct Totals {
    stats: PackingStats,
    guarantee: Option<GuaranteeView>,
}

#[derive(Default, Serialize)]
struct Batch {
    items: Vec<ItemRequest>,
    /// Left out when false, so that a server that does not know it can be asked.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    reorder: bool,
}

#[derive(Deserialize)]
struct Answers {
    results: Vec<Answer>,
}

#[derive(Deserialize)]
struct Answer {
    status: u16,
    item: Option<ItemView>,
    problem: Option<Problem>,
}

impl Remote {
    /// Reads the session's items first, so that none is placed twice.
    pub fn open(
        client: Client,
        session: String,
        kind: Kind,
        mut ids: Ids,
    ) -> Result<Self, Failure> {
        for_each(&client, &session, "items", |item: ItemView| ids.note(item))?;
        let (batch, origins) = Default::default();
        Ok(Self { client, session, kind, ids, batch, origins, already_placed: 0 })
    }

    fn add_to_batch(&mut self, origin: Origin, item: &ItemRequest) {
        self.batch.items.push(ItemRequest { id: Some(self.ids.next(item)), ..item.clone() });
        self.origins.push((origin, item.id.clone()));
    }
}

/// Goes through all pages of one of a session's lists.
fn for_each<T: DeserializeOwned>(
    client: &Client,
    session: &str,
    list: &str,
    take: impl FnMut(T),
) -> Result<(), Failure> {
    client.for_each(&format!("/v1/sessions/{session}/{list}"), &[], take).map_err(explain)
}

impl Placer for Remote {
    fn place(
        &mut self,
        origin: Origin,
        item: &ItemRequest,
        results: &mut Results,
    ) -> Result<(), Failure> {
        self.add_to_batch(origin, item);
        if self.origins.len() < BATCH_ITEMS { Ok(()) } else { self.flush(results) }
    }

    /// A long list is dealt out to its batches in turn, so that each has the same mix of sizes.
    fn reorder(&mut self, list: &[Listed], results: &mut Results) -> Result<(), Failure> {
        let batches = list.len().div_ceil(REORDERED_ITEMS);
        let mut progress = results.search_progress(list.len());
        for first in 0..batches {
            progress(first as f32 / batches as f32);
            for (origin, item) in list.iter().skip(first).step_by(batches) {
                self.add_to_batch(*origin, item);
            }
            self.batch.reorder = true;
            self.flush(results)?;
        }
        Ok(())
    }

    fn flush(&mut self, results: &mut Results) -> Result<(), Failure> {
        let (batch, origins) = (std::mem::take(&mut self.batch), std::mem::take(&mut self.origins));
        if origins.is_empty() {
            return Ok(());
        }
        let path = format!("/v1/sessions/{}/items/batch", self.session);
        let answers: Answers = self.client.post(&path, &batch).map_err(explain)?;
        let mut answers = answers.results.into_iter();
        let mut answered: Vec<_> = origins.into_iter().map(|sent| (sent, answers.next())).collect();
        if batch.reorder {
            // The placed items in the order of placing, and then the refusals, which may end the run.
            let index = |answer: &Option<Answer>| Some(answer.as_ref()?.item.as_ref()?.index);
            answered.sort_by_key(|(_, answer)| index(answer).unwrap_or(u64::MAX));
        }
        for ((origin, id), answer) in answered {
            match answer {
                Some(Answer { status, item: Some(item), .. }) => {
                    self.already_placed += u64::from(status == 200);
                    results.placed(origin, &ItemView { id, ..item })?;
                }
                // The row is not at fault, and every later row would get the same answer.
                Some(Answer { status, problem: Some(Problem { code, detail, .. }), .. })
                    if status >= 500
                        || matches!(code.as_str(), "session-closed" | "limit-reached") =>
                {
                    return Err(Failure::failed(format!(
                        "stopped at line {}: {detail}",
                        origin.line
                    )));
                }
                Some(Answer { problem: Some(problem), .. }) => {
                    results.refused(origin, &problem.detail)
                }
                _ => {
                    return Err(Failure::failed(format!(
                        "the server gave no answer for line {}",
                        origin.line
                    )));
                }
            }
        }
        Ok(())
    }

    fn finish(&mut self) -> Result<Outcome, Failure> {
        let path = format!("/v1/sessions/{}", self.session);
        let Totals { stats, guarantee } = self.client.get(&path).map_err(explain)?;
        let mut stock = Vec::new();
        if stats.cost.is_some() {
            for_each(&self.client, &self.session, "bins", |bin: Bin| stock.extend(bin.stock))?;
        }
        let mut session = format!("{} holds {}", self.session, count(stats.items, "item"));
        if self.already_placed > 0 {
            let before = self.already_placed;
            session +=
                &format!("; it had {before} of these already (--id-prefix sends them as new)");
        }
        Ok(Outcome {
            kind: self.kind,
            stock,
            pictures: None,
            stats,
            guarantee,
            notes: vec![("session", session)],
        })
    }
}
