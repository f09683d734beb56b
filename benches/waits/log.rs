//! Reads a clean, gzipped log in the Standard Workload Format, and selects the same jobs as
//! `packline replay`. It cannot use that command's reader, which needs the feature `service`.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;

use flate2::read::GzDecoder;
use packline::scheduling::Millis;
use packline_core::replay::LoggedJob;

use crate::BenchResult;

/// Returns the jobs that fit a machine of `max_processors`, sorted by submit time.
pub fn read(path: &Path, max_processors: u32) -> BenchResult<Vec<LoggedJob>> {
    let file = File::open(path).map_err(|error| format!("{}: {error}", path.display()))?;
    let mut jobs = Vec::new();
    for (line, text) in (1..).zip(BufReader::new(GzDecoder::new(file)).lines()) {
        let text = text?;
        let fields = text.split(';').next().unwrap_or_default().split_whitespace();
        let fields = fields.map(str::parse).collect::<Result<Vec<f64>, _>>()?;
        let [number, submitted, _, run, used_processors, _, _, requested_processors, requested, ..] =
            fields[..]
        else {
            continue;
        };
        let processors =
            if requested_processors > 0.0 { requested_processors } else { used_processors } as u32;
        if submitted >= 0.0 && run > 0.0 && (1..=max_processors).contains(&processors) {
            let [submitted, requested, run] =
                [submitted, requested.max(run), run].map(|seconds| (seconds * 1e3) as Millis);
            jobs.push(LoggedJob {
                submitted,
                line,
                number: number as u64,
                processors,
                run,
                requested,
                recorded_wait: None,
                user: fields
                    .get(11)
                    .filter(|&&user| user >= 0.0)
                    .map(|user| user.to_string().into()),
            });
        }
    }
    jobs.sort_unstable();
    Ok(jobs)
}
