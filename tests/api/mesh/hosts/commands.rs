//! Stored commands, and who gets to see them.

use serde_json::{Value, json};

use super::{MeshServer, claim, job, three_hosts};
use crate::common::{Database, Server, eventually};

const SECRET: &str = "hunter2";

fn command() -> Value {
    json!({"args": ["train", SECRET], "directory": format!("/home/{SECRET}"),
           "environment": {SECRET: SECRET}, "output": format!("{SECRET}.out")})
}

#[test]
fn only_the_owner_launchers_and_admins_read_a_command_and_it_goes_with_its_job() {
    let mut pod = MeshServer::new(json!({}));
    let request = job(1, 10, json!({"id": "x", "owner": "ana", "command": command()}));
    assert_eq!(pod.submit(request.clone())["has_command"], true);
    pod.submit(job(1, 99, json!({})));
    pod.submit(job(1, 99, json!({"command": {"args": ["true"]}})));
    pod.set_clock(20);
    pod.restart();
    if pod.server.database.is_sqlite() {
        let backup = Database::sqlite();
        assert!(pod.server.database.run(&["backup", &backup.location]).status.success());
        assert_eq!(Server::start_on(&backup, &[]).get("pod/jobs/0/command").expect(200), command());
    }

    for (name, role) in [("ana", "user"), ("runner", "launcher"), ("boss", "admin")] {
        assert_eq!(
            pod.client_with_role(name, role).get("pod/jobs/0/command").expect(200),
            command()
        );
    }
    for (name, role) in [("ben", "user"), ("guest", "reader")] {
        let refusal = pod.client_with_role(name, role).get("pod/jobs/0/command");
        refusal.refused(403, "forbidden", "only its owner, launchers and admins");
    }
    pod.get("pod/jobs/1/command").refused(404, "not-found", "without a command");
    pod.post("pod/jobs", &request).expect(200);
    let mut other = request;
    other["command"]["environment"]["MORE"] = "1".into();
    pod.post("pod/jobs", other).refused(422, "id-reused", "other content");

    let stored = |pod: &MeshServer| pod.server.database.number("SELECT count(*) FROM commands");
    pod.post("pod/prune", json!({"before": 15})).expect(200);
    pod.get("pod/jobs/0/command").refused(410, "gone", "deleted");
    assert_eq!(stored(&pod), 1);
    pod.server.database.assert_sound();
    pod.delete("pod").expect(204);
    eventually("the session's commands are deleted", || stored(&pod) == 0);
}

#[test]
fn a_command_reaches_no_list_event_log_metric_or_refusal() {
    let server = Server::start_with(&["PACKLINE_WRITE_TOKENS=root", "--log-level=debug"]);
    let pod = MeshServer::on(server, json!({"container": [], "hosts": three_hosts()}));
    let with = |command: Value| job(1, 10, json!({"command": command}));
    let first = pod.submit(with(command()));
    let mut said = vec![claim(&pod, &first, 0, "a", json!({})).text];
    for (bad, words) in [
        (json!(SECRET), "give an object with args"),
        (json!([[SECRET], null, null, null]), "give an object with args"),
        (json!({"args": SECRET}), "give an object with args"),
        (json!({"args": ["x"], SECRET: 1}), "give an object with args"),
        (json!({"args": ["x"], "environment": {SECRET: 1}}), "give an object with args"),
        (json!({"args": ["x"], "environment": {format!("{SECRET}="): "1"}}), "holds ="),
        (json!({"args": []}), "names no program"),
        (json!({"args": [format!("{SECRET}\0")]}), "U+0000"),
        (json!({"args": [SECRET.repeat(10_000)]}), "over 64 KiB"),
    ] {
        said.push(
            pod.post("pod/jobs", with(bad.clone())).refused(422, "invalid", words).to_string(),
        );
        said.push(pod.post("pod/jobs/batch", json!({"jobs": [with(bad), with(command())]})).text);
    }
    said.push(pod.post("pod/jobs?dry_run=true", with(command())).text);
    pod.report(0, "fail", json!({}));
    for path in ["pod/jobs/0", "pod/jobs/0/events", "pod/hosts", "pod/schedule.svg", "/metrics"] {
        let reply = pod.get(path);
        assert_eq!(reply.status, 200, "{path}");
        said.push(reply.text);
    }
    assert!(pod.get("pod/jobs/0/command").text.contains(SECRET));
    pod.server.wait_for_log("/jobs/0/command");
    said.extend([pod.contents().to_string(), pod.server.log()]);
    assert_eq!(said.iter().find(|text| text.contains(SECRET)), None);
}
