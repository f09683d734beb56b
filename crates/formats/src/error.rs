//! The errors of the readers.

use crate::doubt::Doubt;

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
    #[error("{0}")]
    Doubt(Box<Doubt>),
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

    pub fn doubt(&self) -> Option<&Doubt> {
        match self {
            Self::Row { problem: Problem::Doubt(doubt), .. }
            | Self::Fatal { problem: Problem::Doubt(doubt), .. } => Some(doubt),
            _ => None,
        }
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
        Self::Doubt(Box::new(doubt))
    }
}

fn example_header(axes: usize) -> &'static str {
    match axes {
        1 => "length",
        2 => "width,height",
        _ => "length,width,height",
    }
}
