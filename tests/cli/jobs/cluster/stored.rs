//! The commands that are stored with jobs.

use std::collections::BTreeMap;

use serde_json::json;

use super::{ADMIN, Cluster, leave_root, open_to_all};
use crate::common::{Server, command_of};
use crate::jobs::site::{Site, finish};

const ONE_HOST: &str = "--hosts a --per-host 4";

#[test]
fn a_command_has_its_own_arguments_directory_and_environment() {
    let cluster = Cluster::new(ONE_HOST);
    let mut launch = cluster.launch_command("--host a --devices CUDA_VISIBLE_DEVICES");
    let _launch = cluster.site.spawn(launch.env("OF_THE_LAUNCHER", "x"));
    cluster.run("submit -n 1 -t 1h --id by-hand", 0);
    cluster.run("submit -n 2 -t 1h --id a/b --export MODEL=small,JOB_HOST=z -- env -0", 0);
    cluster.run("submit -n 1 -t 1h --output words -- printf [%s] $HOME *", 0);
    assert_eq!(
        [1, 2].map(|job| cluster.ending(job)),
        [0, 0].map(|code| json!(["completed", code, null]))
    );
    assert_eq!(cluster.site.read("words"), "[$HOME][*]");

    let output = cluster.site.read("packline-a%2Fb.out");
    assert_eq!(cluster.run("logs a/b", 0).out, output);
    let variables: BTreeMap<_, _> =
        output.split('\0').filter_map(|line| line.split_once('=')).collect();
    let of_account = ["HOME", "LOGNAME", "SHELL", "USER"];
    let others =
        variables.keys().filter(|name| !name.starts_with("JOB") && !of_account.contains(name));
    assert_eq!(
        others.copied().collect::<Vec<_>>().join(" "),
        "CUDA_VISIBLE_DEVICES MODEL PACKLINE_SERVER PACKLINE_SESSION PACKLINE_TOKEN PATH PWD"
    );
    let names = "MODEL JOB_HOST JOB_HOSTS JOB_PART JOB_ATTEMPT JOB_PROCESSORS CUDA_VISIBLE_DEVICES";
    let values: Vec<_> = names.split(' ').map(|name| variables[name]).collect();
    assert_eq!(values, ["small", "a", "a", "0", "1", "1,2", "1,2"]);

    let by_hand = cluster.job(0);
    assert_eq!((&by_hand["state"], &by_hand["claims"]), (&json!("running"), &json!(null)));
}

#[test]
fn a_fault_of_one_command_fails_that_job_alone_and_is_named() {
    let cluster = Cluster::new(ONE_HOST);
    let launch = cluster.launch("--host a");
    let here = cluster.site.path("");
    cluster.site.touch("secret-text");
    let faults = [
        (json!({"args": ["true"], "directory": "/secret"}), 126, "directory: No such file"),
        (
            json!({"args": ["true"], "directory": here, "output": "secret/x"}),
            126,
            "output: No such",
        ),
        (json!({"args": ["secret"], "directory": here}), 127, "program: it is not in PATH"),
        (
            json!({"args": ["./secret-text"], "directory": here}),
            126,
            "program: it is not executable",
        ),
    ];
    for (index, (command, exit_code, cause)) in (0..).zip(faults) {
        let job = json!({"processors": 1, "duration": 3600, "command": command});
        cluster.admin.post("pod/jobs", job).expect(201);
        let ending = cluster.ending(index);
        let message = ending[2].as_str().unwrap();
        assert_eq!((&ending[0], &ending[1]), (&json!("error"), &json!(exit_code)), "{message}");
        assert!(message.starts_with("on host a: ") && message.contains(cause), "{message}");
        assert!(!message.contains("secret"), "{message}");
    }
    assert!(cluster.site.read("packline-2.out").contains("cannot start \"secret\""));
    cluster.submit("-n 4", "true");
    assert_eq!(cluster.ending(4), json!(["completed", 0, null]));
    assert!(!launch.said().contains("secret"), "{}", launch.said());
}

#[test]
fn an_output_that_blocks_does_not_keep_a_job_from_ending() {
    let cluster = Cluster::new(ONE_HOST);
    let launch = cluster.launch("--host a");
    cluster.submit("-n 4 --id pipe", "mkfifo pipe");
    cluster.run("submit -n 4 -t 1h --id stuck --output pipe -- true", 0);
    cluster.submit("-n 4 --id next", "true");
    launch.says("(stuck) runs");
    cluster.run("cancel stuck", 0);
    assert_eq!(cluster.ending(2), json!(["completed", 0, null]));
}

#[test]
fn a_command_can_extend_its_own_job_and_do_nothing_else() {
    let cluster = Cluster::new(ONE_HOST);
    let _launch = cluster.launch("--host a");
    cluster.run("submit -n 1 -t 1h --id other", 0);
    let script = r#"
        echo "$PACKLINE_TOKEN" > token
        packline extend "$JOB_ID" --by 30m && packline extend "$JOB_INDEX" --by 30m || exit 1
        for line in 'extend other --by 1h' 'cancel other' 'finish own' 'submit -n 1 -t 1h'; do
            ! packline $line || exit 2
        done"#;
    cluster.submit("-n 1 --id own", script);
    assert_eq!(
        cluster.ending(1),
        json!(["completed", 0, null]),
        "{}",
        cluster.run("logs own", 0).out
    );
    assert_eq!([0, 1].map(|job| cluster.job(job)["duration"].clone()), [3600, 7200]);
    finish(&mut cluster.command(&cluster.site.read("token"), "queue own"), 1).says("token");
}

#[test]
fn a_command_cannot_read_the_token_from_the_launcher_or_its_supervisor() {
    let cluster = Cluster::new(ONE_HOST);
    let _launch = cluster.launch("--host a");
    let script = r#"launcher=$(cut -d' ' -f4 /proc/$PPID/stat)
        for process in $$ $PPID $launcher; do cat /proc/$process/cmdline /proc/$process/environ; done
        true"#;
    cluster.submit("-n 1 --id look", script);
    assert_eq!(cluster.ending(0)[0], "completed");
    let seen = cluster.site.read("packline-look.out");
    assert!(
        seen.contains("JOB_ID=look") && seen.contains("supervise") && seen.contains("\0launch\0")
    );
    assert!(!seen.contains(&cluster.launcher_token));
}

#[test]
fn a_server_without_tokens_must_be_allowed_explicitly() {
    let site = Site::on(Server::start());
    open_to_all(&site);
    site.run("session create pod --mesh 2x2", 0);
    let launch = |args: &[&str]| {
        let mut command = command_of(&site.path("bin/packline"), args);
        site.configure(&mut command);
        leave_root(&mut command);
        command
    };
    finish(&mut launch(&["launch"]), 2).says("--allow-anonymous");
    let _launch = site.spawn(&mut launch(&["launch", "--allow-anonymous"]));
    site.run("submit -n 2 -t 1h --id mesh -- printenv JOB_ATTEMPT", 0);
    assert_eq!(site.run("logs -f mesh", 0).out, "1\n");
}

#[test]
fn flags_that_cannot_work_are_refused() {
    let cluster = Cluster::new("--hosts not-this-machine --per-host 4");
    let refused = |flags, words| {
        finish(&mut cluster.launch_command(flags), 2).says(words);
    };
    refused("", "this machine's name");
    refused("--host z", "has no host \"z\"");
    refused("--host not-this-machine --as-owner", "needs root");
    refused("--devices A=B", "the name of a variable");
    refused("--output logs", "COMMAND");
    finish(&mut cluster.command(ADMIN, "session create flat --mesh 4"), 0);
    refused("--session flat --host a", "has no hosts");
    refused("--session flat --devices GPUS", "needs a session of hosts");
    cluster.run("launch --host not-this-machine -- true", 1).says("launcher");
}
