//! The report that `replay` prints, as a table or as JSON.

use std::collections::BTreeMap;

use packline_api::exact::Decimal;
use packline_core::replay::{Replay, WaitStats};
use packline_core::scheduling::Owner;
use packline_formats::SkipReason;
use packline_remote::text::printable;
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
    /// The work that was lost to evictions, as a share of the useful work.
    #[serde(skip_serializing_if = "Option::is_none")]
    lost_work: Option<Decimal>,
    /// The users, the longest mean wait first.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    users: Vec<UserReport>,
}

#[derive(Serialize)]
struct UserReport {
    user: Owner,
    #[serde(flatten)]
    waits: WaitReport,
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
    pub fn new(replay: &Replay, skipped: &BTreeMap<SkipReason, u64>, by_user: bool) -> Self {
        let mut users = Vec::from_iter(replay.waits_by_user.iter().filter(|_| by_user));
        users.sort_by(|a, b| b.1.mean().total_cmp(&a.1.mean()));
        let report_of = |(user, waits): (&Owner, &WaitStats)| UserReport {
            user: user.clone(),
            waits: waits.into(),
        };
        Self {
            lost_work: replay.lost_share().map(Decimal::from_share),
            users: users.into_iter().map(report_of).collect(),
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
        let mut overview = vec![
            ("jobs", format!("{} replayed of {}", self.replayed.jobs, self.total_jobs())),
            (
                "skipped",
                format!("{}{}", self.skipped, reasons.collect::<String>().replacen(',', ":", 1)),
            ),
            ("utilization", format!("{held} ({useful} without spare processors)")),
        ];
        overview.extend(self.lost_work.map(|lost| {
            ("evicted work", format!("{} of the useful work", percent(lost.to_float())))
        }));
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
        let name = |user: &Owner| {
            user.as_deref().map_or("no user".into(), |user| format!("user {}", printable(user)))
        };
        rows.extend(self.users.iter().map(|report| row(&name(&report.user), &report.waits)));
        format!("{}\n\n{}", facts(&overview), table(&rows))
    }
}
