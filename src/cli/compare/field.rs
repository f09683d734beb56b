//! The algorithms that compete, each with a packer for each material.

use std::time::{Duration, Instant};

use packline_api::{ItemRequest, SessionRequest};
use packline_core::packing::{Algorithm, Packer};
use packline_formats::Row;
use packline_session::{PackingSettings, RequestRefusal};

use super::score::Score;
use crate::cli::Failure;
use crate::cli::list::List;
use crate::cli::source::Source;

pub struct Candidate {
    pub settings: PackingSettings,
    pub packer: Packer,
    pub time: Duration,
    pub refused: u64,
}

/// The candidates for each material of the list. One with no stock has none.
#[derive(Default)]
pub struct Field {
    pub candidates: Vec<Vec<Candidate>>,
    /// Why the other algorithms do not run.
    pub left_out: Vec<String>,
}

impl Field {
    pub fn prepare(&mut self, material: usize, list: &List) -> Result<(), Failure> {
        while self.candidates.len() <= material {
            let mut suited = Vec::new();
            if let Some(settings) = list.settings_for(self.candidates.len())? {
                (suited, self.left_out) = candidates(&settings)?;
            }
            self.candidates.push(suited);
        }
        Ok(())
    }

    /// The best comes first.
    pub fn scores(&self) -> Vec<Score> {
        let algorithms = self.candidates.iter().map(Vec::len).max().unwrap_or(0);
        let score = |at: usize| {
            Score::of(
                &self.candidates.iter().filter_map(|suited| suited.get(at)).collect::<Vec<_>>(),
            )
        };
        let mut scores: Vec<_> = (0..algorithms).map(score).collect();
        let used = |score: &Score| score.stats.used.to_float();
        scores.sort_by(|a, b| a.refused.cmp(&b.refused).then(used(a).total_cmp(&used(b))));
        scores
    }
}

/// The algorithms that can honour the request, and the reasons why others cannot. The default always can.
fn candidates(request: &SessionRequest) -> Result<(Vec<Candidate>, Vec<String>), Failure> {
    let common = SessionRequest { p: None, classes: None, ..request.clone() };
    let default = PackingSettings::new(&common).map_err(Failure::usage)?;
    let container = default.model.container;
    let (mut candidates, mut left_out) = (Vec::new(), Vec::new());
    for &algorithm in Algorithm::ALL.iter().filter(|algorithm| algorithm.suits(&container)) {
        let plain =
            SessionRequest { algorithm: Some(algorithm.name().to_owned()), ..common.clone() };
        if let Err(refusal) = PackingSettings::new(&plain) {
            left_out.push(refusal.detail);
            continue;
        }
        let p = request.p.filter(|_| algorithm.uses_p(&container));
        let classes = request.classes.filter(|_| algorithm.uses_classes());
        candidates
            .push(Candidate::new(&SessionRequest { p, classes, ..plain }).map_err(Failure::usage)?);
    }
    Ok((candidates, left_out))
}

/// Gives a row to every candidate, and reports it if any refuses.
pub fn offer(row: &Row, candidates: &mut [Candidate], source: &mut Source) {
    let refusals: Vec<_> =
        candidates.iter_mut().filter_map(|candidate| candidate.place(row)).collect();
    if let Some(refusal) = refusals.first() {
        source.reject(row.line, refusal);
    }
}

impl Candidate {
    fn new(request: &SessionRequest) -> Result<Self, RequestRefusal> {
        let settings = PackingSettings::new(request)?;
        Ok(Self { packer: settings.packer()?, settings, time: Duration::ZERO, refused: 0 })
    }

    /// Places a row's items until one is refused. The rest are equal, so they count as refused too.
    fn place(&mut self, row: &Row) -> Option<RequestRefusal> {
        let mut left = row.quantity;
        // A row's permission to rotate need not be used, and the classic algorithms cannot use it.
        let rotate =
            row.item.rotate.filter(|_| self.settings.model.algorithm == Algorithm::Adaptive);
        let placed =
            self.settings.item(&ItemRequest { rotate, ..row.item.clone() }).and_then(|item| {
                let began = Instant::now();
                let placed =
                    (0..row.quantity).try_for_each(|_| self.packer.place(&item).map(|_| left -= 1));
                self.time += began.elapsed();
                placed.map_err(|refusal| self.settings.explain_refusal(&row.item, refusal))
            });
        self.refused += left;
        placed.err()
    }
}
