//! The report that `replay` prints, as a table or as JSON.

use std::collections::BTreeMap;

use packline_api::exact::Decimal;
use packline_core::replay::{Replay, WaitStats};
use packline_formats::SkipReason;
use serde::Serialize;

use crate::cli::console::{facts, percent, table};

#[derive(Serialize)]
pub struct Report {
    #[serde(flatten)]
    replayed: WaitReport,
    skipped: u64,
    skipped_by_reason: BTreeMap<String, u64>,
    /// The share of the mesh that jobs held, from the first submit to the last finish.
    utilization: Decimal,
    /// The utilization without the spare processors that jobs held to complete their blocks.
    useful_utilization: Decimal,
    /// The waits that the log itself recorded. Only replayed jobs with a recorded wait are counted.
    recorded: Option<WaitReport>,
}

/// Statistics of waits, with times in seconds.
#[derive(Serialize)]
struct WaitReport {
    jobs: u64,
    mean_wait: Decimal,
    max_wait: Decimal,
    mean_bounded_slowdown: Decimal,
}

impl From<&WaitStats> for WaitReport {
    fn from(waits: &WaitStats) -> Self {
        let to_seconds = |millis: u64| Decimal::from(millis).times_ten_to(-3);
        Self {
            jobs: waits.jobs,
            mean_wait: to_seconds(waits.mean().round() as u64),
            max_wait: to_seconds(waits.longest),
            mean_bounded_slowdown: Decimal::from_share(waits.mean_bounded_slowdown()),
        }
    }
}

impl Report {
    pub fn new(replay: &Replay, skipped: &BTreeMap<SkipReason, u64>) -> Self {
        Self {
            replayed: (&replay.replayed_waits).into(),
            skipped: skipped.values().sum(),
            skipped_by_reason: skipped
                .iter()
                .map(|(reason, &jobs)| (reason.name().replace(' ', "_"), jobs))
                .collect(),
            utilization: Decimal::from_share(replay.utilization()),
            useful_utilization: Decimal::from_share(replay.useful_utilization()),
            recorded: (replay.recorded_waits.jobs > 0).then(|| (&replay.recorded_waits).into()),
        }
    }

    pub fn total_jobs(&self) -> u64 {
        self.replayed.jobs + self.skipped
    }

    pub fn text(&self) -> String {
        let reasons = self
            .skipped_by_reason
            .iter()
            .map(|(reason, jobs)| format!(", {} {jobs}", reason.replace('_', " ")));
        let [held, useful] =
            [self.utilization, self.useful_utilization].map(|share| percent(share.to_float()));
        let overview = facts(&[
            ("jobs", format!("{} replayed of {}", self.replayed.jobs, self.total_jobs())),
            (
                "skipped",
                format!("{}{}", self.skipped, reasons.collect::<String>().replacen(',', ":", 1)),
            ),
            ("utilization", format!("{held} ({useful} without spare processors)")),
        ]);
        let row = |name: &str, waits: &WaitReport| {
            let [mean, longest] =
                [waits.mean_wait, waits.max_wait].map(|wait| format!("{:.1} s", wait.to_float()));
            [
                name.to_owned(),
                waits.jobs.to_string(),
                mean,
                longest,
                format!("{:.2}", waits.mean_bounded_slowdown.to_float()),
            ]
        };
        let header =
            ["", "jobs", "mean wait", "longest wait", "mean bounded slowdown"].map(str::to_owned);
        let mut rows = vec![header, row("replayed", &self.replayed)];
        rows.extend(self.recorded.as_ref().map(|recorded| row("recorded in the log", recorded)));
        format!("{overview}\n\n{}", table(&rows))
    }
}
