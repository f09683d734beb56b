//! The costly loads. Each sends only valid requests, with one token of the role `user`,
//! except that a prune needs an admin, and a host's lease a launcher or an admin.

use std::thread::{scope, sleep};
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use crate::common::Client;
use crate::common::costly::{begin, boxes, list_of_boxes, long_jobs, pallets, reorder_of_boxes};

pub const ADMIN_TOKEN: &str = "secret";

const HOSTS: usize = 4096;

pub struct Load {
    pub name: &'static str,
    /// Creates the load's sessions, with an admin's client.
    pub prepare: fn(&Client),
    /// Sends the load's requests until the given time.
    pub run: fn(&Client, Instant),
}

pub const LOADS: &[Load] = &[
    Load { name: "none", prepare: |_| {}, run: |_, _| {} },
    Load {
        name: "unread-pages",
        prepare: mesh_of_long_jobs,
        run: |client, until| leave_unread(client, until, 200, |_| "load/jobs?limit=10000".into()),
    },
    Load {
        name: "unread-streams",
        prepare: mesh_of_long_jobs,
        run: |client, until| {
            leave_unread(client, until, 200, |n| format!("load/events?after={}", n * 40));
        },
    },
    Load {
        name: "read-pages",
        prepare: |admin| mesh_of_past_jobs(admin, 10_000),
        run: |client, until| {
            repeat(client, until, 16, "GET", |_| "load/jobs?limit=10000".into(), "")
        },
    },
    Load {
        name: "slow-filters",
        prepare: |admin| mesh_of_past_jobs(admin, 200_000),
        run: |client, until| {
            let path = |_| "load/jobs?label=stage=0&label=stage=1".into();
            repeat(client, until, 100, "GET", path, "");
        },
    },
    Load {
        name: "prunes",
        prepare: |admin| mesh_of_past_jobs(admin, 200_000),
        run: |client, until| {
            let admin = Client::new(&client.url).with_token(ADMIN_TOKEN);
            repeat(&admin, until, 16, "POST", |_| "load/prune".into(), r#"{"before": "+1s"}"#);
        },
    },
    Load {
        name: "histories-of-moved-jobs",
        prepare: mesh_of_moved_jobs,
        run: |client, until| {
            let path = |n| format!("load/jobs/{}/events?limit=10000", 999 - n);
            repeat(client, until, 16, "GET", path, "");
        },
    },
    Load {
        name: "lists-of-hosts",
        prepare: largest_cluster,
        run: |client, until| {
            repeat(client, until, 16, "GET", |n| ["load/hosts", "load"][n % 2].into(), "")
        },
    },
    Load {
        name: "widest-jobs",
        prepare: largest_cluster,
        run: |client, until| {
            let job = json!({"processors": 65_536, "duration": 60});
            let batch = json!({"jobs": vec![job; 10_000]}).to_string();
            repeat(client, until, 4, "POST", |_| "load/jobs/batch".into(), &batch);
        },
    },
    Load {
        name: "longest-commands",
        prepare: create_mesh,
        run: |client, until| {
            let command = json!({"args": vec!["x"; 32_768]});
            let job = json!({"processors": 1, "duration": 60, "command": command});
            let batch = json!({"jobs": vec![job; 30]}).to_string();
            repeat(client, until, 4, "POST", |_| "load/jobs/batch".into(), &batch);
        },
    },
    Load {
        name: "largest-arrays",
        prepare: create_mesh,
        run: |client, until| {
            let labels = json!({"a": "x".repeat(255), "b": "x".repeat(255), "c": "x".repeat(255)});
            for n in (0..).take_while(|_| Instant::now() < until) {
                let array = json!({"id": format!("sweep-{n}"), "processors": 1, "duration": 60,
                                   "labels": labels, "array": {"count": 10_000}});
                // The server is killed when the time is up.
                let Ok(reply) = client.send("POST", "load/jobs", array.to_string().as_bytes())
                else {
                    return;
                };
                let first = &reply.expect(201)["index"];
                send_once(client, "POST", &format!("load/arrays/{first}/cancel"), "{}");
            }
        },
    },
    Load {
        name: "collapsed-arrays",
        prepare: |admin| {
            create_mesh(admin);
            for _ in 0..20 {
                let array = json!({"processors": 1, "duration": 60, "array": {"count": 10_000}});
                admin.post("load/jobs", array).expect(201);
                admin.post("load/clock", json!({"now": "+1h"})).expect(200);
            }
        },
        run: |client, until| {
            repeat(
                client,
                until,
                16,
                "GET",
                |_| "load/jobs?arrays=collapsed&state=finished".into(),
                "",
            )
        },
    },
    Load {
        name: "usage",
        prepare: |admin| mesh_of_past_jobs(admin, 200_000),
        run: |client, until| repeat(client, until, 16, "GET", |_| "load/usage".into(), ""),
    },
    Load { name: "claims", prepare: largest_cluster, run: claim_every_part },
    Load {
        name: "leases",
        prepare: largest_cluster,
        run: |client, until| {
            let admin = &Client::new(&client.url).with_token(ADMIN_TOKEN);
            let take_over = move |sender: usize| {
                for n in (sender..).step_by(16).take_while(|_| Instant::now() < until) {
                    let host = format!("h{}", n % HOSTS);
                    let lease = json!({"host": host, "process": "p", "replaces": "p"}).to_string();
                    send_once(admin, "PUT", &format!("load/leases/{n:016}"), &lease);
                }
            };
            scope(|scope| (0..16).for_each(|n| drop(scope.spawn(move || take_over(n)))));
        },
    },
    Load {
        name: "abandoned-reorders",
        prepare: |admin| sessions_of_pallets(admin, 1),
        run: |client, _| {
            let list = reorder_of_boxes(10_000);
            let sent = [(); 10].map(|()| begin(client, "POST", "load-0/items/batch", &list));
            sleep(Duration::from_secs(1));
            drop(sent);
        },
    },
    Load {
        name: "pictures-and-reorders",
        prepare: |admin| {
            sessions_of_pallets(admin, 1);
            admin.post("load-0/items/batch", json!({"items": boxes(1000, 2)})).expect(200);
        },
        run: |client, until| {
            scope(|scope| {
                scope.spawn(|| {
                    // Wait, so that the requests for pictures are under way when the reorders make
                    // the session busy.
                    sleep(Duration::from_secs(1));
                    repeat(client, until, 2, "POST", batch_path(1), &reorder_of_boxes(5000))
                });
                repeat(client, until, 16, "GET", |_| "load-0/bins/0/picture.svg".into(), "");
            });
        },
    },
    Load {
        name: "600-short-reorders",
        prepare: |admin| sessions_of_pallets(admin, 600),
        run: |client, until| {
            repeat(client, until, 600, "POST", batch_path(600), &reorder_of_boxes(150))
        },
    },
    Load {
        name: "600-long-reorders",
        prepare: |admin| sessions_of_pallets(admin, 600),
        run: |client, until| {
            repeat(client, until, 600, "POST", batch_path(600), &reorder_of_boxes(10_000));
        },
    },
    Load {
        name: "600-long-lists",
        prepare: |_| {},
        run: |client, until| {
            repeat(client, until, 600, "POST", |_| "/v1/pack".into(), &list_of_boxes(10_000));
        },
    },
    Load {
        name: "lists-of-every-length",
        prepare: |_| {},
        run: |client, until| {
            let tight = json!({"container": [100, 100], "rotate": "any", "items": [
                {"size": [37, 23], "quantity": 6}, {"size": [29, 19], "quantity": 8},
            ]});
            let counted = json!({"container": [9], "items": [{"size": [9], "quantity": 10_000}]});
            let lists =
                [tight.to_string(), counted.to_string(), list_of_boxes(60), list_of_boxes(1000)];
            let send = |list| repeat(client, until, 32, "POST", |_| "/v1/pack".into(), list);
            scope(|scope| lists.iter().for_each(|list| drop(scope.spawn(move || send(list)))));
        },
    },
    Load {
        name: "dry-runs-of-batches",
        prepare: |admin| (0..2).for_each(|n| fill_bins(admin, n, 100, 200_000)),
        run: |client, until| {
            let batch = json!({"items": [{"size": [1], "quantity": 10_000}]}).to_string();
            let path = |n| batch_path(2)(n) + "?dry_run=true";
            repeat(client, until, 16, "POST", path, &batch);
        },
    },
    Load {
        name: "doubtful-files",
        prepare: |_| {},
        // Each column raises a doubt, so the file is tried again until the time for it is up.
        run: |client, until| {
            let names: String = (0..120).map(|n| format!(",sets {n}")).collect();
            let rows = format!("\n9,9{}", ",1".repeat(120)).repeat(9_999);
            let file = format!("w,h{names}{rows}\n9,9{}", ",2".repeat(120));
            repeat_call(until, 16, |_| match client.send_and_discard("POST", "/v1/read", &file) {
                // The status is 422 once the file's time is up.
                Ok(422) => {}
                answer => expect_success(answer, "/v1/read"),
            });
        },
    },
    Load {
        name: "slow-items",
        prepare: full_pallet,
        run: |client, until| {
            let heavy = json!({"size": [30, 30, 30], "weight": 100_000});
            let batch = json!({"items": vec![heavy; 16]}).to_string();
            repeat(client, until, 4, "POST", batch_path(1), &batch);
        },
    },
    Load {
        name: "large-batches",
        prepare: |admin| {
            for n in 0..16 {
                let id = format!("load-{n}");
                admin.create(json!({"id": id, "container": [1000], "algorithm": "next-fit"}));
            }
        },
        run: |client, until| {
            let batch = json!({"items": vec![json!({"size": [1]}); 10_000]}).to_string();
            repeat(client, until, 16, "POST", batch_path(16), &batch);
        },
    },
    Load {
        name: "removals",
        prepare: |admin| (0..4).for_each(|n| fill_bins(admin, n, 100, 200_000)),
        run: |client, until| {
            let remove_all = |n| {
                for first in (0..200_000).step_by(10_000).take_while(|_| Instant::now() < until) {
                    let batch = json!({"items": Vec::from_iter(first..first + 10_000)}).to_string();
                    send_once(client, "POST", &format!("load-{n}/items/remove"), &batch);
                }
            };
            scope(|scope| (0..4).for_each(|n| drop(scope.spawn(move || remove_all(n)))));
        },
    },
    Load {
        name: "largest-closing",
        prepare: |admin| fill_bins(admin, 0, 100_000, 100_000),
        run: |client, until| {
            client.post("load-0/bins/0/close", "").expect(200);
            repeat(client, until, 16, "GET", |_| "load-0/bins/0/picture.svg".into(), "");
        },
    },
];

/// Creates a session of bars, and places `count` items of length 1 in it.
fn fill_bins(admin: &Client, session: usize, bar_length: usize, count: usize) {
    admin.create(json!({"id": format!("load-{session}"), "container": [bar_length]}));
    for first in (0..count).step_by(10_000) {
        let items = (first..first + 10_000).map(|n| json!({"id": n.to_string(), "size": [1]}));
        let batch = json!({"items": Value::from_iter(items)});
        admin.post(&format!("load-{session}/items/batch"), batch).expect(200);
    }
}

fn create_mesh(admin: &Client) {
    admin.create(json!({"id": "load", "kind": "mesh", "container": [16, 16], "clock": "manual"}));
}

fn largest_cluster(admin: &Client) {
    let resources = Value::Object((0..8).map(|n| (format!("r{n}"), "1Ti".into())).collect());
    let host = |n| json!({"name": format!("h{n}"), "processors": 16, "resources": resources});
    admin.create(json!({"id": "load", "hosts": Value::from_iter((0..HOSTS).map(host))}));
}

/// Claims the parts of the widest job, each of whose events shows all parts and claims.
fn claim_every_part(client: &Client, until: Instant) {
    let job = client.post("load/jobs", json!({"processors": 65_536, "duration": 600})).expect(201);
    let (start, text) = (&job["start"], &"x".repeat(200));
    let claim = move |sender: usize| {
        for part in (sender..HOSTS).step_by(16).take_while(|_| Instant::now() < until) {
            let claim =
                json!({"attempt": 1, "start": start, "part": part, "key": text, "process": text});
            send_once(client, "POST", "load/jobs/0/claims", &claim.to_string());
        }
    };
    scope(|scope| (0..16).for_each(|n| drop(scope.spawn(move || claim(n)))));
}

fn mesh_of_long_jobs(admin: &Client) {
    create_mesh(admin);
    for first in (0..10_000).step_by(500) {
        admin.post("load/jobs/batch", long_jobs(first..first + 500)).expect(200);
    }
}

fn mesh_of_past_jobs(admin: &Client, count: usize) {
    create_mesh(admin);
    let job =
        |n| json!({"processors": 1, "duration": 60, "labels": {"stage": format!("{}", n % 2)}});
    let batch = json!({"jobs": (0..250).map(job).collect::<Value>()}).to_string();
    for _ in 0..count / 250 {
        assert_eq!(admin.post("load/jobs/batch", &batch).status, 200);
        admin.post("load/clock", json!({"now": "+1m"})).expect(200);
    }
}

/// Each job that ends moves all the later ones.
fn mesh_of_moved_jobs(admin: &Client) {
    create_mesh(admin);
    let job = json!({"size": [16, 16], "duration": 60, "movable": true});
    admin.post("load/jobs/batch", json!({"jobs": vec![job; 1000]})).expect(200);
    (0..500).for_each(|job| drop(admin.post(&format!("load/jobs/{job}/finish"), "{}").expect(200)));
}

fn sessions_of_pallets(admin: &Client, count: usize) {
    (0..count).for_each(|n| drop(admin.create(pallets(&format!("load-{n}")))));
}

/// Fills one bin with 6,000 boxes. The packer looks at all of them before it refuses an item.
fn full_pallet(admin: &Client) {
    let mut settings = pallets("load-0");
    settings["max_bins"] = 1.into();
    admin.create(settings);
    let add_boxes_and_test_if_full = |seed| {
        admin.post("load-0/items/batch", json!({"items": boxes(100, seed)})).expect(200);
        admin.get("load-0").expect(200)["stats"]["items"].as_u64() >= Some(6000)
    };
    assert!((0..500).any(add_boxes_and_test_if_full));
}

fn batch_path(sessions: usize) -> impl Fn(usize) -> String + Sync {
    move |n| format!("load-{}/items/batch", n % sessions)
}

fn leave_unread(client: &Client, until: Instant, count: usize, path: impl Fn(usize) -> String) {
    let _sent: Vec<_> = (0..count).map(|n| begin(client, "GET", &path(n), "")).collect();
    sleep(until.saturating_duration_since(Instant::now()));
}

fn send_once(client: &Client, method: &str, path: &str, body: &str) {
    expect_success(client.send_and_discard(method, path, body), path);
}

/// After a 503 this waits for a second, as `Retry-After` asks.
fn expect_success<E>(status: Result<u16, E>, path: &str) {
    match status {
        Ok(200) => {}
        Ok(503) | Err(_) => sleep(Duration::from_secs(1)),
        Ok(status) => panic!("{path} is answered with {status}"),
    }
}

/// Has several senders repeat a request.
fn repeat(
    client: &Client,
    until: Instant,
    senders: usize,
    method: &str,
    path: impl Fn(usize) -> String + Sync,
    body: &str,
) {
    repeat_call(until, senders, |sender| send_once(client, method, &path(sender), body));
}

fn repeat_call(until: Instant, senders: usize, call: impl Fn(usize) + Sync) {
    let send = |sender| {
        while Instant::now() < until {
            call(sender);
        }
    };
    scope(|scope| (0..senders).for_each(|sender| drop(scope.spawn(move || send(sender)))));
}
