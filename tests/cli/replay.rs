//! Tests of `packline replay`.

use serde_json::{Value, json};

use crate::run::run;

/// Makes a line of a log from these fields: submit time, wait, run time, processors, time
/// requested.
fn job(fields: &str) -> String {
    let [submit, wait, run, processors, requested] = fields.split(' ').collect::<Vec<_>>()[..]
    else {
        panic!()
    };
    format!("1 {submit} {wait} {run} {processors} -1 -1 -1 {requested} -1 1 1 1 -1 -1 -1 -1 -1\n")
}

fn replay(flags: &str, log: impl AsRef<[u8]>) -> Value {
    run(&format!("replay - --json --mesh {flags}"), log, 0).json()
}

#[test]
fn waits_slowdown_and_utilization_match_a_small_worked_example() {
    let log = ["1000 4 20 2 100", "1000 -1 5 1 -1"].map(job).concat();
    let fixed = json!({
        "jobs": 2, "skipped": 0, "skipped_by_reason": {},
        "mean_wait": 50, "max_wait": 100, "mean_bounded_slowdown": 5.75,
        "utilization": 0.214286, "useful_utilization": 0.214286,
        "recorded": {"jobs": 1, "mean_wait": 4, "max_wait": 4, "mean_bounded_slowdown": 1.2},
    });
    assert_eq!(replay("2x1", &log), fixed);
    let movable = replay("2x1 --movable", &log);
    assert_eq!([&movable["mean_wait"], &movable["utilization"]], [10.0, 0.9]);
}

#[test]
fn a_ring_or_scattering_joins_the_free_processors_at_both_ends_of_a_line() {
    let log = ["0 0 10 1 10", "0 0 20 1 20", "0 0 50 1 50", "20 0 5 2 5"].map(job).concat();
    let waits = ["3", "3 --wrap", "3 --scattered", "1x1x3", "1x1x3 --wrap"]
        .map(|flags| replay(flags, &log)["max_wait"].clone());
    assert_eq!(waits, [30, 0, 0, 30, 0]);
}

#[test]
fn with_slack_a_job_starts_before_one_that_can_wait() {
    let log = ["0 0 50 1 50", "0 0 10 2 10", "0 0 60 1 60"].map(job).concat();
    let waits = ["0", "9.999", "10", "1h"].map(|slack| {
        replay(&format!("2 --algorithm flexible --slack {slack}"), &log)["mean_wait"].clone()
    });
    assert_eq!(waits, [json!(36.667), json!(36.667), json!(20), json!(20)]);
}

#[test]
fn jobs_replayed_and_skipped_add_up_to_the_jobs_in_the_file() {
    let report = replay("1x1", ["0 0 5 1 5", "0 0 0 1 5", "0 0 5 1 5"].map(job).concat());
    assert_eq!([&report["jobs"], &report["skipped"]], [2, 1]);

    let jobs = [
        "0 0 5 1 5",
        "0 0 -1 1 5",
        "0 0 5 -1 5",
        "99 0 5 5 5",
        "-1 0 5 1 5",
        "0 0 1e30 1 5",
        "1e30 0 5 1 5",
        "0 0 x 1 5",
    ];
    let ran = run("replay - --json --mesh 2x2", jobs.map(job).concat() + "9 0 0", 3);
    let report = ran.says("line 8: field 4 (run time) is \"x\"").says("line 9: ").json();
    assert_eq!([&report["jobs"], &report["skipped"]], [1, 8]);
    assert_eq!(report["utilization"], 0.25);
    let reasons = json!({
        "no_run_time": 1, "no_processors": 1, "wider_than_the_mesh": 1, "no_submit_time": 1,
        "time_out_of_range": 2, "unreadable": 2,
    });
    assert_eq!(report["skipped_by_reason"], reasons);
}

#[test]
fn a_log_gives_the_same_result_in_every_format() {
    let [first, second] = ["0.5 0 10.25 1 20", "1 0 3 1 3"].map(job);
    let clean = replay("1x1 --movable", format!("{first}{second}"));
    assert_eq!(clean["max_wait"], 9.75);
    for log in [
        format!("\u{feff};Version: 2.2\n  ; Note\n# 1 2 3\nLog of 1996\n\n{first};\n{second}"),
        format!("{second}{first}"),
        format!("{first}{second}").replace(' ', "\t").replace('\n', " ; a remark\r\n"),
        format!("{first}{second}").replace('-', "−").trim_end().to_owned(),
    ] {
        assert_eq!(replay("1x1 --movable", &log), clean, "{log}");
    }
}

#[test]
fn the_example_log_is_reported_and_drawn() {
    let picture = tempfile::NamedTempFile::new().unwrap();
    let ran = run(
        &format!("replay examples/jobs.swf --mesh 8x8 --svg {}", picture.path().display()),
        "",
        0,
    );
    assert!(ran.out.contains("60 replayed of 60"), "{}", ran.out);
    assert!(std::fs::read_to_string(picture.path()).unwrap().contains("A schedule of 60 jobs"));
}

#[test]
fn a_bad_mesh_or_a_file_with_no_jobs_is_refused() {
    run("replay examples/jobs.swf --mesh 257x1", "", 2).says("1 to 256");
    run("replay examples/jobs.swf --mesh 2.5x1", "", 2).says("whole numbers");
    run("replay examples/jobs.swf --mesh 2x2x2x2", "", 2).says("1, 2 or 3");
    run("replay examples/jobs.swf --mesh 64x64x64", "", 2).says("65536");
    run("replay examples/jobs.swf --mesh 8x8 --slack 60", "", 2).says("flexible");
    run("replay examples/jobs.swf --mesh 8x8 --slack soon", "", 2).says("not a duration");
    run("replay examples/jobs.swf --mesh 8x8 --algorithm best", "", 2).says("flexible");
    run("replay examples/cut-list.csv --mesh 2x2", "", 3).says("no jobs");
}

#[test]
#[ignore = "needs the job logs in the folder PACKLINE_DATA"]
fn the_mean_waits_of_the_real_logs_stay_under_their_limits() {
    let folder =
        std::path::PathBuf::from(std::env::var_os("PACKLINE_DATA").expect("PACKLINE_DATA is set"));
    for (log, flags, jobs, recorded, limit) in [
        ("SDSC-Par-1996-3.1-cln.swf.gz", "25x16", 32_128, 10_724.0, 10_400.0),
        ("KTH-SP2-1996-2.1-cln.swf.gz", "10x10 --movable", 28_467, 15_291.0, 10_000.0),
        ("KTH-SP2-1996-2.1-cln.swf.gz", "10x10 --algorithm flexible", 28_467, 15_291.0, 8_700.0),
    ] {
        let report = replay(flags, std::fs::read(folder.join(log)).unwrap());
        assert_eq!(report["jobs"], jobs);
        assert_eq!(report["recorded"]["mean_wait"].as_f64().unwrap().round(), recorded);
        assert!(report["mean_wait"].as_f64().unwrap() <= limit, "{log}: {report}");
    }
}

/// User 1 floods two hosts of one processor, and user 2 comes with one job 1,000 s later.
fn flood_and_newcomer() -> String {
    let of_user = |user, submit| format!("1 {submit} -1 5000 1 -1 -1 -1 5000 -1 1 {user} 1\n");
    of_user(1, 0).repeat(4) + &of_user(2, 1000)
}

#[test]
fn shares_shorten_a_newcomers_wait_and_borrowing_uses_what_they_leave_idle() {
    let report = |flags: &str| {
        run(&format!("replay - --json --hosts 2 {flags}"), flood_and_newcomer(), 0).json()
    };
    let wait_of_newcomer = |report: &Value| {
        let users = report["users"].as_array().unwrap();
        users.iter().find(|user| user["user"] == "2").unwrap()["mean_wait"].clone()
    };
    let reports = ["--by-user", "--share 1", "--share 1 --preemptible"].map(report);
    assert_eq!(reports.each_ref().map(wait_of_newcomer), [9000, 0, 30]);
    assert_eq!(reports[2]["lost_work"], 0.0412);
    assert!(reports[2]["utilization"].as_f64() > reports[1]["utilization"].as_f64());
}

#[test]
fn a_share_is_refused_above_the_machine_and_under_backfill() {
    for (flags, cause) in [
        ("--share 3", "there are only 2"),
        ("--share 1 --algorithm backfill", "shares needs the algorithm flexible"),
        ("--preemptible --algorithm backfill", "--preemptible needs the algorithm flexible"),
    ] {
        let refusal = run(&format!("replay - --hosts 2 {flags}"), flood_and_newcomer(), 2).err;
        assert!(refusal.contains(cause), "{refusal}");
    }
}

#[test]
fn the_users_of_a_slurm_log_are_named_in_the_table() {
    let log = "User|Submit|Elapsed|NNodes\nana|1800000000|00:01:00|1\n|1800000000|00:01:00|1\n";
    let table = run("replay - --hosts 1 --by-user", log, 0).out;
    assert!(table.contains("\nuser ana ") && table.contains("\nno user "), "{table}");
}

#[test]
fn any_table_is_replayed_once_its_columns_are_named() {
    let table = "auftrag;karten;eingang;dauer (min)\n1;8;0;10\n2;8;60;5";
    run("replay - --mesh 8", table, 3).says("The columns are \"auftrag\", \"karten\"");
    for columns in ["processors=karten,submit=3,duration=4", "id,processors,submit,duration"] {
        let report = run(&format!("replay - --mesh 8 --json --columns {columns}"), table, 0).json();
        assert_eq!([&report["jobs"], &report["max_wait"]], [2, 540]);
    }
}
