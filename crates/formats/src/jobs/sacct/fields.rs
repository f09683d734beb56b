//! Finds the header of `sacct`'s output, and splits its lines into fields.

use crate::csv;
use crate::{ReadError, TextReader};

/// How far down the header is looked for. A pasted prompt or a warning may stand above it.
const MAX_LINES_ABOVE: usize = 20;
/// How much is read before the header is looked for. A pipe may send the header and its dashes
/// separately.
const TOP_BYTES: usize = 1 << 14;
/// A line with any two of these names is a header.
const NAMES: [&str; 14] = [
    "JobID",
    "JobIDRaw",
    "JobName",
    "Partition",
    "Submit",
    "Start",
    "End",
    "Elapsed",
    "ElapsedRaw",
    "NNodes",
    "NCPUS",
    "AllocCPUS",
    "Timelimit",
    "State",
];

pub enum Splitter {
    Delimiter(char),
    /// Where each column ends, by the dashes under the header. A field may be empty or have spaces.
    Aligned(Vec<usize>),
}

/// Returns the header's line number, the splitter for the lines below it, and the columns' names.
pub fn read_header(
    text: &mut TextReader,
) -> Result<Option<(u64, Splitter, Vec<String>)>, ReadError> {
    let is_name = |field: &&String| NAMES.iter().any(|name| name.eq_ignore_ascii_case(field));
    let delimiter_of = |line: &str| {
        let splits_into_known_names = |&delimiter: &char| {
            let fields = csv::split(line, delimiter).unwrap_or_default();
            fields.iter().filter(is_name).count() > 1 && !fields[0].contains("sacct")
        };
        // A comment in the Standard Workload Format may list such names too, but is not a header.
        ['|', '\t', ';', ',', ' ']
            .into_iter()
            .find(splits_into_known_names)
            .filter(|_| !line.trim_start().starts_with([';', '#']))
    };
    let is_job = |line: &str| line.trim_start().starts_with(|c: char| c.is_ascii_digit());
    text.buffer_all(TOP_BYTES)?;
    let mut first_lines =
        text.buffered().lines().take(MAX_LINES_ABOVE).take_while(|line| !is_job(line)).enumerate();
    let Some((lines_above, delimiter)) =
        first_lines.find_map(|(lines_above, line)| Some((lines_above, delimiter_of(line)?)))
    else {
        return Ok(None);
    };
    let next_line = text
        .buffered()
        .lines()
        .skip(lines_above + 1)
        .find(|line| !line.trim().is_empty())
        .unwrap_or_default();
    let splitter = match delimiter {
        ' ' if next_line.trim_start().starts_with('-') => {
            Splitter::Aligned(ends_of_dashes(next_line))
        }
        // Words above lines of numbers are the title of another format.
        ' ' if !next_line.contains(':') => return Ok(None),
        delimiter => Splitter::Delimiter(delimiter),
    };
    for _ in 0..lines_above {
        text.next_line()?;
    }
    Ok(text.next_line()?.map(|(line, header)| {
        let mut names = Splitter::Delimiter(delimiter).split(header.trim_end(), &[]);
        names.pop_if(|name| name.is_empty());
        (line, splitter, names)
    }))
}

fn ends_of_dashes(line: &str) -> Vec<usize> {
    format!("{line} ").match_indices("- ").map(|(at, _)| at + 1).collect()
}

impl Splitter {
    pub fn split(&self, line: &str, header: &[String]) -> Vec<String> {
        let mut fields = match self {
            // sacct quotes nothing, but a spreadsheet that saved its output may have added quotes.
            Self::Delimiter('|') => {
                line.split('|').map(|field| field.trim().trim_matches('"').to_owned()).collect()
            }
            Self::Delimiter(delimiter) => {
                csv::split(line.trim_end_matches(' '), *delimiter).unwrap_or_default()
            }
            // sacct pads by bytes, not characters, so the columns are found by byte offsets.
            Self::Aligned(ends) => {
                let (bytes, starts) =
                    (line.as_bytes(), [0].into_iter().chain(ends.iter().copied()));
                let field = |(start, &end): (usize, &usize)| {
                    let field = &bytes[start.min(bytes.len())..end.min(bytes.len())];
                    String::from_utf8_lossy(field).trim().to_owned()
                };
                let is_aligned =
                    ends.iter().all(|&end| bytes.get(end).is_none_or(|&byte| byte == b' '));
                match is_aligned {
                    true => starts.zip(ends).map(field).collect(),
                    false => line.split_whitespace().map(str::to_owned).collect(),
                }
            }
        };
        // `--parsable` ends each line with the delimiter.
        if fields.len() > header.len() && !header.is_empty() {
            fields.pop_if(|field| field.is_empty());
        }
        // A job's name may have the delimiter in it, and is not quoted.
        let name_column = header.iter().position(|name| name.eq_ignore_ascii_case("JobName"));
        if let Some((start, extra)) = name_column.zip(fields.len().checked_sub(header.len())) {
            fields.drain(start..start + extra);
        }
        fields
    }
}
