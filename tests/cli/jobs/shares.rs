//! The commands for shares, borrowing, reservations and usage.

use serde_json::json;

use super::site::Site;

#[track_caller]
fn assert_prints(site: &Site, line: &str, words: &str) {
    let out = site.run(line, 0).out;
    let squeezed = out.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(squeezed.contains(words), "{out}");
}

#[test]
fn shares_are_set_and_lifted_one_by_one() {
    let site = Site::new();
    site.run("session create x --mesh 8 --share ana=4 --share *=2 --preemptible", 0);
    assert_prints(
        &site,
        "session show x",
        "shares *=2, ana=4 borrowing by default, with a notice of 30s",
    );
    assert_prints(
        &site,
        "session set x --share ana=none --share ben=6 --eviction-notice 2m --preemptible=false",
        "shares *=2, ben=6 borrowing by jobs that ask, with a notice of 2m",
    );
    for (line, words) in [
        ("session set x --share ana", "as in vision=16"),
        ("session set x --share ana=1 --share ana=2", "given twice"),
        ("session set x --share ana=9", "ana"),
        ("session create y --mesh 8 --algorithm backfill --share ana=1", "flexible"),
    ] {
        site.run(line, 2).says(words);
    }
}

#[test]
fn a_borrower_is_marked_until_its_eviction_and_counted_in_usage() {
    let site = Site::with_clock("manual");
    site.run("session set --share *=2 --eviction-notice 30m", 0);
    site.run("submit -n 2 -t 4h --owner ana --id firm", 0);
    let extra = "submit -n 2 -t 4h --owner ana --id extra --preemptible";
    assert_prints(&site, &format!("{extra} --dry-run"), "now, and be promised a start by 14400");
    site.run(extra, 0).says("job #1 (extra) borrows");
    assert_prints(&site, "queue", "borrowing; 4h left");

    let drain = "drain --all --end 18000 --dry-run";
    assert_prints(&site, drain, "borrows until 1800; its booking is 1h late");

    site.run("submit -n 2 -t 1h --owner ben", 0).says("a start by 1800");
    assert_prints(&site, "queue", "borrowing; to be evicted at 1800 (in 30m)");
    site.server.post("pod/clock", json!({"now": 3600})).expect(200);
    assert_prints(&site, "queue extra", "attempt 2");
    assert_prints(
        &site,
        "usage",
        "ana 2 1 3.00h 75.0% 1.00h 1.00h 0s ben 2 1 1.00h 25.0% 0.00h 0.00h 30m",
    );
    assert_prints(&site, "usage --since 15m", "ana 2 1 0.50h 50.0% 0.00h 0.00h");
    site.run("usage --since +1h", 2).says("give an age");
}

#[test]
fn a_copy_borrows_only_if_its_original_could() {
    let site = Site::with_clock("manual");
    site.run("session set --preemptible", 0);
    site.run("submit -n 1 -t 1h --preemptible=false --overrun", 0);
    site.run("cancel 0", 0);
    site.run("retry 0", 0);
    assert_eq!(json!([site.job(1)["preemptible"], site.job(1)["overrun"]]), json!([null, true]));
}

#[test]
fn a_reservation_keeps_other_owners_out_until_it_is_ended() {
    let site = Site::with_clock("manual");
    let reserve = "reserve ana,student-* --all --end 3600 --reason class";
    site.run(reserve, 0).says("outage 0 reserves 2x2 at 0,0 for ana, student-* from 0 until 3600");
    site.run(reserve, 0).says("is already reserved");
    assert_prints(&site, "session show", "reserved for ana, student-*: class");
    site.run("submit -n 1 -t 1m --owner student-3", 0).says("runs on");
    site.run("submit -n 1 -t 1m --owner ben", 0).says("a start by 3600");
    site.run("resume 0", 0);
    assert_eq!(site.job(1)["state"], "running");
}
