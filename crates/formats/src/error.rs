//! The errors of the readers.

use crate::doubt::Doubt;
use crate::limits::PastLimit;
use crate::preview::Preview;
use crate::remedy::Offer;

/// Why a file, or one of its rows, cannot be read.
#[derive(Debug, thiserror::Error)]
pub enum ReadError {
    /// One row is bad, and reading can go on.
    #[error("line {line}: {problem}")]
    Row { line: u64, problem: Problem },
    /// Reading cannot go on.
    #[error("{}{problem}", line.map(|line| format!("line {line}: ")).unwrap_or_default())]
    Fatal { line: Option<u64>, problem: Problem },
    /// Nothing in the file looks like items with this number of sides.
    #[error("no items were found: give a header such as {:?}, or rows of numbers", example_header(*.0))]
    NoItems(usize),
    #[error(transparent)]
    Io(#[from] std::io::Error),
}

/// What is wrong with a row or a file.
#[derive(Debug, thiserror::Error)]
pub enum Problem {
    /// The user has to correct the input, as the message says.
    #[error("{0}")]
    Invalid(String),
    /// Other options may make the file readable as it is.
    #[error("{}", .0.doubt)]
    Doubt(Box<Question>),
}

/// A doubt, with what the user needs in order to settle it.
#[derive(Debug)]
pub struct Question {
    pub doubt: Doubt,
    pub offers: Vec<Offer>,
    /// The table as it would be read. It is empty for a doubt that does not stop the reading.
    pub preview: Preview,
}

impl ReadError {
    pub(crate) fn row(line: u64, problem: impl Into<Problem>) -> Self {
        Self::Row { line, problem: problem.into() }
    }

    pub fn fatal(problem: impl Into<Problem>) -> Self {
        Self::Fatal { line: None, problem: problem.into() }
    }

    pub fn fatal_at(line: u64, problem: impl Into<Problem>) -> Self {
        Self::Fatal { line: Some(line), problem: problem.into() }
    }

    pub fn question(&self) -> Option<&Question> {
        match self {
            Self::Row { problem: Problem::Doubt(question), .. }
            | Self::Fatal { problem: Problem::Doubt(question), .. } => Some(question),
            _ => None,
        }
    }

    pub fn doubt(&self) -> Option<&Doubt> {
        self.question().map(|question| &question.doubt)
    }
}

impl From<PastLimit> for ReadError {
    fn from(PastLimit(message): PastLimit) -> Self {
        Self::fatal(message)
    }
}

impl From<String> for Problem {
    fn from(message: String) -> Self {
        Self::Invalid(message)
    }
}

impl From<&str> for Problem {
    fn from(message: &str) -> Self {
        Self::Invalid(message.to_owned())
    }
}

impl From<Doubt> for Problem {
    fn from(doubt: Doubt) -> Self {
        Self::Doubt(Box::new(Question { doubt, offers: Vec::new(), preview: Preview::default() }))
    }
}

fn example_header(axes: usize) -> &'static str {
    match axes {
        1 => "length",
        2 => "width,height",
        _ => "length,width,height",
    }
}
