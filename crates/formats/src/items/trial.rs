//! Tries the remedies of a doubt on the file, so that only those that work are offered.

use packline_api::exact::Decimal;

use super::held::HeldFile;
use super::{ItemReader, MAX_ROWS_AHEAD, Row};
use crate::remedy::join;
use crate::{ColumnChoice, Offer, Problem, Purpose, ReadError, ReadOptions, Remedy, quoted};

/// How many times one file is read again, for all its doubts together.
const MAX_TRIALS: usize = 48;
const MAX_OFFERS: usize = 8;
/// A remedy may lead to a further doubt. It is then offered together with that doubt's remedies, in
/// at most this many ways.
const MAX_OFFERS_PER_REMEDY: usize = 2;

pub struct Trials {
    file: HeldFile,
    trials_left: usize,
    /// The offers for each list of remedies so far, since many rows may raise the same doubt.
    known: Vec<(Vec<Remedy>, Vec<Offer>)>,
}

/// Remedies that are being tried together, and the options that they give.
#[derive(Clone)]
struct Attempt {
    remedies: Vec<Remedy>,
    options: ReadOptions,
    /// The line of the bad row that the remedies must make readable, if the doubt is about one.
    bad_line: Option<u64>,
}

impl Trials {
    pub fn new(file: HeldFile) -> Self {
        Self { file, trials_left: MAX_TRIALS, known: Vec::new() }
    }

    /// If the error is a doubt, adds its offers. If it stops the reading, also adds the preview.
    pub fn complete(&mut self, mut error: ReadError, options: &ReadOptions) -> ReadError {
        self.add_offers(&mut error, options);
        if let ReadError::Fatal { problem: Problem::Doubt(question), .. } = &mut error {
            question.preview = self.file.preview(options);
            // Where no reading follows from the options, the likeliest guess is shown.
            if let Some(offer) = question.offers.first().filter(|_| !question.preview.has_roles()) {
                question.preview = self.file.preview(&offer.applied_to(options));
            }
        }
        error
    }

    pub fn add_offers(&mut self, error: &mut ReadError, options: &ReadOptions) {
        let (question, bad_line) = match error {
            ReadError::Row { line, problem: Problem::Doubt(question) } => (question, Some(*line)),
            ReadError::Fatal { problem: Problem::Doubt(question), .. } => (question, None),
            _ => return,
        };
        let remedies = question.doubt.remedies();
        if let Some((_, offers)) = self.known.iter().find(|(known, _)| *known == remedies) {
            question.offers = offers.clone();
        } else if self.trials_left > 0 && !remedies.is_empty() {
            let attempt = Attempt { remedies: Vec::new(), options: options.clone(), bad_line };
            question.offers = self.search(&attempt, &remedies, MAX_OFFERS);
            self.known.push((remedies, question.offers.clone()));
        }
    }

    fn search(&mut self, earlier: &Attempt, remedies: &[Remedy], most: usize) -> Vec<Offer> {
        let mut offers = Vec::new();
        for remedy in remedies {
            if offers.len() >= most {
                break;
            }
            let mut found = self.offers_with(earlier, remedy);
            if let Remedy::Columns(choices) = remedy
                && found.is_empty()
                && earlier.remedies.is_empty()
                && !earlier.options.columns.is_empty()
            {
                found = self.offers_with(earlier, &Remedy::OtherColumns(choices.clone()));
            }
            offers.append(&mut found);
        }
        offers.truncate(most);
        offers
    }

    fn offers_with(&mut self, earlier: &Attempt, remedy: &Remedy) -> Vec<Offer> {
        let mut attempt = earlier.clone();
        remedy.apply(&mut attempt.options);
        attempt.remedies.push(remedy.clone());
        let columns = &attempt.options.columns;
        let is_valid = ColumnChoice::are_of_one_kind(columns)
            && !(matches!(remedy, Remedy::Columns(_)) && earlier.options.has_columns_by_position());
        if self.trials_left == 0 || earlier.remedies.contains(remedy) || !is_valid {
            return Vec::new();
        }
        self.trials_left -= 1;
        match self.read(&attempt) {
            Ok(Some(result)) => vec![Offer { remedies: attempt.remedies, result }],
            Ok(None) => Vec::new(),
            Err(error) => {
                let remedies = error.doubt().map(|doubt| doubt.remedies()).unwrap_or_default();
                self.search(&attempt, &remedies, MAX_OFFERS_PER_REMEDY)
            }
        }
    }

    /// Reads the first rows, and describes them if they are sound: most can be read and, if the
    /// sides are a guess, most fit a bin.
    fn read(&self, attempt: &Attempt) -> Result<Option<String>, ReadError> {
        let Attempt { remedies, options, bad_line } = attempt;
        let source = self.file.kind(options)?.into_source(options)?;
        let mut reader = ItemReader::from_source(source, options.clone())?;
        let (mut rows, mut bad_rows) = (Vec::new(), 0);
        for _ in 0..MAX_ROWS_AHEAD {
            match reader.next_row() {
                Ok(None) => break,
                Ok(Some(row)) => rows.extend((row.quantity > 0).then_some(row)),
                Err(ReadError::Row { line, .. }) if Some(line) == *bad_line => return Ok(None),
                Err(ReadError::Row { .. }) => bad_rows += 1,
                // What is held of a longer file may end anywhere.
                Err(error) if error.doubt().is_none() && !self.file.is_whole() => break,
                Err(error) => return Err(error),
            }
        }
        let is_guess = remedies.iter().any(Remedy::chooses_sides);
        let misfits = rows.iter().filter(|row| is_guess && !may_fit(&row.item.size, options));
        let is_sound =
            !rows.is_empty() && 2 * (bad_rows + misfits.count()) <= rows.len() + bad_rows;
        Ok(is_sound.then(|| describe(&rows, bad_rows, reader.materials().len(), options.purpose)))
    }
}

/// Whether the sides are above 0, and fit some bin when turned in any way.
fn may_fit(size: &[Decimal], options: &ReadOptions) -> bool {
    let sorted = |sides: &[Decimal]| {
        let mut sides: Vec<_> = sides.iter().map(|side| side.to_float()).collect();
        sides.sort_by(f64::total_cmp);
        sides
    };
    let size = sorted(size);
    let has_room = |bin: &Vec<Decimal>| {
        bin.len() != size.len() || sorted(bin).iter().zip(&size).all(|(room, side)| side <= room)
    };
    size.iter().all(|&side| side > 0.0)
        && (options.bin_sizes.is_empty() || options.bin_sizes.iter().any(has_room))
}

fn describe(rows: &[Row], bad_rows: usize, materials: usize, purpose: Purpose) -> String {
    let count =
        |number: u64, noun| format!("{number} {noun}{}", if number == 1 { "" } else { "s" });
    let mut text = match purpose {
        Purpose::Items => count(rows.iter().map(|row| row.quantity).sum(), "item"),
        Purpose::Stock => count(rows.len() as u64, "size"),
    };
    if rows.len() + bad_rows == MAX_ROWS_AHEAD {
        text.insert_str(0, "at least ");
    }
    if materials > 1 {
        text += &format!(" of {materials} materials");
    }
    if let Some(Row { item, .. }) = rows.first() {
        let name = item.id.as_deref().map(|id| quoted(id) + " ").unwrap_or_default();
        text += &format!(", the first {name}{}", join(&item.size, "x"));
    }
    if bad_rows > 0 {
        text += &format!(", and {}", count(bad_rows as u64, "bad row"));
    }
    text
}
