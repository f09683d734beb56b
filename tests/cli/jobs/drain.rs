//! `drain` and `resume`.

use super::site::Site;

#[test]
fn a_drain_holds_jobs_until_it_is_resumed() {
    let site = Site::with_clock("manual");
    site.run("submit --size 2x2 -t 100s", 0);
    site.run("submit --size 2x2 -t 100s", 0);
    let dry = site.run("drain --at 1,1 --dry-run", 0).out;
    let summary = "it would take out 1x1 at 1,1 from 0 until it is resumed, and change 1 job: #1\n";
    assert!(dry.starts_with(summary) && dry.ends_with("held, with no start\n"), "{dry}");
    assert_eq!(site.job(1)["state"], "waiting");
    assert_eq!(site.run("drain --at 1,1 --reason fan", 0).out, "0\n");
    assert_eq!([&site.job(0)["state"], &site.job(1)["state"]], ["running", "held"]);
    assert!(
        site.run("session show", 0).out.ends_with("0       active  1x1 at 1,1  0      -    fan\n")
    );
    site.run("resume 0", 0);
    assert_eq!(site.job(1)["start"], 100);
    site.run("resume 7", 1).says("no outage");
    site.run("drain --at 2,0", 2);
    assert!(site.run("drain --all --dry-run", 0).out.starts_with("it would take out 2x2 at 0,0"));
}

#[test]
fn drain_and_queue_show_which_jobs_are_late() {
    let site = Site::with_clock("manual");
    site.run("submit --size 2x2 -t 100s", 0);
    site.run("submit --size 2x2 -t 100s --id train --owner ana", 0);
    let table = "JOB  ID     OWNER  FIRST PROMISED  NOW PROMISED  EFFECT\n\
                 #1   train  ana    100             7300          2h late\n";
    assert!(site.run("drain --at 1,1 --end 7300 --dry-run", 0).out.ends_with(table));
    assert_eq!(site.run("drain --at 1,1 --end 7300", 0).says(table).out, "0\n");
    assert!(site.run("queue", 0).out.ends_with("2h late, first promised 100\n"));

    site.run("drain --at 0,0 --end 400", 0);
    site.run("resume 0", 0).says("still late or held: #1");
    assert!(site.run("queue", 0).out.ends_with("5m late, first promised 100\n"));
    assert_eq!(site.run("resume 1", 0).err, "outage 1 is over\n");
    assert!(!site.run("queue", 0).out.contains("late"));
}

#[test]
fn an_outage_and_its_reason_are_shown_by_a_second_drain_and_a_refused_submit() {
    let site = Site::new();
    site.run("drain --all --reason fan", 0);
    let second = site.run("drain --all --reason disk", 0);
    second.says("2x2 at 0,0 is already out").says("by outage 0 (\"fan\"); the new reason is not");
    assert_eq!(second.out, "0\n");
    assert!(site.run("drain --all --dry-run", 0).out.contains("already out"));
    site.run("submit -n 1 -t 1h", 1).says("outage 0 (\"fan\") has no end");
}
