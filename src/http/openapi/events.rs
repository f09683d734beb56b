//! Adds a schema for each family of events. All events are one Rust type, so each family's fields
//! are listed here.

use packline_api::Event;
use packline_core::scheduling::ChangeKind;
use packline_session::{LEASE_ENDED, LEASE_RELEASED, LEASE_TAKEN, event_type};
use serde_json::Value;
use strum::VariantArray;

use super::schemas::{Object, derived, reference, string_enum, tagged_union};

/// The fields that every job in an event has. Events are stored as they were sent, and version
/// 0.1.0 sent only these fields.
const ALWAYS_IN_A_JOB: &[&str] = &[
    "index",
    "id",
    "state",
    "size",
    "position",
    "submitted",
    "start",
    "end",
    "promised_start",
    "movable",
];
const ALWAYS_IN_AN_OUTAGE: &[&str] = &["index", "position", "size", "start", "end"];

const JOB_CHANGED: &str = "\
A job was submitted, or its state, its time or its place changed.

- `job.moved`: a movable job has another start or place, within its promise. If it makes way for a \
new job, this event comes before that job's `job.submitted`.
- `job.rebooked`: the job had to give up its reservation and has another, was requeued, is no \
longer held, or has an earlier promise again.
- `job.extended`: it was extended on request, or got back time that it had lost.
- `job.cut-short`: a forced outage will stop it at its new `end`.
- `job.claimed`, `job.part-finished`: one of its parts was claimed, or reported finished.
- `job.overdue`: it has passed its end, and its launcher's report is waited for.
- `job.evicting`, `job.evicted`: a borrower has its notice, or waits again.
- `job.secured`: a borrower has its reservation where it runs, or has stopped borrowing.
- `job.overrun`: the job has passed its end, and borrows.";

pub fn add(schemas: &mut Value) {
    let (job_types, outage_types): (Vec<_>, Vec<_>) = ChangeKind::VARIANTS
        .iter()
        .copied()
        .map(event_type)
        .partition(|entry| entry.starts_with("job."));
    let event_schema = |types: Value, fields: &[&str]| {
        let is_kept = |name: &str| name == "by" || fields.contains(&name);
        Object::of(&derived::<Event>()).keeping(is_kept).with("type", types)
    };
    let families = [
        (
            "ItemPlaced",
            event_schema(string_enum(&["item.placed"]), &[])
                .with("item", reference("Item"))
                .described("An item was placed."),
        ),
        (
            "ItemRemoved",
            event_schema(string_enum(&["item.removed"]), &[])
                .with("item", reference("Item"))
                .described("An item was removed."),
        ),
        (
            "BinClosed",
            event_schema(string_enum(&["bin.closed"]), &[])
                .with("bin", reference("Bin"))
                .described("A bin was closed, by a request or under `max_open_bins`."),
        ),
        (
            "JobChanged",
            event_schema(string_enum(&job_types), &["at", "promise_broken", "lost", "with_next"])
                .requiring(&["at"])
                .with("job", reference("JobSnapshot"))
                .described(JOB_CHANGED),
        ),
        (
            "OutageChanged",
            event_schema(string_enum(&outage_types), &["at", "with_next"])
                .requiring(&["at"])
                .with("outage", reference("OutageSnapshot"))
                .described("An outage was added or removed."),
        ),
        (
            "LeaseChanged",
            event_schema(string_enum(&[LEASE_TAKEN, LEASE_RELEASED, LEASE_ENDED]), &["at"])
                .requiring(&["at"])
                .with("lease", reference("Lease"))
                .described("A launcher took a lease, released it, or lost it."),
        ),
        (
            "ClockSet",
            event_schema(string_enum(&["clock.set"]), &["at"])
                .requiring(&["at"])
                .described("A manual clock was moved."),
        ),
        (
            "SessionChanged",
            event_schema(string_enum(&["session.changed"]), &["at"])
                .with("settings", reference("Settings"))
                .described("The session's settings were changed."),
        ),
        (
            "SessionEnded",
            event_schema(string_enum(&["session.closed", "session.deleted"]), &[])
                .described("The session was closed, or deleted. Only the latter ends the stream."),
        ),
    ];
    let names = families.each_ref().map(|&(name, _)| name);
    for (name, schema) in families {
        schemas[name] = schema;
    }
    let description = "The `data` of a server-sent event. Later versions may add types, so pass \
                       over one that you do not know.";
    schemas["Event"] = tagged_union(schemas, &names, "type", description);
    schemas["JobEvent"]["properties"]["event"] = reference("JobChanged");
}

/// Adds the schemas of a job and an outage as an event holds them.
pub fn add_snapshots(schemas: &mut Value) {
    for (name, always_present, omitted) in
        [("Job", ALWAYS_IN_A_JOB, "waits_for"), ("Outage", ALWAYS_IN_AN_OUTAGE, "affected")]
    {
        let snapshot = Object::of(&schemas[name]).keeping(|field| field != omitted);
        schemas[format!("{name}Snapshot")] = snapshot.requiring_only(always_present).described(&format!(
            "The `{name}` as it was after an event. All its fields are there, except in an event \
             that version 0.1.0 stored."
        ));
    }
}
