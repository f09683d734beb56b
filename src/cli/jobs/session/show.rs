//! What `packline session` prints about one session, and about all.

use std::collections::BTreeMap;

use packline_api::{
    HostView, MeshStats, OutageState, PackingStats, SessionQuery, SessionView, SettingsView,
};
use packline_client::{Client, Received};
use packline_remote::MeshSnapshot;
use packline_remote::text::joined;
use packline_remote::times::format_duration;
use serde_json::Value;

use crate::cli::Failure;
use crate::cli::console::{Facts, columns, count, facts, print, print_json, printable};
use crate::cli::jobs::tables::outage_table;

pub fn list(client: &Client, as_json: bool) -> Result<(), Failure> {
    let sessions: Vec<_> = client.sessions(&SessionQuery::default()).collect::<Result<_, _>>()?;
    if as_json {
        return print_json(&sessions);
    }
    let rows = sessions.iter().map(|session| {
        let (settings, jobs) = (&session.settings, session.stats.mesh().map(job_counts));
        [
            session.id.to_string(),
            settings.kind.to_string(),
            describe_size(settings),
            jobs.unwrap_or_default(),
        ]
    });
    print(columns(["SESSION", "KIND", "SIZE", "JOBS"], rows))
}

fn describe_size(settings: &SettingsView) -> String {
    match &settings.hosts {
        Some(hosts) => count(hosts.len() as u64, "host"),
        None => joined(&settings.container, "x"),
    }
}

/// Returns a text such as `3 up, 1 down`.
fn count_by_state(hosts: &[Received<HostView>]) -> String {
    let mut counts = BTreeMap::<_, u64>::new();
    for host in hosts {
        *counts.entry(host.state.to_string()).or_default() += 1;
    }
    let counts: Vec<_> =
        counts.iter().rev().map(|(state, count)| format!("{count} {state}")).collect();
    if counts.is_empty() { "none".into() } else { counts.join(", ") }
}

fn job_counts(stats: &MeshStats) -> String {
    let held = if stats.held > 0 { format!(", {} held", stats.held) } else { String::new() };
    format!("{} running, {} waiting{held}", stats.running, stats.waiting)
}

/// Lists the limits that are set. They are read from the JSON, so that limits which only a newer
/// server knows are listed too.
fn describe_limits(session: &Received<SessionView>) -> String {
    let json: Value = serde_json::from_str(session.json()).unwrap_or_default();
    let by_name: BTreeMap<_, _> = json["limits"].as_object().into_iter().flatten().collect();
    let limits = by_name.into_iter().filter(|(_, limit)| !limit.is_null()).map(|(name, limit)| {
        let seconds = limit.as_f64().filter(|_| name == "max_duration");
        let limit = seconds.map_or_else(|| limit.to_string(), format_duration);
        format!("{} {limit}", name.replace('_', "-"))
    });
    let limits: Vec<_> = limits.collect();
    if limits.is_empty() { "none".into() } else { limits.join(", ") }
}

/// Returns the lines on shares and borrowing. There are none where jobs cannot borrow.
fn sharing_facts(settings: &SettingsView) -> Facts {
    let Some(notice) = settings.eviction_notice.filter(|_| settings.algorithm != "backfill") else {
        return Vec::new();
    };
    let shares = settings.shares.iter().flatten().map(|(owner, share)| format!("{owner}={share}"));
    let shares: Vec<_> = shares.collect();
    let who = if settings.preemptible == Some(true) { "by default" } else { "by jobs that ask" };
    vec![
        ("shares", if shares.is_empty() { "none".into() } else { shares.join(", ") }),
        ("borrowing", format!("{who}, with a notice of {}", format_duration(notice.to_float()))),
    ]
}

/// Returns a text such as `8x8, wrapped in x`.
fn describe_shape(sides: &[u32], wrap: &[bool]) -> String {
    let wrapped = ['x', 'y', 'z'].into_iter().zip(wrap).filter(|&(_, &wraps)| wraps);
    match &wrapped.map(|(axis, _)| axis).collect::<Vec<_>>()[..] {
        [] => joined(sides, "x"),
        axes => format!("{}, wrapped in {}", joined(sides, "x"), joined(axes, ", ")),
    }
}

/// Formats the facts about a session. A line on its history follows if that is not kept for ever.
fn session_facts(session: &SessionView, lines: &[(&'static str, String)]) -> String {
    let keep_for = session.settings.keep_for.map(|seconds| format_duration(seconds.to_float()));
    let history = keep_for.map(|time| ("history", format!("kept for {time}")));
    let lines = lines.iter().chain(&history).map(|(label, text)| (*label, printable(text)));
    facts(&lines.collect::<Vec<_>>()) + "\n"
}

fn show_packing(session: &SessionView, stats: &PackingStats) -> Result<(), Failure> {
    let settings = &session.settings;
    let lines = [
        ("session", format!("{}, {}", session.id, session.state)),
        ("kind", format!("{}, {}", settings.kind, joined(&settings.container, "x"))),
        ("algorithm", settings.algorithm.clone()),
        ("items", stats.items.to_string()),
        ("used", stats.used.to_string()),
    ];
    print(session_facts(session, &lines))
}

pub fn show(client: &Client, session: &Received<SessionView>) -> Result<(), Failure> {
    if let Some(stats) = session.stats.packing() {
        return show_packing(session, stats);
    }
    let (mesh, settings) = (MeshSnapshot::of(session)?, &session.settings);
    let (times, stats) = (mesh.time_format(), session.stats.mesh());
    let slack = settings.slack.filter(|slack| !slack.is_zero());
    let slack = slack.map(|slack| format!(", with {} of slack", format_duration(slack.to_float())));
    let (shape, processors) = if settings.hosts.is_some() {
        let hosts: Vec<_> = client.session(&mesh.id).hosts().collect::<Result<_, _>>()?;
        (("hosts", count_by_state(&hosts)), hosts.iter().map(|host| host.processors).sum())
    } else {
        let shape = describe_shape(&mesh.container, settings.wrap.as_deref().unwrap_or_default());
        (("mesh", shape), mesh.container.iter().product::<u32>())
    };
    let timeout = settings.host_timeout.map(|seconds| format_duration(seconds.to_float()));
    let mut lines = vec![
        ("session", format!("{}, {}", mesh.id, session.state)),
        shape,
        ("algorithm", format!("{}{}", settings.algorithm, slack.unwrap_or_default())),
        ("on expiry", settings.on_expiry.iter().map(ToString::to_string).collect()),
    ];
    lines.extend(timeout.map(|timeout| ("host timeout", timeout)));
    lines.extend(sharing_facts(settings));
    lines.extend([
        ("limits", describe_limits(session)),
        ("time", format!("{}, by a {} clock", times.show(Some(mesh.now())), mesh.clock)),
        ("processors", format!("{} of {processors} busy", stats.map_or(0, |stats| stats.busy))),
        ("jobs", stats.map(job_counts).unwrap_or_default()),
    ]);
    let mut text = session_facts(session, &lines);
    let outages = client.session(&mesh.id).outages().map(|outage| outage.map(Received::into_inner));
    let mut outages: Vec<_> = outages.collect::<Result<_, _>>()?;
    outages.retain(|outage| {
        outage.state != OutageState::Ended && outage.state != OutageState::Removed
    });
    if !outages.is_empty() {
        text += &format!("\n{}", outage_table(&outages, settings, &times));
    }
    print(text)
}
