//! The filters of the list of jobs.

use fastrand::Rng;
use serde_json::{Value, json};

use super::{MeshServer, small_job, whole_mesh_job};

/// Creates a mesh with jobs in every state, and with both common and rare owners and labels.
fn busy_mesh(random: &mut Rng) -> MeshServer {
    let pod = MeshServer::new(json!({}));
    let job = |n: u64| {
        let owner = ["ana", "ana", "ana", "Ben", "Ben", "cem"][random.usize(..6)];
        let labels =
            json!({"kind": format!("k{}", random.u8(..2)), "run": format!("r{}", random.u8(..40))});
        let more = json!({"id": format!("Job-{n}"), "owner": owner, "labels": labels,
                          "not_before": random.u64(..100)});
        if n % 50 == 49 { whole_mesh_job(5, more) } else { small_job(random.u64(1..9), more) }
    };
    pod.post("pod/jobs/batch", json!({"jobs": (0..300).map(job).collect::<Value>()})).expect(200);
    pod.set_clock(50);
    for index in (0..300).step_by(7) {
        pod.post(&format!("pod/jobs/{index}/cancel"), "").expect(200);
    }
    pod.post("pod/outages", json!({"position": [0, 0], "size": [1, 1], "drain": true})).expect(201);
    pod
}

fn matches_filter(job: &Value, condition: &str) -> bool {
    let (name, value) = condition.split_once('=').unwrap();
    let text = |field: &str| job[field].as_str().unwrap();
    let time = || value.parse::<f64>().unwrap();
    match name {
        "state" => value.split(',').any(|state| job["state"] == state),
        "label" => value.split_once('=').is_some_and(|(key, value)| job["labels"][key] == value),
        "search" => {
            ["id", "owner"].iter().any(|f| text(f).to_lowercase().contains(&value.to_lowercase()))
        }
        "from" => job["end"].as_f64().is_some_and(|end| end > time()),
        "to" => job["start"].as_f64().is_some_and(|start| start < time()),
        _ => text(name) == value,
    }
}

#[test]
fn every_mix_of_filters_agrees_with_filtering_the_whole_list() {
    let random = &mut Rng::with_seed(7);
    let pod = busy_mesh(random);
    let all = pod.list("pod/jobs");
    assert!(
        ["held", "running", "finished"]
            .iter()
            .all(|state| all.iter().any(|job| job["state"] == *state))
    );
    let kinds: [&[&str]; 8] = [
        &["state=waiting,held,running", "state=finished", "state=held,cancelled,held"],
        &["owner=ana", "owner=cem", "owner=ben"],
        &["label=kind=k0"],
        &["label=run=r3", "label=kind=k1"],
        &["search=bEN", "search=job-1", "search=99", "search=_"],
        &["from=40", "from=90"],
        &["to=60"],
        &["id=Job-49", "id=Job-8"],
    ];
    let mut jobs_found = 0;
    for round in 0..150 {
        let chosen = kinds.iter().filter_map(|kind| kind.get(random.usize(..4 * kind.len())));
        let conditions: Vec<&str> = chosen.copied().collect();
        let mut expected: Vec<&Value> =
            all.iter().filter(|job| conditions.iter().all(|it| matches_filter(job, it))).collect();
        let sort = ["index", "start"][round % 2];
        if sort == "start" {
            expected.sort_by_key(|job| job["start"].as_u64().unwrap_or(u64::MAX));
        }

        let limit = 1 + expected.len() / 4;
        let query = format!("pod/jobs?sort={sort}&limit={limit}&{}", conditions.join("&"));
        let (mut found, mut cursor) = (Vec::new(), Some(String::new()));
        while let Some(after) = cursor {
            let page = pod.get(&format!("{query}{after}")).expect(200);
            found.extend_from_slice(page["data"].as_array().unwrap());
            cursor = page["next"].as_str().map(|next| format!("&after={next}"));
        }
        assert!(found.iter().eq(expected), "{query}");
        jobs_found += found.len();
    }
    assert!(jobs_found > 1000);
}

#[test]
fn bad_filters_are_refused_with_the_cause() {
    let pod = MeshServer::new(json!({}));
    for (query, words) in [
        ("state=waiting,done", "\"done\" is not one of waiting, held"),
        ("state=", "is not one of"),
        ("label=kind", "give key=value"),
        ("label==ana", "give key=value"),
        (&"label=a=b&".repeat(17), "at most 16"),
        ("sort=end", "`index` or `start`"),
        ("sort=start&after=7", "give the next of the page before"),
        ("owner=a&owner=b", "duplicate field `owner`"),
        ("user=ana", "unknown field `user`"),
    ] {
        pod.get(&format!("pod/jobs?{query}")).refused(422, "invalid", words);
    }
}
