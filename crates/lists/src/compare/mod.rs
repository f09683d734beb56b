//! Runs every algorithm that suits a list on the same rows. Each row goes to all the algorithms
//! before the next is read, since a pipe can be read only once.

mod candidate;
mod score;

use packline_api::SessionRequest;
use packline_core::packing::Algorithm;
use packline_formats::Row;
use packline_session::PackingSettings;

use self::candidate::Candidate;
use crate::error::{ListError, Rejection};
use crate::list::List;
use crate::supply::material_name;
pub use score::Score;

pub struct Comparison {
    /// For each material, a candidate for each algorithm. A material that no stock matches has none.
    candidates: Vec<Vec<Candidate>>,
    /// For each algorithm that cannot honour the settings, the reason.
    pub excluded: Vec<String>,
}

impl Comparison {
    pub fn new(list: &List) -> Result<Self, ListError> {
        let mut comparison = Self { candidates: Vec::new(), excluded: Vec::new() };
        comparison.add_materials(1, list)?;
        Ok(comparison)
    }

    pub fn material_count(&self) -> usize {
        self.candidates.len()
    }

    /// Creates the candidates for each new material among the list's first `count`.
    fn add_materials(&mut self, count: usize, list: &List) -> Result<(), ListError> {
        for position in self.candidates.len()..count {
            let mut candidates = Vec::new();
            if let Some(settings) = list.supply.settings_for(list.reader.materials(), position)? {
                (candidates, self.excluded) =
                    candidates_and_exclusions(&settings, list.reader.has_groups())?;
            }
            self.candidates.push(candidates);
        }
        Ok(())
    }

    /// Gives a row's items to every algorithm. If any rejects them, returns the first rejection.
    pub fn add_row(&mut self, row: &Row, list: &List) -> Result<Option<Rejection>, ListError> {
        self.add_materials(row.material + 1, list)?;
        let candidates = &mut self.candidates[row.material];
        if candidates.is_empty() {
            return Ok(Some(Rejection::NoStock(material_name(
                list.reader.materials(),
                row.material,
            ))));
        }
        let refusals: Vec<_> =
            candidates.iter_mut().filter_map(|candidate| candidate.place(row).err()).collect();
        Ok(refusals.into_iter().next().map(Rejection::from))
    }

    /// The score of each algorithm, with the best first.
    pub fn scores(&self) -> Vec<Score> {
        let algorithm_count = self.candidates.iter().map(Vec::len).max().unwrap_or(0);
        let score_of = |algorithm: usize| {
            let by_material =
                self.candidates.iter().filter_map(|candidates| candidates.get(algorithm));
            Score::new(&by_material.collect::<Vec<_>>())
        };
        let mut scores: Vec<_> = (0..algorithm_count).map(score_of).collect();
        let used = |score: &Score| score.stats.used.to_float();
        scores.sort_by(|a, b| a.refused.cmp(&b.refused).then(used(a).total_cmp(&used(b))));
        scores
    }
}

/// Returns the algorithms that can honour the request, and the reasons why the others cannot. It is
/// an error if the request's own algorithm cannot honour it.
fn candidates_and_exclusions(
    request: &SessionRequest,
    expects_groups: bool,
) -> Result<(Vec<Candidate>, Vec<String>), ListError> {
    let common = SessionRequest { p: None, classes: None, ..request.clone() };
    let container = PackingSettings::new(&common)?.model.container;
    let (mut candidates, mut excluded) = (Vec::new(), Vec::new());
    for &algorithm in Algorithm::ALL.iter().filter(|algorithm| algorithm.suits(&container)) {
        let untuned =
            SessionRequest { algorithm: Some(algorithm.name().to_owned()), ..common.clone() };
        if let Err(refusal) = PackingSettings::new(&untuned) {
            excluded.push(refusal.detail);
            continue;
        }
        if expects_groups && algorithm != Algorithm::Adaptive {
            excluded.push(format!("group is not honoured by {algorithm}"));
            continue;
        }
        let p = request.p.filter(|_| algorithm.uses_p(&container));
        let classes = request.classes.filter(|_| algorithm.uses_classes());
        candidates.push(Candidate::new(&SessionRequest { p, classes, ..untuned }, expects_groups)?);
    }
    Ok((candidates, excluded))
}
