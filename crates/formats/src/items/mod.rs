//! Lists of items: tables, workbooks, JSON, and the formats of benchmarks and texture atlases.
//!
//! [`detect`] tells the formats apart. Each format yields [records](record) of text cells with a
//! [`layout`], and [`row_parser`] makes an item of each record. So every format has the same column
//! names, numbers and units. [`unused_columns`] and [`suspect_columns`] raise a doubt if a column
//! may change the answer, which stops the reading or is a warning, as [`finding`] decides. [`trial`]
//! then tries the remedies on the [held] start of the file.

mod atlas;
mod benchmark;
mod decimal_marks;
mod detect;
mod detected_file;
mod finding;
mod fixed_format;
mod guess;
mod held;
mod json;
mod layout;
mod material;
mod material_hints;
mod record;
mod row_parser;
mod rule_columns;
mod source;
mod suspect_columns;
mod table;
#[cfg(test)]
mod tests;
mod trial;
mod unit_converter;
mod unused_columns;
mod workbook;

use std::collections::{BTreeMap, VecDeque};
use std::rc::Rc;

use packline_api::{ItemRequest, StockRequest};

use self::layout::Layout;
use self::material::Materials;
use self::record::Record;
use self::row_parser::RowParser;
use self::source::Source;
use self::suspect_columns::SuspectChecker;
use self::trial::Trials;
use crate::{
    Doubt, LeftOutReason, Note, Problem, Purpose, Question, ReadError, ReadOptions, Role, Unit,
};
pub use detected_file::DetectedFile;
pub use held::HeldFile;
pub use material::Material;

/// The most rows that are read ahead, at the start or in search of a number that shows the decimal
/// mark.
const MAX_ROWS_AHEAD: usize = 10_000;

/// One row of a file: `quantity` equal items.
#[derive(Debug)]
pub struct Row {
    pub line: u64,
    pub item: ItemRequest,
    pub quantity: u64,
    /// The row as a size of bin, if the file is a stock and the row is not left out.
    pub stock: Option<Box<StockRequest>>,
    /// A position in [`ItemReader::materials`].
    pub material: usize,
}

/// Reads the rows of a list, one at a time.
pub struct ItemReader {
    options: ReadOptions,
    source: Source,
    parser: RowParser,
    materials: Materials,
    suspects: SuspectChecker,
    /// Is `None` in a reader that is itself a trial.
    trials: Option<Trials>,
    /// The weak doubts, in spite of which the file is read.
    warnings: Vec<ReadError>,
    /// The rows that were read ahead at the start, once they are parsed.
    ready: VecDeque<Result<Row, ReadError>>,
    /// The rows that were read ahead at the start, until they are parsed.
    first_rows: VecDeque<Result<Record, ReadError>>,
    /// Whether the file has a column for the material, and reading ahead stopped at its limit.
    may_have_more_materials: bool,
    /// The rows that were read ahead in search of a decimal mark. They are returned before what
    /// remains of `first_rows`.
    lookahead: VecDeque<Result<Record, ReadError>>,
    first_layout: Option<Rc<Layout>>,
    left_out: BTreeMap<LeftOutReason, u64>,
}

impl ItemReader {
    pub fn open(file: DetectedFile, options: ReadOptions) -> Result<Self, ReadError> {
        let source = file.kind.into_source(&options);
        let reader = source.and_then(|source| Self::from_source(source, options.clone()));
        file.held.stop_recording();
        let mut trials = Trials::new(file.held.clone());
        let mut reader = reader.map_err(|error| trials.complete(error, &options))?;
        for warning in &mut reader.warnings {
            trials.add_offers(warning, &options);
        }
        Ok(Self { trials: Some(Trials::new(file.held)), ..reader })
    }

    /// Reads and parses the first rows, so that a doubt about them stops the reading before any row
    /// is returned.
    fn from_source(mut source: Source, options: ReadOptions) -> Result<Self, ReadError> {
        let mut reader = Self {
            parser: RowParser::new(&options, source.assumes_decimal_point()),
            warnings: source.take_warnings(),
            options,
            source,
            materials: Materials::default(),
            suspects: SuspectChecker::default(),
            trials: None,
            ready: VecDeque::new(),
            first_rows: VecDeque::new(),
            may_have_more_materials: false,
            lookahead: VecDeque::new(),
            first_layout: None,
            left_out: BTreeMap::new(),
        };
        reader.buffer_first_rows();
        reader.check_first_rows()?;
        for _ in 0..reader.first_rows.len() {
            match reader.parse_next_row().transpose() {
                Some(Err(error @ ReadError::Fatal { .. })) if error.doubt().is_some() => {
                    return Err(error);
                }
                row => reader.ready.extend(row),
            }
        }
        // If no row can be read, a doubt about the first one is a doubt about the file.
        if reader.ready.iter().all(Result::is_err)
            && !reader.source.would_block()
            && let Some(Err(ReadError::Row { line, problem })) = reader.ready.pop_front_if(|row| {
                matches!(row, Err(ReadError::Row { problem: Problem::Doubt(_), .. }))
            })
        {
            return Err(ReadError::fatal_at(line, problem));
        }
        Ok(reader)
    }

    /// Reads ahead as many rows as have arrived. If the first rows may decide the output's columns
    /// or raise a doubt, it also waits for one row, and for the rest of a row that has begun.
    fn buffer_first_rows(&mut self) {
        let (axes, mut last_layout) = (self.options.axes, None::<Rc<Layout>>);
        while self.first_rows.len() < MAX_ROWS_AHEAD {
            if self.source.would_block() {
                let must_wait = self.first_rows.is_empty() || self.source.has_part_of_a_row();
                if !must_wait || !self.source.needs_first_rows(last_layout.as_deref(), axes) {
                    return;
                }
            }
            let Some(record) = self.source.next_record(&self.options).transpose() else { return };
            let is_fatal = matches!(record, Err(ReadError::Fatal { .. } | ReadError::Io(_)));
            if let Ok(record) = &record {
                last_layout = Some(record.layout.clone());
                self.parser.observe(record, axes);
            }
            self.first_rows.push_back(record);
            if is_fatal {
                return;
            }
        }
        self.may_have_more_materials = last_layout.is_some_and(|layout| layout.has_materials());
    }

    /// Finds the materials and the doubts of the first rows, before anything is placed.
    fn check_first_rows(&mut self) -> Result<(), ReadError> {
        let Self { options, parser, materials, suspects, warnings, .. } = self;
        let is_item = |record: &&Record| {
            record.has_numeric_side(options.axes)
                && matches!(parser.rules.left_out_reason(record), Ok(None))
        };
        let records: Vec<_> = self.first_rows.iter().flatten().filter(is_item).collect();
        self.first_rows
            .iter()
            .flatten()
            .try_for_each(|record| record.check_calculated(options.axes))?;
        if self.source.is_table() || options.purpose == Purpose::Stock {
            for table in records.chunk_by(|a, b| Rc::ptr_eq(&a.layout, &b.layout)) {
                options.limits.check_time()?;
                let mut findings = unused_columns::check(table, self.source.has_header(), options);
                if self.source.is_table() {
                    findings.extend(suspect_columns::check_empty_materials(table, options));
                }
                findings.into_iter().try_for_each(|finding| finding.raise(warnings, options))?;
            }
        }
        for record in records {
            suspects.check(record, materials.find_or_add(record, options.decimal)?, options)?;
            parser.check_rules(record, options)?;
        }
        Ok(())
    }

    /// Returns the next row. A row that is left out has a quantity of 0. After a
    /// [`ReadError::Row`], reading can go on.
    pub fn next_row(&mut self) -> Result<Option<Row>, ReadError> {
        let row = self.ready.pop_front().map_or_else(|| self.parse_next_row(), |row| row.map(Some));
        row.map_err(|error| match &mut self.trials {
            Some(trials) => trials.complete(error, &self.options),
            None => error,
        })
    }

    fn parse_next_row(&mut self) -> Result<Option<Row>, ReadError> {
        let Some(record) = self.lookahead.pop_front().or_else(|| self.read_record()).transpose()?
        else {
            return Ok(None);
        };
        self.first_layout.get_or_insert_with(|| record.layout.clone());
        if let Some(reason) = self.parser.rules.left_out_reason(&record)? {
            *self.left_out.entry(reason).or_default() += 1;
            return Ok(Some(Row::left_out(record.line)));
        }
        while self.lookahead.len() < MAX_ROWS_AHEAD
            && record.has_marks()
            && record
                .numbers_with_marks(self.options.axes)
                .any(|cell| self.parser.decimal_marks.needs_more_rows(cell))
            && let Some(next) = self.read_record()
        {
            self.lookahead.push_back(next);
        }
        let mut row = self.parser.parse(&record, &self.options)?;
        row.material = self.materials.find_or_add(&record, self.options.decimal)?;
        self.suspects.check(&record, row.material, &self.options)?;
        Ok(Some(row))
    }

    fn read_record(&mut self) -> Option<Result<Record, ReadError>> {
        let record = self
            .first_rows
            .pop_front()
            .or_else(|| self.source.next_record(&self.options).transpose());
        if let Some(Ok(record)) = &record
            && record.has_marks()
        {
            record
                .numbers_with_marks(self.options.axes)
                .for_each(|cell| self.parser.decimal_marks.observe(record.line, cell));
        }
        record
    }

    /// Whether the next row may have to be waited for. The caller should then flush its output
    /// first.
    pub fn would_block(&self) -> bool {
        self.ready.is_empty() && self.lookahead.is_empty() && self.source.would_block()
    }

    /// The materials of the rows so far, and of the rows that were read ahead at the start.
    pub fn materials(&self) -> &[Material] {
        &self.materials.list
    }

    /// Whether the file has a column for the material, and was too long to be read ahead.
    pub fn may_have_more_materials(&self) -> bool {
        self.may_have_more_materials
    }

    /// Whether the options name a column for the group.
    pub fn has_groups(&self) -> bool {
        self.options.chooses(Role::Group)
    }

    /// The unit of the rows' sides, if the file or the options name one.
    pub fn unit(&self) -> Option<Unit> {
        self.parser.lengths.unit()
    }

    /// Whether the file is a table without a column of weights.
    pub fn lacks_weights(&self) -> bool {
        self.source.is_table()
            && self.first_layout.as_ref().is_some_and(|layout| layout.weight.is_none())
    }

    pub fn weight_unit(&self) -> Option<Unit> {
        self.parser.weights.unit()
    }

    pub fn has_inch_notation(&self) -> bool {
        self.parser.has_inch_notation
    }

    /// How the file has been read so far.
    pub fn notes(&self) -> Vec<Note> {
        let layout = self.first_layout.as_ref().filter(|_| self.source.has_user_columns());
        let columns = layout.map(|layout| layout.note(self.options.axes));
        let left_out = self.left_out.iter().map(|(&reason, &rows)| Note::LeftOut { reason, rows });
        let warnings = self.warnings.iter().filter_map(|warning| {
            let Question { doubt, offers, .. } = warning.question()?;
            let outcome = match doubt {
                Doubt::UnclearHeader { .. } | Doubt::NoHeader { .. } => {
                    ", so the numbers were taken for the sides in their order"
                }
                _ => "",
            };
            Some(Note::Warning { doubt: format!("{warning}{outcome}"), offers: offers.clone() })
        });
        columns.into_iter().chain(self.source.notes()).chain(left_out).chain(warnings).collect()
    }
}

impl Row {
    fn left_out(line: u64) -> Self {
        Self { line, item: ItemRequest::default(), quantity: 0, stock: None, material: 0 }
    }
}
