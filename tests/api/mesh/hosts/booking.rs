//! Where jobs are booked on hosts, and what is refused.

use serde_json::{Value, json};

use super::{MeshServer, cluster, fields, host, job, merged, three_hosts};
use crate::common::Server;

const GIB: u64 = 1 << 30;

#[test]
fn jobs_get_whole_parts_and_resources_and_keep_them_after_a_restart() {
    let mut pod = cluster(json!({}));
    let session = pod.get("pod").expect(200);
    assert_eq!(fields(&session, "kind container host_timeout"), json!(["mesh", [4, 3], 60]));
    assert_eq!(session["hosts"][2]["resources"], json!({"memory": 4 * GIB}));

    let requests = [
        job(3, 10, json!({"resources": {"memory": "12Gi"}, "only_hosts": ["a"], "requeue": 2})),
        job(1, 10, json!({"resources": {"memory": "8Gi"}, "only_hosts": ["a*"]})),
        job(4, 10, json!({"parts": 2, "resources": {"memory": 0.5}, "only_hosts": ["b"]})),
        job(7, 10, json!({})),
    ];
    let submit = |pod: &MeshServer, status| -> Vec<Value> {
        let named = (0..)
            .zip(&requests)
            .map(|(n, job)| merged(job.clone(), json!({"id": format!("j{n}")})));
        named.map(|job| pod.post("pod/jobs", job).expect(status)).collect()
    };
    let first = submit(&pod, 201);
    let part = |name: &str, processors: &[u32]| json!({"name": name, "processors": processors});
    assert_eq!(
        pod.jobs("start hosts attempt"),
        json!([
            [0, [part("a", &[0, 1, 2])], 1],
            [10, [part("a", &[0])], 1],
            [0, [part("b", &[0, 1]), part("b", &[2, 3])], 1],
            [20, [part("a", &[0, 1, 2, 3]), part("b", &[0, 1, 2, 3])], 1],
        ])
    );
    assert_eq!(first[0]["areas"], json!([{"position": [0, 0], "size": [3, 1]}]));
    assert_eq!(fields(&first[0], "requeue only_hosts"), json!([2, ["a"]]));
    assert_eq!(fields(&first[2], "parts resources"), json!([2, {"memory": 0.5}]));

    let before = pod.contents();
    pod.restart();
    assert_eq!(pod.contents(), before);
    assert_eq!(submit(&pod, 200), first);
    assert_eq!(
        pod.hosts("name state busy used running last_seen"),
        json!([
            ["a", "up", 3, {"memory": 12 * GIB}, 1, null],
            ["b", "up", 4, {"memory": 1}, 1, null],
            ["c", "up", 0, {"memory": 0}, 0, null],
        ])
    );
    let on = |name| {
        Value::from_iter(
            pod.list(&format!("pod/jobs?host={name}")).iter().map(|job| job["index"].clone()),
        )
    };
    assert_eq!([on("a"), on("b"), on("c")], [json!([0, 1, 3]), json!([2, 3]), json!([])]);
    assert_eq!(pod.metric("processors"), 10.0);
}

#[test]
fn a_job_that_only_a_drained_host_could_hold_has_no_promise_until_it_is_booked() {
    let mut pod = cluster(json!({}));
    let drain = json!({"host": "c", "drain": true, "reason": "new fans"});
    assert_eq!(
        fields(&pod.post("pod/outages", &drain).expect(201), "host position size"),
        json!(["c", [0, 2], [2, 1]])
    );
    assert_eq!(pod.post("pod/outages", &drain).expect(200)["already_out"], true);
    pod.post("pod/outages", json!({"host": "b", "start": 5})).expect(201);
    assert_eq!(
        pod.hosts("state reason"),
        json!([["up", null], ["up", null], ["draining", "new fans"]])
    );

    let request = job(1, 10, json!({"id": "x", "only_hosts": ["c"]}));
    let held = pod.submit(request.clone());
    assert_eq!(fields(&held, "state hosts first_promised_start"), json!(["held", [], null]));
    assert_eq!(pod.list("pod/jobs?host=c"), [] as [Value; 0]);
    pod.set_clock(7);
    let count = |state| pod.metric(&format!("hosts{{state=\"{state}\"}}"));
    assert_eq!(["up", "draining", "down"].map(count), [1.0; 3]);

    pod.restart();
    pod.delete("pod/outages/0").expect(204);
    assert_eq!(fields(&pod.job(0), "state first_promised_start"), json!(["running", 7]));
    pod.restart();
    assert_eq!(pod.post("pod/jobs", request).expect(200), held);
}

#[test]
fn a_block_gives_its_state_to_the_hosts_that_it_covers_whole() {
    let pod = cluster(json!({}));
    pod.post("pod/outages", json!({"position": [0, 1], "size": [3, 2], "drain": true})).expect(201);
    assert_eq!(pod.hosts("state outages"), json!([["up", []], ["up", []], ["draining", [0]]]));
    assert_eq!(pod.metric("hosts{state=\"draining\"}"), 1.0);
}

#[test]
fn a_job_that_does_not_suit_the_hosts_is_refused_with_the_cause() {
    let pod = cluster(json!({}));
    let case = |more, status, code, words| (job(4, 10, more), status, code, words);
    pod.assert_refuses(
        "pod/jobs",
        &[
            (json!({"size": [2], "duration": 1}), 422, "invalid", "size is not possible on hosts"),
            (json!({"duration": 1}), 422, "invalid", "processors is missing"),
            case(json!({"scattered": true}), 422, "invalid", "scattered is not possible"),
            case(json!({"parts": 3}), 422, "invalid", "do not divide into 3 equal parts"),
            case(json!({"parts": 0}), 422, "invalid", "0 parts are not possible"),
            case(
                json!({"resources": {"disk": 1}}),
                422,
                "invalid",
                "no host has the resource \"disk\"",
            ),
            case(json!({"resources": {"memory": "4GB"}}), 422, "invalid", "not an amount"),
            case(json!({"resources": {"memory": -1}}), 422, "invalid", "must not be negative"),
            case(json!({"resources": {"memory": "17Gi"}}), 422, "too-large", "no host could hold"),
            case(
                json!({"only_hosts": ["d"]}),
                422,
                "invalid",
                "\"d\", which is not one of the hosts",
            ),
            case(json!({"only_hosts": ["d*"]}), 422, "invalid", "matches no host"),
            case(json!({"only_hosts": ["a\u{0}*"]}), 422, "invalid", "only_hosts[0]"),
            case(json!({"only_hosts": ["c"]}), 422, "too-large", "could never hold"),
            case(json!({"processors": 10, "parts": 2}), 422, "too-large", "a part of 5 processors"),
            case(json!({"processors": 65_537}), 422, "too-large", "a job may have 65536"),
            case(json!({"requeue": 101}), 422, "invalid", "give 0 to 100"),
        ],
    );
    pod.assert_refuses(
        "pod/outages",
        &[
            (json!({"host": "d"}), 422, "invalid", "not one of the hosts"),
            (json!({"host": "a", "size": [1, 1]}), 422, "invalid", "leave out position and size"),
            (json!({"drain": true}), 422, "invalid", "give position and size, or host"),
        ],
    );

    let mesh = MeshServer::new(json!({}));
    let needs_hosts = |more| case(more, 422, "invalid", "needs hosts");
    let fields =
        [json!({"parts": 2}), json!({"resources": {"x": 1}}), json!({"only_hosts": ["a"]})];
    mesh.assert_refuses("pod/jobs", &fields.map(needs_hosts));
    mesh.post("pod/outages", json!({"host": "a"})).refused(422, "invalid", "needs hosts");
    mesh.patch("pod", json!({"add_hosts": three_hosts()})).refused(422, "invalid", "needs hosts");
    mesh.get("pod/hosts").refused(409, "wrong-kind", "without hosts");
}

#[test]
fn a_batch_whose_answer_outgrows_the_buffers_is_cut_short() {
    let server =
        Server::start_with(&["PACKLINE_WRITE_TOKENS=root", "PACKLINE_MAX_BUFFERED_BYTES=4000000"]);
    let hosts = Value::from_iter((0..16).map(|n| host(&n.to_string(), 1024, "1")));
    let pod = MeshServer::on(server, json!({"container": [], "hosts": hosts}));
    let answer = pod.post("pod/jobs/batch", json!({"jobs": vec![job(16_384, 1, json!({})); 100]}));
    let results = answer.expect(200)["results"].take();
    let booked =
        results.as_array().unwrap().iter().take_while(|result| result["status"] == 201).count();
    assert!((1..100).contains(&booked), "{booked}");
    assert_eq!(results[99]["problem"]["code"], "overloaded");
    assert_eq!(pod.get("pod").expect(200)["stats"]["waiting"], booked - 1);
}

#[test]
fn hosts_that_make_no_cluster_are_refused_with_the_cause() {
    let server = Server::start();
    let many = Value::from_iter((0..4097).map(|n| json!({"name": n.to_string(), "processors": 1})));
    let nine = Value::Object((0..9).map(|n| (format!("r{n}"), 1.into())).collect());
    for (settings, words) in [
        (json!({"hosts": [host("a", 1, "1"), host("a", 2, "1")]}), "\"a\" is used twice"),
        (json!({"hosts": [host("a b", 1, "1")]}), "hosts[0].name"),
        (json!({"hosts": [host("a", 0, "1")]}), "give 1 to 1024"),
        (json!({"hosts": [host("a", 1, "lots")]}), "not an amount"),
        (json!({"hosts": [host("a", 1, "2P")]}), "too large"),
        (json!({"hosts": [{"name": "a", "processors": 1, "resources": nine}]}), "over 8"),
        (json!({"hosts": many}), "over 4096"),
        (json!({"hosts": [], "container": [2]}), "container has no meaning with hosts"),
        (json!({"hosts": [], "wrap": true}), "wrap has no meaning with hosts"),
        (json!({"hosts": [], "host_timeout": 0.5}), "from a second"),
        (json!({"hosts": [], "kind": "bins", "container": [2]}), "hosts has no meaning"),
    ] {
        server.post("/v1/sessions", settings).refused(422, "invalid", words);
    }
    assert_eq!(server.list("/v1/sessions"), [] as [Value; 0]);
}
