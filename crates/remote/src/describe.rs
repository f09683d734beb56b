//! Describes a job in words.

use packline_api::JobState::{Cancelled, Failed, Finished, Held, Running, Waiting};
use packline_api::{DetailPart, JobHost, JobView, Outcome};

use crate::text::{joined, printable};
use crate::times::TimeFormat;

/// How many parts of a job, and how many runs of a part's processors, are listed.
const MAX_LISTED: usize = 4;

/// Returns a name such as `job #7 (train)`.
pub fn job_name(job: &JobView) -> String {
    format_name(job.index, job.id.as_deref())
}

fn format_name(index: u64, id: Option<&str>) -> String {
    format!("job #{index}{}", id.map(|id| format!(" ({id})")).unwrap_or_default())
}

/// Joins the parts of a refusal's message, showing times in the local zone and jobs with their ids.
pub(crate) fn localized_detail(parts: &[DetailPart], times: &TimeFormat) -> String {
    let words = parts.iter().map(|part| match (part.job, part.time) {
        (Some(index), _) => format_name(index, part.id.as_deref()),
        (_, Some(time)) => times.show(Some(time)),
        _ => part.text.clone(),
    });
    printable(&words.collect::<String>())
}

/// Returns a sentence such as `job #7 (train) runs on 4x2 at 0,0 until 14:30:00`.
pub fn status_line(job: &JobView, times: &TimeFormat) -> String {
    let reason = end_reason(job).map(|reason| format!(": {reason}")).unwrap_or_default();
    let status = match job.state.known() {
        Some(Running) if job.overdue => "has passed its end, and its report is waited for".into(),
        Some(Running) => describe_run(job, times),
        Some(Waiting) if job.promised_start == job.start => {
            format!("is promised a start by {}", times.show_with_wait(job.start))
        }
        Some(Waiting) => format!(
            "is booked for {}, and promised a start by {}",
            times.show_with_wait(job.start),
            times.show(job.promised_start)
        ),
        Some(Held) if job.hosts.is_some() => "is held, with no start until hosts are back".into(),
        Some(Held) => "is held until drained processors are back".into(),
        Some(state @ (Finished | Failed)) => format!("{state}{reason}"),
        Some(Cancelled) => format!("was cancelled{reason}"),
        _ => format!("is {}{reason}", job.state),
    };
    let attempt =
        if job.attempt > 1 { format!(", attempt {},", job.attempt) } else { String::new() };
    format!("{}{attempt} {status}", job_name(job))
}

fn describe_run(job: &JobView, times: &TimeFormat) -> String {
    let (place, end) = (placement(job), times.show_with_wait(job.end));
    match job.evict_at {
        Some(_) if job.is_borrowing() => format!("borrows {place}, and is to be evicted at {end}"),
        Some(_) if job.evict_at != job.end => {
            format!(
                "runs on {place} until {end}, and is to be evicted at {}",
                times.show(job.evict_at)
            )
        }
        None if job.is_borrowing() => format!("borrows {place} until {end} at most"),
        None if job.overrun_until.is_some() => {
            format!("runs on {place} until {end}, and may then overrun")
        }
        _ => format!("runs on {place} until {end}"),
    }
}

/// Describes the job's processors, such as `4x2 at 0,0` or `a[0-3]`.
pub fn placement(job: &JobView) -> String {
    match &job.areas[..] {
        _ if !job.hosts().is_empty() => describe_hosts(job.hosts()),
        [area] => format!("{} at {}", joined(&area.size, "x"), joined(&area.position, ",")),
        areas => format!("{} processors in {} blocks", job_size(job), areas.len()),
    }
}

/// Describes the parts of a job on hosts, such as `a[0-3] b[0,2,4-5]`.
pub fn describe_hosts(parts: &[JobHost]) -> String {
    let describe_range = |run: &[u32]| match run {
        [first, .., last] => format!("{first}-{last}"),
        single => joined(single, ""),
    };
    let describe_part = |part: &JobHost| {
        let runs = part.processors.chunk_by(|&one, &next| next.checked_sub(one) == Some(1));
        format!("{}[{}]", part.name, join_first_few(runs.map(describe_range), ","))
    };
    join_first_few(parts.iter().map(describe_part), " ")
}

fn join_first_few(mut texts: impl Iterator<Item = String>, separator: &str) -> String {
    let mut listed: Vec<_> = texts.by_ref().take(MAX_LISTED).collect();
    listed.extend(texts.next().map(|_| "…".into()));
    listed.join(separator)
}

/// Returns the job's size as sides, such as `4x2`. For a job that asked for a number of processors
/// and does not have exactly one block of a mesh, returns that number.
pub fn job_size(job: &JobView) -> String {
    match job.processors {
        Some(count) if job.areas.len() != 1 || job.hosts.is_some() => count.to_string(),
        _ => joined(&job.size, "x"),
    }
}

/// Says why a job ended. Returns `None` if the job's state says all that is known.
pub fn end_reason(job: &JobView) -> Option<String> {
    if let Some(message) = &job.message {
        return Some(message.to_string());
    }
    let outcome = job.outcome.as_ref()?;
    match outcome.known() {
        Some(Outcome::Expired) => Some("reached its end unreported".into()),
        Some(Outcome::Dependency) => Some("a job that it was after did not finish".into()),
        Some(Outcome::Outage) if job.hosts.is_some() => Some("lost a host".into()),
        Some(Outcome::Outage) => Some("lost its processors to an outage".into()),
        Some(Outcome::Completed | Outcome::Error | Outcome::Cancelled) => {
            job.exit_code.filter(|&code| code != 0).map(|code| format!("exit code {code}"))
        }
        _ => Some(outcome.to_string()),
    }
}
