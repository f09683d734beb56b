//! The baseline: conservative backfilling that only counts processors, as on a cluster with no
//! topology. When a job ends early, each waiting job moves to its earliest start, the shortest job
//! first.

use std::collections::BTreeSet;

use packline::scheduling::Millis;
use packline_core::replay::LoggedJob;

/// A list of steps, each with a time and the number of processors that are free from then until the
/// next step.
struct Profile(Vec<(Millis, i64)>);

impl Profile {
    /// Returns the index of the step that starts at this time, and inserts that step if it is
    /// missing.
    fn step_at(&mut self, time: Millis) -> usize {
        self.0.binary_search_by_key(&time, |&(from, _)| from).unwrap_or_else(|index| {
            self.0.insert(index, (time, self.0[index - 1].1));
            index
        })
    }

    fn add(&mut self, from: Millis, until: Millis, processors: i64) {
        let steps = self.step_at(from)..self.step_at(until);
        self.0[steps].iter_mut().for_each(|(_, free)| *free += processors);
        self.0.dedup_by_key(|(_, free)| *free);
    }

    /// Books a job at its earliest start, and returns that start.
    fn book(&mut self, job: &LoggedJob, now: Millis) -> Millis {
        let first = self.step_at(now);
        self.0.drain(..first);
        let (needed, mut start) = (i64::from(job.processors), now);
        for pair in self.0.windows(2) {
            if pair[0].0 >= start + job.requested {
                break;
            }
            if pair[0].1 < needed {
                start = pair[1].0;
            }
        }
        self.add(start, start + job.requested, -needed);
        start
    }
}

/// Returns the time at which each job starts.
pub fn start_times(jobs: &[LoggedJob], processors: u32) -> Vec<Millis> {
    let mut profile = Profile(vec![(0, processors.into())]);
    let mut start_times: Vec<Millis> = Vec::new();
    // The real end of each job that has not yet ended, with the job's index.
    let mut ends: BTreeSet<(Millis, usize)> = BTreeSet::new();
    for next in jobs.iter().map(Some).chain([None]) {
        let until = next.map_or(Millis::MAX, |job| job.submitted);
        while let Some(&(now, ended)) = ends.first().filter(|&&(end, _)| end <= until) {
            ends.pop_first();
            if jobs[ended].run == jobs[ended].requested {
                continue;
            }
            profile.add(
                now,
                start_times[ended] + jobs[ended].requested,
                jobs[ended].processors.into(),
            );
            let live =
                ends.iter().map(|&(_, index)| (jobs[index].requested, index, start_times[index]));
            for (_, index, start) in BTreeSet::from_iter(live.filter(|&(.., start)| start > now)) {
                let job = &jobs[index];
                profile.add(start, start + job.requested, job.processors.into());
                start_times[index] = profile.book(job, now);
                ends.remove(&(start + job.run, index));
                ends.insert((start_times[index] + job.run, index));
            }
        }
        if let Some(job) = next {
            let start = profile.book(job, job.submitted);
            ends.insert((start + job.run, start_times.len()));
            start_times.push(start);
        }
    }
    start_times
}
