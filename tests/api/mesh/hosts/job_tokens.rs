//! The token that a claim gives to a job's command.

use serde_json::json;

use super::{claim, cluster, job, three_hosts};

#[test]
fn a_job_token_only_reads_and_extends_its_own_job_while_that_attempt_runs() {
    let mut pod = cluster(json!({}));
    pod.create(json!({"id": "other", "hosts": three_hosts()}));
    let command = json!({"args": ["true"]});
    let own = pod.submit(job(
        1,
        10,
        json!({"id": "own", "owner": "ana", "requeue": 1, "command": command}),
    ));
    pod.submit(job(1, 10, json!({"id": "next", "owner": "ana"})));
    let token =
        claim(&pod, &own, 0, "a", json!({})).expect(200)["token"].as_str().unwrap().to_owned();
    pod.restart();

    let work = pod.server.with_token(&token);
    for path in ["pod", "pod/jobs/0", "pod/jobs?job_id=own"] {
        work.get(path).expect(200);
    }
    assert_eq!(work.post("pod/jobs/0/extend", json!({"duration": 20})).expect(200)["end"], 20);
    assert_eq!(pod.history().last().unwrap()["by"], "job 0");

    let document = pod.get("/openapi.json").expect(200);
    let allowed = ["GET ", "GET /jobs/0", "POST /jobs/0/extend"];
    for (route, methods) in document["paths"].as_object().unwrap() {
        let methods = methods.as_object().unwrap().keys().map(|method| method.to_uppercase());
        for (method, index) in methods.flat_map(|method| [(method.clone(), "0"), (method, "1")]) {
            let path =
                route.replace("{id}", "pod").replace("{index}", index).replace(['{', '}'], "");
            let request = format!("{method} {}", path.replace("/v1/sessions/pod", ""));
            if !allowed.contains(&request.as_str()) && !path.ends_with('z') {
                assert_eq!(work.status(&method, &path, "{}"), 403, "{request}");
            }
        }
    }
    work.get("pod/jobs?job_id=next").refused(403, "forbidden", "only read and extend that job");
    work.get("other").expect(404);

    let (secret, place) = token.split_once('.').unwrap();
    for wrong in
        [format!("pkl_{}.{place}", "0".repeat(64)), format!("{secret}.1.1.0"), secret.into()]
    {
        pod.server.with_token(&wrong).get("pod").expect(401);
    }
    pod.report(0, "fail", json!({"attempt": 1, "lost": true}));
    work.get("pod/jobs/0").refused(401, "unauthorized", "while that attempt");
    assert!(!(pod.contents().to_string() + &pod.server.log()).contains(secret));
}
