//! Jobs in words and in tables.

use std::fmt::Display;

use packline_api::JobState::{Cancelled, Failed, Finished, Held, Running, Waiting};
use packline_api::Open::Known;
use packline_api::exact::Decimal;
use packline_api::{DetailPart, JobView, Outcome, WaitReason};

use super::mesh::Job;
use super::times::{Times, duration};
use crate::cli::Failure;
use crate::cli::console::{columns, print, print_json, printable};

/// How many jobs a sentence names before it counts the rest.
const MAX_NAMED: usize = 4;
/// The longest text of a user's that a table shows whole. `--json` has it all.
const MAX_CELL: usize = 80;

pub fn joined(numbers: &[impl Display], separator: &str) -> String {
    numbers.iter().map(ToString::to_string).collect::<Vec<_>>().join(separator)
}

/// Such as `job #7 (train)`.
pub fn name(job: &JobView) -> String {
    job_name(job.index, job.id.as_deref())
}

fn job_name(index: u64, id: Option<&str>) -> String {
    format!("job #{index}{}", id.map(|id| format!(" ({id})")).unwrap_or_default())
}

/// A refusal of the server's, with local times and with the jobs' ids.
pub fn reworded(parts: &[DetailPart], times: &Times) -> String {
    let words = parts.iter().map(|part| match (part.job, part.time) {
        (Some(index), _) => job_name(index, part.id.as_deref()),
        (_, Some(time)) => times.show(Some(time)),
        _ => part.text.clone(),
    });
    printable(&words.collect::<String>())
}

pub fn indexes(indexes: &[u64]) -> String {
    let named: Vec<_> = indexes.iter().take(MAX_NAMED).map(|index| format!("#{index}")).collect();
    match indexes.len() - named.len() {
        0 => named.join(", "),
        more => format!("{} and {more} more", named.join(", ")),
    }
}

/// What follows a job's name in a sentence about how it stands.
pub fn standing(job: &JobView, times: &Times) -> String {
    let why = ending(job).map(|why| format!(": {why}")).unwrap_or_default();
    match job.state.known() {
        Some(Running) => format!("runs on {} until {}", place(job), times.show_ahead(job.end)),
        Some(Waiting) if job.promised_start == job.start => {
            format!("is promised a start by {}", times.show_ahead(job.start))
        }
        Some(Waiting) => format!(
            "is booked for {}, and promised a start by {}",
            times.show_ahead(job.start),
            times.show(job.promised_start)
        ),
        Some(Held) => "is held until drained processors are back".into(),
        Some(state @ (Finished | Failed)) => format!("{state}{why}"),
        Some(Cancelled) => format!("was cancelled{why}"),
        _ => format!("is {}{why}", job.state),
    }
}

pub fn sentence(job: &JobView, times: &Times) -> String {
    format!("{} {}", name(job), standing(job, times))
}

pub fn place(job: &JobView) -> String {
    match &job.areas[..] {
        [area] => format!("{} at {}", joined(&area.size, "x"), joined(&area.position, ",")),
        areas => format!("{} processors in {} blocks", size(job), areas.len()),
    }
}

fn size(job: &JobView) -> String {
    match job.processors {
        Some(count) if job.areas.len() != 1 => count.to_string(),
        _ => joined(&job.size, "x"),
    }
}

/// Such as `2h late`, if `start` is after the first promise.
pub fn late_by(start: Option<Decimal>, first_promise: Option<Decimal>) -> Option<String> {
    let seconds = start?.to_float() - first_promise?.to_float();
    (seconds > 0.0).then(|| format!("{} late", duration(seconds)))
}

/// How far a job is behind its first promise.
fn lateness(job: &JobView, times: &Times) -> Option<String> {
    let first = job.first_promised_start;
    let promise = format!("first promised {}", times.show(Some(first?)));
    match job.state.known() {
        Some(Waiting) => {
            let bound = if job.start == job.promised_start { "" } else { "up to " };
            Some(format!("{bound}{}, {promise}", late_by(job.promised_start, first)?))
        }
        Some(Held) => Some(match late_by(Some(times.now()), first) {
            Some(late) => format!("over {late}, {promise}"),
            None => promise,
        }),
        Some(_) if job.start != job.end => Some(format!("started {}", late_by(job.start, first)?)),
        _ => None,
    }
}

/// Why a job that is over ended, where its state does not say it all.
fn ending(job: &JobView) -> Option<String> {
    if let Some(message) = &job.message {
        return Some(message.to_string());
    }
    match job.outcome.as_ref()? {
        Known(Outcome::Expired) => Some("reached its end unreported".into()),
        Known(Outcome::Dependency) => Some("a job that it was after did not finish".into()),
        Known(Outcome::Outage) => Some("lost its processors to an outage".into()),
        Known(Outcome::Completed | Outcome::Error | Outcome::Cancelled) => {
            job.exit_code.filter(|&code| code != 0).map(|code| format!("exit code {code}"))
        }
        outcome => Some(outcome.to_string()),
    }
}

/// Why a queued job waits. A list does not have `waits_for`, so there it is what the job asked for.
fn waiting(job: &JobView) -> Option<String> {
    let Some(waits_for) = &job.waits_for else {
        let after = [&job.after[..], &job.after_any].concat();
        return (!after.is_empty()).then(|| format!("after {}", indexes(&after)));
    };
    let reason = match &waits_for.reason {
        Known(WaitReason::Room) => "waits for room",
        Known(WaitReason::NotBefore) => "asked to start no earlier",
        Known(WaitReason::Dependency) => "waits for its dependencies",
        Known(WaitReason::Limit) => "waits for its owner's other jobs",
        Known(WaitReason::Outage) => "waits for an outage to end",
        Known(WaitReason::Fixed) => "would start earlier if it were movable",
        reason => &reason.to_string(),
    };
    Some(match &waits_for.jobs[..] {
        [] => reason.into(),
        jobs => format!("{reason}: {}", indexes(jobs)),
    })
}

fn remark(job: &JobView, times: &Times) -> String {
    let remarks = match job.state.known() {
        Some(Waiting | Held) => {
            let has_later_promise = job.promised_start != job.start;
            let promise = || format!("promised by {}", times.show(job.promised_start));
            [waiting(job), has_later_promise.then(promise)]
        }
        Some(Running) => [times.until(job.end).map(|left| format!("{left} left")), None],
        _ => [ending(job).map(|why| shortened(&why)), None],
    };
    [lateness(job, times)].into_iter().chain(remarks).flatten().collect::<Vec<_>>().join("; ")
}

/// A user's text in a table.
pub fn cell(text: Option<&str>) -> String {
    shortened(text.unwrap_or("-"))
}

fn shortened(text: &str) -> String {
    match text.char_indices().nth(MAX_CELL) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.into(),
    }
}

pub fn table(jobs: &[Job], times: &Times) -> String {
    let rows = jobs.iter().map(|job| {
        let never_ran = job.start == job.end && job.state == Cancelled;
        let at = match &job.areas[..] {
            [area] if !never_ran => joined(&area.position, ","),
            areas @ [_, _, ..] if !never_ran => format!("{} blocks", areas.len()),
            _ => "-".into(),
        };
        [
            format!("#{}", job.index),
            cell(job.id.as_deref()),
            cell(job.owner.as_deref()),
            job.state.to_string(),
            size(job),
            at,
            times.show(job.start.filter(|_| !never_ran)),
            times.show(job.end),
            remark(job, times),
        ]
    });
    columns(["JOB", "ID", "OWNER", "STATE", "SIZE", "AT", "START", "END", "NOTE"], rows)
}

pub fn print_jobs(jobs: &[Job], times: &Times, as_json: bool) -> Result<(), Failure> {
    if as_json { print_json(&jobs) } else { print(table(jobs, times)) }
}
