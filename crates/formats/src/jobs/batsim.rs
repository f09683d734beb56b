//! The workloads of the simulator Batsim. Each job names a profile, which says what the job does.
//!
//! A workload of up to 256 MiB gives each job's `subtime`, `res` and `walltime`. A job runs for its
//! profile's `delay`, or for the sum of a sequence of delays, and at most for its walltime. The
//! time of any other profile depends on the platform, so such a job runs for its walltime, and a
//! note counts those jobs.

use std::collections::HashMap;

use packline_api::exact::Decimal;
use packline_core::scheduling::Millis;
use serde::Deserialize;
use serde_json::value::RawValue;

use super::{JobFields, LogEntry, to_count, to_millis};
use crate::json_document::{self, LineCounter};
use crate::{ReadError, TextReader, quoted};

const MAX_BYTES: usize = 256 << 20;
/// How deep nested sequences of profiles are followed. The limit also stops a profile that refers
/// to itself.
const MAX_DEPTH: usize = 16;

#[derive(Deserialize)]
struct Workload<'a> {
    #[serde(borrow)]
    jobs: Vec<&'a RawValue>,
    #[serde(borrow, default)]
    profiles: HashMap<String, &'a RawValue>,
}

#[derive(Deserialize)]
struct Job<'a> {
    #[serde(borrow)]
    id: Option<&'a RawValue>,
    subtime: Option<Decimal>,
    res: Option<Decimal>,
    walltime: Option<Decimal>,
    #[serde(borrow)]
    profile: Option<&'a RawValue>,
}

#[derive(Deserialize)]
struct Profile {
    delay: Option<Decimal>,
    seq: Option<Vec<String>>,
    #[serde(alias = "nb")]
    repeat: Option<Decimal>,
}

struct Profiles<'a> {
    texts: HashMap<String, &'a RawValue>,
    run_times: HashMap<String, Result<Option<Millis>, String>>,
}

impl Profiles<'_> {
    /// Returns `None` unless the profile is a delay or a sequence of delays, since only those take
    /// the same time on every platform. Fails if the profile, or a part of its sequence, is missing.
    fn run_time(&mut self, name: &str, depth: usize) -> Result<Option<Millis>, String> {
        if let Some(known) = self.run_times.get(name) {
            return known.clone();
        }
        let text =
            self.texts.get(name).ok_or_else(|| format!("there is no profile {}", quoted(name)))?;
        if depth == MAX_DEPTH {
            return Ok(None);
        }
        let run_time = match serde_json::from_str(text.get()).ok() {
            Some(Profile { delay: Some(delay), .. }) => Ok(to_millis(delay)),
            Some(Profile { seq: Some(parts), repeat, .. }) => {
                let repeat = repeat.map_or(Some(1), Decimal::whole);
                let once = self.sum_of_run_times(&parts, depth + 1);
                once.map(|once| Some(once?.saturating_mul(repeat?)))
            }
            _ => Ok(None),
        };
        self.run_times.insert(name.to_owned(), run_time.clone());
        run_time
    }

    fn sum_of_run_times(
        &mut self,
        names: &[String],
        depth: usize,
    ) -> Result<Option<Millis>, String> {
        let mut sum: Millis = 0;
        for name in names {
            let Some(run_time) = self.run_time(name, depth)? else { return Ok(None) };
            sum = sum.saturating_add(run_time);
        }
        Ok(Some(sum))
    }
}

pub struct BatsimReader {
    entries: std::vec::IntoIter<Result<LogEntry, ReadError>>,
    /// How many jobs run for their whole walltime, because their profile gives no time.
    estimated_jobs: u64,
}

impl BatsimReader {
    pub fn read(text: &mut TextReader) -> Result<Self, ReadError> {
        let json = json_document::read_all(text, MAX_BYTES)?;
        let Workload { jobs, profiles } = json_document::parse(json)?;
        let mut profiles = Profiles { texts: profiles, run_times: HashMap::new() };
        let (mut lines, mut estimated_jobs) = (LineCounter::new(json), 0);
        let parse_entry = |text: &RawValue| {
            let line = lines.line_of(text);
            let job: Job = serde_json::from_str(text.get())
                .map_err(|error| ReadError::row(line, json_document::message(&error)))?;
            let delay = job.profile.map(|name| profiles.run_time(&text_or_number(name), 0));
            let delay = delay.transpose().map_err(|cause| ReadError::row(line, cause))?.flatten();
            let walltime = job.walltime.and_then(to_millis).filter(|&walltime| walltime > 0);
            estimated_jobs += u64::from(delay.is_none() && walltime.is_some());
            let job_fields = JobFields {
                line,
                number: job.id.and_then(|id| text_or_number(id).parse().ok()),
                submitted: job.subtime.and_then(to_millis),
                processors: job.res.and_then(to_count),
                // Batsim kills a job at its walltime.
                run: delay.into_iter().chain(walltime).min(),
                requested: walltime,
                recorded_wait: None,
                user: None,
            };
            Ok(job_fields.into_entry())
        };
        let entries: Vec<_> = jobs.into_iter().map(parse_entry).collect();
        Ok(Self { entries: entries.into_iter(), estimated_jobs })
    }

    pub fn next_entry(&mut self) -> Result<Option<LogEntry>, ReadError> {
        self.entries.next().transpose()
    }

    pub fn note(&self) -> Option<String> {
        (self.estimated_jobs > 0).then(|| {
            format!("Batsim; the walltime is taken as the run time where a profile has no delay, which is so for {} of the jobs", self.estimated_jobs)
        })
    }
}

/// Reads an id or the name of a profile, which may be a string or a number.
fn text_or_number(value: &RawValue) -> String {
    serde_json::from_str(value.get()).unwrap_or_else(|_| value.get().to_owned())
}
