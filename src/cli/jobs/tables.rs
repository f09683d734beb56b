//! Tables of jobs and outages, and the notes in them.

use packline_api::JobState::{Cancelled, Held, Running, Waiting};
use packline_api::{ArrayView, Decimal, JobView, OutageView, SettingsView, WaitReason};
use packline_remote::Job;
use packline_remote::describe::{describe_hosts, end_reason, job_size};
use packline_remote::text::joined;
use packline_remote::times::{TimeFormat, format_duration};

use super::target::{Target, describe_tasks, task_states};
use crate::cli::console::columns;

/// How many jobs a sentence names before it only counts the others.
const MAX_NAMED: usize = 4;
/// A table cuts a user's text after this many characters. `--json` has the whole text.
const MAX_CELL_CHARS: usize = 80;

/// Returns a list such as `#1, #2, #3, #4 and 5 more`.
pub fn list_indexes(indexes: &[u64]) -> String {
    let named: Vec<_> = indexes.iter().take(MAX_NAMED).map(|index| format!("#{index}")).collect();
    match indexes.len() - named.len() {
        0 => named.join(", "),
        more => format!("{} and {more} more", named.join(", ")),
    }
}

/// Returns a text such as `2h late`, or `None` unless `start` is later than the start that was
/// first promised.
pub fn late_by(start: Option<Decimal>, first_promise: Option<Decimal>) -> Option<String> {
    let seconds = start?.to_float() - first_promise?.to_float();
    (seconds > 0.0).then(|| format!("{} late", format_duration(seconds)))
}

/// Says how much later a job starts than was first promised, if it is late.
fn lateness(job: &JobView, times: &TimeFormat) -> Option<String> {
    let first_promise = job.first_promised_start;
    let promise = format!("first promised {}", times.show(Some(first_promise?)));
    match job.state.known() {
        Some(Waiting) => {
            let qualifier = if job.start == job.promised_start { "" } else { "up to " };
            Some(format!("{qualifier}{}, {promise}", late_by(job.promised_start, first_promise)?))
        }
        Some(Held) => Some(match late_by(Some(times.now()), first_promise) {
            Some(late) => format!("over {late}, {promise}"),
            None => promise,
        }),
        Some(_) if job.start != job.end => {
            Some(format!("started {}", late_by(job.start, first_promise)?))
        }
        _ => None,
    }
}

/// Returns a text such as `after #3, #4 and the array from #7`.
fn dependencies(job: &JobView) -> Option<String> {
    let jobs = [&job.after[..], &job.after_any].concat();
    let arrays = [&job.after_arrays[..], &job.after_any_arrays].concat();
    let noun = if arrays.len() == 1 { "array" } else { "arrays" };
    let named = [
        (!jobs.is_empty()).then(|| list_indexes(&jobs)),
        (!arrays.is_empty()).then(|| format!("the {noun} from {}", list_indexes(&arrays))),
    ];
    let named: Vec<_> = named.into_iter().flatten().collect();
    (!named.is_empty()).then(|| format!("after {}", named.join(" and ")))
}

/// Says why a queued job waits. The server omits `waits_for` in lists of jobs, and then this names
/// the job's dependencies instead.
fn wait_reason(job: &JobView) -> Option<String> {
    let Some(waits_for) = &job.waits_for else {
        return dependencies(job);
    };
    let reason = match waits_for.reason.known() {
        Some(WaitReason::Room) => "waits for room",
        Some(WaitReason::NotBefore) => "asked to start no earlier",
        Some(WaitReason::Dependency) => "waits for its dependencies",
        Some(WaitReason::Limit) => "waits for its owner's other jobs",
        Some(WaitReason::Outage) => "waits for processors that are out of service",
        Some(WaitReason::Fixed) => "would start earlier if it were movable",
        _ => &waits_for.reason.to_string(),
    };
    Some(match &waits_for.jobs[..] {
        [] => reason.into(),
        jobs => format!("{reason}: {}", list_indexes(jobs)),
    })
}

/// Returns the text of the column `NOTE`.
fn remark(job: &JobView, times: &TimeFormat) -> String {
    let remarks = match job.state.known() {
        Some(Waiting | Held) => {
            let has_later_promise = job.promised_start != job.start;
            let describe_promise = || format!("promised by {}", times.show(job.promised_start));
            [wait_reason(job), has_later_promise.then(describe_promise)]
        }
        Some(Running) if job.overdue => [Some("past its end, and not yet reported".into()), None],
        Some(Running) if job.evict_at.is_some() => {
            [Some(format!("to be evicted at {}", times.show_with_wait(job.evict_at))), None]
        }
        Some(Running) => {
            let is_unstarted = job.has_command && !job.begun;
            let time_left = times.until(job.end).map(|left| format!("{left} left"));
            [is_unstarted.then(|| "no launcher has started it".into()), time_left]
        }
        _ => [end_reason(job).map(|reason| shortened(&reason)), None],
    };
    let attempt = (job.attempt > 1).then(|| format!("attempt {}", job.attempt));
    let remarks = [attempt, job.is_borrowing().then(|| "borrowing".into()), lateness(job, times)]
        .into_iter()
        .chain(remarks);
    remarks.flatten().collect::<Vec<_>>().join("; ")
}

/// Formats a user's text for a cell of a table.
pub fn cell(text: Option<&str>) -> String {
    shortened(text.unwrap_or("-"))
}

fn shortened(text: &str) -> String {
    match text.char_indices().nth(MAX_CELL_CHARS) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.into(),
    }
}

type JobRow = [String; 9];

pub fn job_table(rows: impl IntoIterator<Item = JobRow>) -> String {
    columns(["JOB", "ID", "OWNER", "STATE", "SIZE", "AT", "START", "END", "NOTE"], rows.into_iter())
}

pub fn job_row(job: &JobView, times: &TimeFormat) -> JobRow {
    let never_ran = job.start == job.end && job.state == Cancelled;
    let position = match &job.areas[..] {
        _ if !job.hosts().is_empty() && !never_ran => describe_hosts(job.hosts()),
        [area] if !never_ran => joined(&area.position, ","),
        areas @ [_, _, ..] if !never_ran => format!("{} blocks", areas.len()),
        _ => "-".into(),
    };
    [
        format!("#{}", job.index),
        cell(job.id.as_deref()),
        cell(job.owner.as_deref()),
        job.state.to_string(),
        job_size(job),
        position,
        times.show(job.start.filter(|_| !never_ran)),
        times.show(job.end),
        remark(job, times),
    ]
}

/// Returns one row for a whole array. Its size and start are those of the target's task.
pub fn array_row(
    target: &Target,
    array: &ArrayView,
    borrowers: &[Job],
    times: &TimeFormat,
) -> JobRow {
    let [_, _, owner, task_state, size, _, start, ..] = job_row(&target.job, times);
    let notices = borrowers.iter().filter(|task| task.evict_at.is_some()).count();
    let remarks = [
        Some(describe_tasks(array)),
        (!borrowers.is_empty()).then(|| format!("{} borrowing", borrowers.len())),
        (notices > 0).then(|| format!("{notices} to be evicted")),
        array.max_running.filter(|_| !array.is_over()).map(|most| format!("{most} at a time")),
        dependencies(&target.job).filter(|_| target.job.is_queued()),
    ];
    [
        target.indexes(),
        cell(target.id()),
        owner,
        task_states(array).next().map_or(task_state, |(state, _)| state.to_string()),
        size,
        "-".into(),
        start,
        times.show(array.promised_end),
        remarks.into_iter().flatten().collect::<Vec<_>>().join("; "),
    ]
}

/// Describes an outage's processors, such as `2x2 at 0,0` or `host a`.
pub fn outage_block(outage: &OutageView, settings: &SettingsView) -> String {
    let size = outage.size.iter().map(|&side| Decimal::from(u64::from(side)));
    let is_whole = size.eq(settings.container.iter().copied());
    match &outage.host {
        Some(name) => format!("host {name}"),
        None if is_whole && settings.hosts.is_some() => "every host".into(),
        None => format!("{} at {}", joined(&outage.size, "x"), joined(&outage.position, ",")),
    }
}

pub fn outage_table(outages: &[OutageView], settings: &SettingsView, times: &TimeFormat) -> String {
    let rows = outages.iter().map(|outage| {
        [
            outage.index.to_string(),
            outage.state.to_string(),
            outage_block(outage, settings),
            times.show(Some(outage.start)),
            times.show(outage.end),
            outage_reason(outage),
        ]
    });
    columns(["OUTAGE", "STATE", "PROCESSORS", "START", "END", "REASON"], rows)
}

fn outage_reason(outage: &OutageView) -> String {
    let owners = shortened(&outage.owners.join(", "));
    match (&outage.owners[..], outage.reason.as_deref()) {
        ([], reason) => reason.unwrap_or_default().into(),
        (_, None) => format!("reserved for {owners}"),
        (_, Some(reason)) => format!("reserved for {owners}: {reason}"),
    }
}
