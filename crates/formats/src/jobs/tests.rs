//! Tests that each form of a log gives the same jobs.

use std::io::Cursor;

use super::*;
use crate::InputKind;

const PARSABLE: &str = "\
JobID|JobName|Submit|Start|End|NNodes|NCPUS|Timelimit|State
7|a|b c|2025-03-01T08:00:00|2025-03-01T08:00:00|2025-03-01T09:00:00|4|64|1-02:00:00|COMPLETED
7.batch|batch|2025-03-01T08:00:00|2025-03-01T08:00:00|2025-03-01T09:00:00|1|16||COMPLETED
8_1|x|2025-03-01T08:10:00|2025-03-01T09:00:00|2025-03-01T09:30:00|2|32|UNLIMITED|CANCELLED by 1
9|x|2025-03-01T08:20:00|None|2025-03-01T08:21:00|1|1|30:00|CANCELLED by 1
10|x|2025-03-01T08:20:00|2025-03-01T09:00:00|Unknown|1|1|30:00|RUNNING
";
const ALIGNED: &str = "\
$ sacct -o JobID,JobName,Submit,Start,Elapsed,NNodes,Timelimit,State
JobID           JobName              Submit               Start    Elapsed   NNodes  Timelimit      State
------------ ---------- ------------------- ------------------- ---------- -------- ---------- ----------
7                 a b c 2025-03-01T08:00:00 2025-03-01T08:00:00   01:00:00        4 1-02:00:00  COMPLETED
7_123456789+      batch 2025-03-01T08:00:00 2025-03-01T08:00:00   01:00:00        1             COMPLETED
8_1                     2025-03-01T08:10:00 2025-03-01T09:00:00   00:30:00        2 Partition+ CANCELLED+
9                     x 2025-03-01T08:20:00                None   00:00:00        1   00:30:00 CANCELLED+
10                    x 2025-03-01T08:20:00 2025-03-01T09:00:00   00:10:00        1   00:30:00    RUNNING
";
const JOBS: [&str; 5] = [
    "job step",
    "no run time",
    "not ended",
    "7 at 0: 4 for 3600 of 93600, waited 0",
    "8 at 600: 2 for 1800 of 1800, waited 3000",
];
const BATSIM: &str = r#"{"nb_res": 4, "jobs": [
    {"id": 1, "subtime": 10, "walltime": 100, "res": 4, "profile": "short"},
    {"id": "2", "subtime": 20.0, "walltime": 15, "res": 2, "profile": "twice"},
    {"id": 3, "subtime": 30, "walltime": -1, "res": 1, "profile": "twice"},
    {"id": 4, "subtime": 40, "walltime": 50, "res": 1, "profile": "work"},
    {"id": 5, "subtime": 50, "res": 1, "profile": "circle"},
    {"id": 6, "subtime": 60, "res": 1, "profile": "missing"}],
  "profiles": {"short": {"type": "delay", "delay": 5}, "twice": {"type": "composed", "repeat": 2, "seq": ["short", "short"]},
    "work": {"type": "parallel_homogeneous", "cpu": 1e10, "com": 0}, "circle": {"type": "composed", "seq": ["circle", "circle"]}}}"#;

fn read_with(log: impl Into<Vec<u8>>, processors: Option<ProcessorUnit>) -> Vec<String> {
    let text = TextReader::new(Cursor::new(log.into()), InputKind::File, None);
    let mut log = match text.and_then(|text| JobLog::open(text, processors, None)) {
        Ok(log) => log,
        Err(error) => return vec![format!("stop: {error}")],
    };
    let describe = |entry: Result<LogEntry, ReadError>| match entry {
        Ok(Ok(job)) => {
            let [at, run, limit] = [job.submitted, job.run, job.requested].map(|time| time / 1000);
            let wait = job.recorded_wait.map(|wait| format!(", waited {}", wait / 1000));
            format!(
                "{} at {at}: {} for {run} of {limit}{}",
                job.number,
                job.processors,
                wait.unwrap_or_default()
            )
        }
        Ok(Err(skip)) => skip.name().to_owned(),
        Err(error) => error.to_string(),
    };
    std::iter::from_fn(|| log.next_entry().transpose()).map(describe).collect()
}

fn read(log: impl Into<Vec<u8>>) -> Vec<String> {
    read_with(log, None)
}

#[test]
fn the_forms_of_sacct_make_no_difference() {
    let unnamed = PARSABLE.replace("a|b c", "a");
    for log in [
        PARSABLE.to_owned(),
        PARSABLE.replace('\n', "|\r\n"),
        format!("{PARSABLE}\n{}", PARSABLE.lines().next().unwrap()),
        unnamed.replace('|', ",").replace("01T", "01 "),
        unnamed.replace('|', "\t").to_uppercase(),
        ALIGNED.to_owned(),
        ALIGNED.replace('\n', " \n"),
    ] {
        assert_eq!(read(&*log), JOBS, "{log}");
    }
    let raw = "JobIDRaw|Submit|Start|ElapsedRaw|AllocTRES|TimelimitRaw\n7|1740816000|1740816005|60|cpu=1.50K,mem=4G,node=3|2";
    assert_eq!(read(raw), ["7 at 0: 3 for 60 of 120, waited 5"]);
    assert_eq!(read_with(raw, Some(ProcessorUnit::Cpus)), ["7 at 0: 1536 for 60 of 120, waited 5"]);
}

#[test]
fn a_duration_that_aligned_output_has_cut_is_read() {
    let with_limit = |limit| read(ALIGNED.replace("1-02:00:00", limit));
    for (limit, seconds) in
        [("14-00:00:+", 1_209_600), ("365-12:30+", 31_581_000), ("1000-00:1+", 86_400_600)]
    {
        assert_eq!(with_limit(limit)[3], format!("7 at 0: 4 for 3600 of {seconds}, waited 0"));
    }
    assert!(with_limit("     14-0+")[0].contains("Timelimit is \"14-0+\""));
    let long_run = ALIGNED.replace("  01:00:00        4", "10-01:00:+        4");
    assert_eq!(read(long_run)[3], "7 at 0: 4 for 867600 of 867600, waited 0");
}

#[test]
fn missing_columns_are_named_with_a_command_whose_output_has_them() {
    let default_output = "JobID JobName Partition Account AllocCPUS State ExitCode\n----- ------- ---\n1 a b c 4 FAILED 1:0";
    let message = read(default_output).concat();
    assert!(message.contains("no column Submit and no Start and no End: run `sacct "), "{message}");
    let header =
        message.rsplit_once("--format ").unwrap().1.trim_end_matches('`').replace(',', "|");
    let row = "1|ana|2025-03-01T08:00:00|2025-03-01T08:00:01|2025-03-01T08:01:01|00:01:00|2|8|05:00|FAILED";
    assert_eq!(read(format!("{header}\n{row}")), ["1 at 0: 2 for 60 of 300, waited 1"]);
    assert!(
        read(format!("{header}\n{}", row.replace("05:00", "soon")))[0]
            .starts_with("line 2: Timelimit is \"soon\"")
    );
}

#[test]
fn a_batsim_job_runs_for_its_delay_or_else_its_walltime() {
    let jobs = [
        "1 at 10: 4 for 5 of 100",
        "2 at 20: 2 for 15 of 15",
        "3 at 30: 1 for 20 of 20",
        "4 at 40: 1 for 50 of 50",
    ];
    assert_eq!(
        read(BATSIM),
        [&["no run time", "line 7: there is no profile \"missing\""][..], &jobs].concat()
    );
    assert_eq!(read(BATSIM.replace("\"repeat\": 2", "\"repeat\": 2.0")), read(BATSIM));
    let misspelt = read(BATSIM.replace("\"short\"]", "\"shrot\"]"));
    assert_eq!(misspelt[0], "line 3: there is no profile \"shrot\"");
}

#[test]
fn no_damage_to_a_log_causes_a_panic_or_makes_up_jobs() {
    let mut rng = fastrand::Rng::with_seed(0);
    for log in
        [PARSABLE, ALIGNED, BATSIM, "1 0 0 200 4 -1 -1 4 300 -1 1\n1 0 0 100 4 -1 -1 4 300 -1 2"]
    {
        for _ in 0..500 {
            let mut bytes = log.as_bytes().to_vec();
            for _ in 0..3 {
                let at = rng.usize(..bytes.len());
                let new = rng
                    .choice(["", "9999999999", "-", "|", " ", "é", "\n", "\"", "K", "1e39"])
                    .unwrap();
                bytes.splice(at..bytes.len().min(at + rng.usize(..4)), new.bytes());
            }
            assert!(read(bytes).len() <= log.lines().count() + 3);
        }
    }
}

#[test]
fn pbs_gives_a_job_for_each_record_of_an_end() {
    let times = "qtime=1709287200 start=1709287260 end=1709287860 Resource_List.walltime=100:00:00";
    let log = format!(
        "03/01/2024 10:00:00;Q;7.head;queue=main\n\
         03/01/2024 10:11:00;E;7.head;user=a {times} Resource_List.nodect=2 Resource_List.ncpus=8\n\
         03/01/2024 10:11:00;E;8[].head;user=a {times} Resource_List.nodect=2\n\
         03/01/2024 10:11:00;E;9.head;qtime=1709287200 start=0 end=1709287860 Resource_List.nodect=1\n\
         03/01/2024 10:11:00;E;10.head;qtime=soon"
    );
    let skipped =
        ["whole array", "no run time", "line 5: qtime is \"soon\", which is not as PBS writes it"];
    for (unit, processors) in [(None, 2), (Some(ProcessorUnit::Cpus), 8)] {
        let job = format!("7 at 0: {processors} for 600 of 360000, waited 60");
        assert_eq!(read_with(&*log, unit), [&skipped[..], &[&job]].concat());
    }
    let log = format!("03/01/2024 10:11:00;E;7.head;{times} exec_host=a/0+a/1+b/0");
    assert_eq!(read_with(log, None), ["7 at 0: 2 for 600 of 360000, waited 60"]);
}

#[test]
fn a_table_of_jobs_is_read_by_its_names_in_any_unit_of_time() {
    for table in [
        "job_id,num_gpu,submit_time,start_time,duration\n7,4,100,160,600",
        "# March\nJob;Nodes;Arrival (min);Start (min);Runtime_ms\n7;4;1,5;2,5;600000",
        "id;nodes;submit;start;duration\n7;4;01.03.2025 08:00;2025/03/01 08:01:00;10m",
        "id\tcores\tsubmitted\tstarted\tended\n7\t4\t2025-03-01 08:00:00\t2025-03-01 08:01:00\t2025-03-01 08:11:00",
    ] {
        assert_eq!(read_with(table, None), ["7 at 0: 4 for 600 of 600, waited 60"], "{table}");
    }
    let stop = &read_with("gpus,cpus,submit,duration\n1,8,0,5", None)[0];
    assert!(
        stop.starts_with("stop: line 1: each of \"gpus\", \"cpus\" may be the processors"),
        "{stop}"
    );
}
