//! The jobs of a clean, gzipped log, chosen as `packline replay` chooses them.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;

use flate2::read::GzDecoder;
use packline::scheduling::Millis;

use crate::Outcome;

pub struct LoggedJob {
    pub submitted: Millis,
    pub processors: u32,
    pub requested: Millis,
    pub run: Millis,
}

/// The jobs that fit a machine of so many processors, by submit time.
pub fn read(path: &Path, most_processors: u32) -> Outcome<Vec<LoggedJob>> {
    let file = File::open(path).map_err(|error| format!("{}: {error}", path.display()))?;
    let mut jobs = Vec::new();
    for line in BufReader::new(GzDecoder::new(file)).lines() {
        let line = line?;
        let fields = line.split(';').next().unwrap_or_default().split_whitespace();
        let fields = fields.map(str::parse).collect::<Result<Vec<f64>, _>>()?;
        let [_, submitted, _, run, used, _, _, asked, requested, ..] = fields[..] else { continue };
        let processors = if asked > 0.0 { asked } else { used } as u32;
        if submitted >= 0.0 && run > 0.0 && (1..=most_processors).contains(&processors) {
            let [submitted, requested, run] =
                [submitted, requested.max(run), run].map(|seconds| (seconds * 1e3) as Millis);
            jobs.push(LoggedJob { submitted, processors, requested, run });
        }
    }
    jobs.sort_by_key(|job| job.submitted);
    Ok(jobs)
}
