//! What `pack` prints while it works: placements, bad rows and progress.

use packline_api::ItemView;
use packline_formats::{OutputColumns, OutputFormat, PlacementRow, PlacementWriter, Problem};
use packline_lists::{Observer, Origin, Rejection};

use crate::cli::Failure;
use crate::cli::console::{Output, count};
use crate::cli::input_file::InputFile;
use crate::cli::list_messages::describe_rejection;

/// The length of the progress bar during a search.
const SEARCH_STEPS: u64 = 1000;

pub struct Printer {
    pub input: InputFile,
    writer: PlacementWriter<Output>,
    placed_count: u64,
    last_rejected: Option<Origin>,
}

impl Printer {
    pub fn new(
        input: InputFile,
        format: OutputFormat,
        columns: OutputColumns,
    ) -> Result<Self, Failure> {
        let writer = PlacementWriter::new(Output::new(input.bar.clone()), format, columns)?;
        Ok(Self { input, writer, placed_count: 0, last_rejected: None })
    }
}

impl Observer<Failure> for Printer {
    fn placed(
        &mut self,
        origin: Origin,
        item: &ItemView,
        material: Option<&str>,
    ) -> Result<(), Failure> {
        self.placed_count += 1;
        if self.placed_count.is_multiple_of(256) {
            self.input.bar.set_message(count(self.placed_count, "item"));
        }
        Ok(self.writer.write(&PlacementRow { item, material, line: origin.line })?)
    }

    /// Reports a row once, however many of its items are rejected.
    fn rejected(&mut self, origin: Origin, rejection: &Rejection) {
        if self.last_rejected.replace(origin) != Some(origin) {
            self.input.report_bad_row(origin.line, describe_rejection(rejection));
        }
    }

    fn unreadable_row(&mut self, line: u64, problem: &Problem) {
        self.input.report_unreadable_row(line, problem);
    }

    fn search_started(&mut self, items: usize) {
        let bar = &self.input.bar;
        bar.reset();
        bar.set_length(SEARCH_STEPS);
        bar.set_message(format!("searching with {}", count(items as u64, "item")));
    }

    fn search_progress(&mut self, done: f32) {
        let step = (done * SEARCH_STEPS as f32) as u64;
        if step != self.input.bar.position() {
            self.input.bar.set_position(step);
        }
    }

    fn flush(&mut self) -> Result<(), Failure> {
        Ok(self.writer.flush()?)
    }
}
