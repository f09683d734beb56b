//! The example launcher, against a real server.

#[path = "../../examples/launcher/launcher.rs"]
mod example;

use std::fs;

use serde_json::json;

use crate::common::{Server, eventually};

#[test]
fn a_command_runs_while_its_job_does_and_its_end_frees_the_mesh() {
    let (server, folder) = (Server::start(), tempfile::tempdir().unwrap());
    server.create(json!({"id": "pod", "kind": "mesh", "container": [2, 1], "clock": "manual", "movable": true}));
    let submit = |id: &str| {
        server.post("pod/jobs", json!({"id": id, "size": [2, 1], "duration": 100})).expect(201)
    };
    submit("early; $(exit)");

    let log = folder.path().join("log");
    let script = r#"echo "$JOB_INDEX $JOB_ID ${JOB_WIDTH}x$JOB_HEIGHT" >> "$0"
        case $JOB_ID in broken) exit 1;; endless) exec sleep 600;; esac"#;
    let arguments = ["-c", script, log.to_str().unwrap()].map(str::to_owned);
    let url = format!("{}/v1/sessions/pod", server.url);
    let launcher = std::thread::spawn(move || example::run(&url, None, "sh", &arguments).unwrap());

    for id in ["broken", "endless", "last"] {
        submit(id);
    }
    let logged = || fs::read_to_string(&log).unwrap_or_default();
    eventually("the endless job runs", || logged().contains("endless"));
    server.post("pod/clock", json!({"now": 100})).expect(200);
    eventually("the last job finishes", || {
        server.get("pod/jobs/3").expect(200)["state"] == "finished"
    });

    assert_eq!(logged(), "0 early; $(exit) 2x1\n1 broken 2x1\n2 endless 2x1\n3 last 2x1\n");
    let ends: Vec<_> =
        server.list("pod/jobs").iter().map(|job| json!([job["state"], job["end"]])).collect();
    assert_eq!(
        json!(ends),
        json!([["finished", 0], ["cancelled", 0], ["finished", 100], ["finished", 100]])
    );
    // It returns only when every command is gone, so the endless one was killed.
    server.delete("pod").expect(204);
    eventually("the launcher ends", || launcher.is_finished());
    launcher.join().unwrap();
}
