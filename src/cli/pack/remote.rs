//! Packing in a session on a server, in batches.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::ids::{Comparison, Ids};
use super::{Listed, Origin, Outcome, Placer, Results};
use crate::cli::Failure;
use crate::cli::client::{self, Cause, Client, Problem};
use crate::cli::console::count;
use crate::exact::Decimal;
use crate::session::PackingSettings;
use crate::wire::{
    GuaranteeView, ItemRequest, ItemView, Kind, PackingStats, Page, Rotate, SessionRequest,
};

const BATCH_ITEMS: usize = 1_000;
/// The most that a server takes in one batch.
const REORDERED_ITEMS: usize = 10_000;

pub struct Remote {
    client: Client,
    path: String,
    settings: Settings,
    axes: usize,
    ids: Ids,
    batch: Batch,
    /// For each item of the batch, where it is in the file and its id there.
    origins: Vec<(Origin, Option<Arc<str>>)>,
    already_placed: u64,
}

#[derive(Deserialize)]
struct Settings {
    kind: Kind,
    container: Vec<Decimal>,
    max_height: Option<Decimal>,
    resolution: Option<Decimal>,
    rotate: Option<Rotate>,
    max_weight: Option<Decimal>,
}

impl Settings {
    /// The session's container and grids. Its algorithm and other rules do not matter to a client.
    fn grids(&self) -> Result<PackingSettings, Failure> {
        let &Self { kind, max_height, resolution, max_weight, .. } = self;
        let (kind, container) = (Some(kind), self.container.clone());
        let grids = SessionRequest {
            kind,
            container,
            max_height,
            resolution,
            max_weight,
            ..SessionRequest::default()
        };
        PackingSettings::new(&grids).map_err(Failure::failed)
    }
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
    /// With a `request`, the session is created, or checked to have those settings.
    pub fn open(
        client: Client,
        session: &str,
        request: Option<&SessionRequest>,
        (id_prefix, file_name): (Option<String>, &str),
    ) -> Result<Self, Failure> {
        let path = format!("/v1/sessions/{session}");
        let settings: Settings = match request {
            Some(request) => client.post("/v1/sessions", request),
            None => client.get(&path),
        }
        .map_err(explain)?;
        if settings.kind == Kind::Mesh {
            let kind = settings.kind.name();
            return Err(Failure::usage(format!(
                "session {session:?} is a {kind}, which takes no items: name another"
            )));
        }
        let PackingSettings { model, lengths, weights, .. } = settings.grids()?;
        let rotate = settings.rotate.unwrap_or(Rotate::None);
        let mut ids = Ids::new(id_prefix, file_name, Comparison { lengths, weights, rotate });
        let mut cursor = Some(String::new());
        while let Some(after) = cursor {
            let page: Page<ItemView> =
                client.get(&format!("{path}/items?limit={BATCH_ITEMS}{after}")).map_err(explain)?;
            page.data.into_iter().for_each(|item| ids.note(item));
            cursor = page.next.map(|next| format!("&after={next}"));
        }
        Ok(Self {
            client,
            path,
            settings,
            axes: model.container.axes(),
            ids,
            batch: Batch::default(),
            origins: Vec::new(),
            already_placed: 0,
        })
    }

    fn add_to_batch(&mut self, origin: Origin, item: &ItemRequest) {
        self.batch.items.push(ItemRequest { id: Some(self.ids.next(item)), ..item.clone() });
        self.origins.push((origin, item.id.clone()));
    }
}

fn explain(client::Error { cause, message }: client::Error) -> Failure {
    match cause {
        Cause::Unavailable => {
            Failure::failed(format!("{message}; run this again, and nothing is placed twice"))
        }
        Cause::Refused(404) => {
            Failure::failed(format!("{message} (with --container, a missing session is created)"))
        }
        Cause::Refused(409 | 422) => Failure::Usage(message),
        Cause::Refused(_) | Cause::WrongServer => Failure::Failed(message),
    }
}

impl Placer for Remote {
    fn axes(&self) -> usize {
        self.axes
    }

    fn limits_weight(&self) -> bool {
        self.settings.max_weight.is_some()
    }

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
        let answers: Answers =
            self.client.post(&format!("{}/items/batch", self.path), &batch).map_err(explain)?;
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
                    results.placed(&ItemView { id, ..item })?;
                }
                // The row is not at fault, and every later row would get the same answer.
                Some(Answer { status, problem: Some(Problem { code, detail }), .. })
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
        let Totals { stats, guarantee } = self.client.get(&self.path).map_err(explain)?;
        let mut session = format!("holds {}", count(stats.items, "item"));
        if self.already_placed > 0 {
            let before = self.already_placed;
            session +=
                &format!("; it had {before} of these already (--id-prefix sends them as new)");
        }
        Ok(Outcome {
            kind: self.settings.kind,
            stats,
            guarantee,
            notes: vec![("session", session)],
        })
    }
}
