//! Power cuts, and kills at every moment of a first start.
//!
//! One run of the real server is [traced](trace). The trace is played onto a model of a [disk], and at
//! each chosen moment a new server starts on what that disk would hold.

mod disk;
mod trace;

use std::collections::{BTreeSet, HashMap};
use std::fs;

use fastrand::Rng;
use serde_json::Value;

use crate::common::{Database, Load, Server};
use crate::first_start::{first_files, sessions};
use disk::Disk;
use trace::Event;

const CUTS: usize = 200;
const ANSWERS: usize = 150;

/// A first start, writes to four sessions through several checkpoints, and a stop.
fn trace_under_load() -> Vec<Event> {
    let events = trace::record(&Database::sqlite(), &["--max-wal-bytes=2000000"], |server| {
        let load = Load::new(vec![(*server).clone()]);
        load.during(4, || load.wait_for_answers(ANSWERS));
    });
    let count =
        |is_wanted: fn(&Event) -> bool| events.iter().filter(|event| is_wanted(event)).count();
    assert!(count(|event| matches!(event, Event::Answer(_))) >= ANSWERS);
    events
}

/// The ids of the answers that are missing or changed on `database`.
fn lost_ids(database: &Database, answers: &[&Value]) -> Vec<Value> {
    let server = Server::start_on(database, &[]);
    let mut stored = HashMap::new();
    for session in server.list("/v1/sessions") {
        let list = if session["kind"] == "mesh" { "jobs" } else { "items" };
        let entries = server.list(&format!("{}/{list}", session["id"].as_str().unwrap()));
        stored
            .extend(entries.into_iter().chain([session]).map(|entry| (entry["id"].clone(), entry)));
    }
    database.assert_sound();
    let is_kept = |answer: &Value| {
        let lasting = ["index", "container", "size", "bin", "position", "start"];
        stored
            .get(&answer["id"])
            .is_some_and(|entry| lasting.iter().all(|&field| entry[field] == answer[field]))
    };
    answers.iter().filter(|answer| !is_kept(answer)).map(|answer| answer["id"].clone()).collect()
}

/// Cuts the power after each of the events at `moments`. Returns the first loss.
fn first_loss(events: &[Event], moments: &BTreeSet<usize>) -> Option<(usize, Vec<Value>)> {
    let (mut disk, mut answers) = (Disk::holding(None), Vec::new());
    events.iter().enumerate().find_map(|(moment, event)| {
        disk.apply(event);
        if let Event::Answer(answer) = event {
            answers.push(answer);
        }
        let moment = *moments.get(&moment)?;
        let lost = lost_ids(&disk.after_power_cut(&mut Rng::with_seed(moment as u64)), &answers);
        (!lost.is_empty()).then_some((moment, lost))
    })
}

/// Chooses the moments of the power cuts. Half come right after an answer, when a missing sync
/// would show. The others are random, and include the first start.
fn choose_moments(events: &[Event]) -> BTreeSet<usize> {
    let mut random = Rng::with_seed(1);
    let answers = (0..events.len()).filter(|&moment| matches!(events[moment], Event::Answer(_)));
    let mut moments: BTreeSet<_> =
        random.choose_multiple(answers, CUTS / 2).into_iter().chain(0..20).collect();
    while moments.len() < CUTS {
        moments.insert(random.usize(..events.len()));
    }
    moments
}

#[test]
#[ignore = "needs strace"]
fn two_hundred_power_cuts_lose_nothing_that_was_answered() {
    let events = trace_under_load();
    let checkpoints =
        events.iter().filter(|event| matches!(event, Event::Sync(file) if file == "packline.db"));
    assert_eq!(first_loss(&events, &choose_moments(&events)), None);
    assert!(checkpoints.count() > 3);
}

/// Leaving out the syncs of the log is what `synchronous = NORMAL` would do.
#[test]
#[ignore = "needs strace"]
fn a_server_that_did_not_sync_its_log_would_be_caught() {
    let mut events = trace_under_load();
    events.retain(|event| !matches!(event, Event::Sync(file) if file.ends_with("-wal")));
    let first_answer = events.iter().position(|event| matches!(event, Event::Answer(_))).unwrap();
    assert!(first_loss(&events, &(first_answer..first_answer + 20).collect()).is_some());
}

#[test]
#[ignore = "needs strace"]
fn a_first_start_can_be_killed_at_any_moment() {
    for file in first_files() {
        let database = Database::sqlite();
        file.iter().for_each(|bytes| fs::write(database.path(), bytes).unwrap());
        let events = trace::record(&database, &[], |_| {});
        let expected = sessions(&database);
        let mut disk = Disk::holding(file);
        for (moment, event) in events.iter().enumerate() {
            disk.apply(event);
            // Of the many writes that make up one commit or checkpoint, a sample is enough.
            if moment < 20 || moment % 32 == 0 || !matches!(event, Event::Change(..)) {
                assert_eq!(sessions(&disk.after_kill()), expected, "after event {moment}");
            }
        }
    }
}
