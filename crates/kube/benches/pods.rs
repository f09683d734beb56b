//! The controller beside kube-scheduler alone, on a real control plane. This program plays the
//! kubelets. Build the server with the same profile first.
//!
//!     cargo build && .ci/with-kubernetes cargo bench --package packline-kube --profile dev --bench pods

#![allow(clippy::unwrap_used, reason = "a benchmark that cannot be set up should stop")]

#[path = "../tests/cluster/support/mod.rs"]
#[allow(dead_code, reason = "the tests use the rest")]
mod support;

use std::collections::BTreeMap;
use std::thread::sleep;
use std::time::{Duration, Instant, SystemTime};

use serde_json::json;

use support::*;

const NODES: [&str; 4] = ["a", "b", "c", "d"];
const GPUS: f64 = 32.0;
const STREAM_SECONDS: f64 = 180.0;

/// The GPU time that arrives, as a share of what the nodes have.
const LOAD: f64 = 0.9;

struct Arrival {
    at: f64,
    gpus: u32,
    runtime: u64,
}

/// What became of one pod, in Unix seconds.
struct Run {
    gpus: u32,
    created: f64,
    bound: f64,
    ended: f64,
}

fn now() -> f64 {
    SystemTime::UNIX_EPOCH.elapsed().unwrap().as_secs_f64()
}

/// Pods arrive at random and run for 6 to 18 s. One in 20 needs a whole node, and the rest one GPU.
fn stream() -> Vec<Arrival> {
    let mut random = fastrand::Rng::with_seed(1);
    let mut at = 0.0;
    let mean_gap = 12.0 * (19.0 + 8.0) / 20.0 / (GPUS * LOAD);
    let arrivals = (0..).map(|number| {
        at -= mean_gap * (1.0 - random.f64()).ln();
        Arrival { at, gpus: if number % 20 == 19 { 8 } else { 1 }, runtime: random.u64(6..=18) }
    });
    arrivals.take_while(|arrival| arrival.at < STREAM_SECONDS).collect()
}

/// Starts the pods that were bound since the last call, and returns their numbers with the time.
fn start_bound_pods(cluster: &Cluster) -> Vec<(usize, f64)> {
    let (pods, bound) = (cluster.pods_where("spec.nodeName!=,status.phase=Pending"), now());
    let start = |name: &str| {
        let path = format!("namespaces/default/pods/{name}/status");
        cluster.patch(&path, json!({"status": {"phase": "Running"}}));
        (name.parse().unwrap(), bound)
    };
    pods.iter().map(name_of).map(start).collect()
}

/// Returns the runs by the names of their pods.
fn play(cluster: &Cluster, is_gated: bool) -> BTreeMap<String, Run> {
    let (stream, began) = (stream(), now());
    let (mut created, mut running, mut runs) = (Vec::new(), Vec::new(), BTreeMap::new());
    while runs.len() < stream.len() {
        while let Some(next) = stream.get(created.len()).filter(|next| began + next.at <= now()) {
            // People ask for more time than they need.
            let pod = lasting(pod(&created.len().to_string(), next.gpus), next.runtime * 3 / 2 + 3);
            let pod = pod.with(json!({"spec": {"terminationGracePeriodSeconds": 1}}));
            created.push(now());
            cluster.create(if is_gated { pod } else { ungated(pod) });
        }
        running.extend(start_bound_pods(cluster));
        let is_done =
            |(number, bound): &mut (usize, f64)| *bound + stream[*number].runtime as f64 <= now();
        for (number, bound) in running.extract_if(.., is_done) {
            cluster.exit(&number.to_string(), 0);
            let run =
                Run { gpus: stream[number].gpus, created: created[number], bound, ended: now() };
            runs.insert(number.to_string(), run);
        }
        sleep(Duration::from_millis(50));
    }
    runs
}

fn mean_and_most(values: impl Iterator<Item = f64>) -> String {
    let values = Vec::from_iter(values);
    let (sum, most) = (values.iter().sum::<f64>(), values.iter().copied().fold(0.0, f64::max));
    format!("{:.2} s, at most {most:.2} s, of {}", sum / values.len() as f64, values.len())
}

fn print_waits(runs: &BTreeMap<String, Run>) {
    for (kind, gpus) in [("one GPU", 1), ("a whole node", 8)] {
        let of_kind = runs.values().filter(|run| run.gpus == gpus);
        println!(
            "  wait for {kind}: {}",
            mean_and_most(of_kind.map(|run| run.bound - run.created))
        );
    }
    let first = runs.values().map(|run| run.created).fold(f64::MAX, f64::min);
    let last = runs.values().map(|run| run.ended).fold(0.0, f64::max);
    let busy_until = |end: f64| {
        let used = |run: &Run| f64::from(run.gpus) * (run.ended.min(end) - run.bound).max(0.0);
        100.0 * runs.values().map(used).sum::<f64>() / (GPUS * (end - first))
    };
    println!("  busy while pods arrive: {:.1}%", busy_until(first + STREAM_SECONDS));
    println!("  busy until the last end, after {:.0} s: {:.1}%", last - first, busy_until(last));
}

fn with_packline() {
    let cluster = Cluster::start(&NODES);
    let runs = play(&cluster, true);
    print_waits(&runs);
    let jobs = cluster.jobs();
    let delays = jobs
        .iter()
        .map(|job| runs[&job.labels["kubernetes.pod"]].bound - job.start.unwrap().to_float());
    println!("  from a job's start until its pod is bound: {}", mean_and_most(delays));
    let late = jobs
        .iter()
        .filter(|job| job.start.unwrap().to_float() > job.first_promised_start.unwrap().to_float());
    println!("  jobs that started after their first promise: {} of {}", late.count(), jobs.len());
}

fn flood() {
    const PODS: usize = 1_000;
    let cluster = Cluster::start(&NODES);
    let began = Instant::now();
    for number in 0..PODS {
        cluster.create(pod(&number.to_string(), if number % 20 == 19 { 8 } else { 1 }));
    }
    println!("  {PODS} pods are created after {:.1?}", began.elapsed());
    // Listing the pods is slow, so the log says when to begin.
    wait_until("the events", || cluster.log().matches("Promised").count() >= PODS);
    wait_until("the promises", || {
        cluster.pods().iter().all(|pod| annotation(pod, "promised-start").is_some())
    });
    println!("  all have a promised start after {:.1?}", began.elapsed());

    sleep(Duration::from_secs(5));
    let writes = || cluster.writes() + cluster.to_server.writes();
    let before = writes();
    sleep(Duration::from_secs(30));
    println!("  writes to either server in 30 idle seconds: {}", writes() - before);

    // The oldest running pod ends early once a second, and the waiting jobs move up.
    let (mut running, mut delays) = (start_bound_pods(&cluster), Vec::new());
    let mut last_end = Instant::now();
    while delays.len() < 60 {
        if !running.is_empty() && last_end.elapsed() > Duration::from_secs(1) {
            cluster.exit(&running.remove(0).0.to_string(), 0);
            last_end = Instant::now();
        }
        for (number, bound) in start_bound_pods(&cluster) {
            delays.push(bound - cluster.job_of(&number.to_string()).start.unwrap().to_float());
            running.push((number, bound));
        }
        sleep(Duration::from_millis(50));
    }
    println!("  from a job's start until its pod is bound: {}", mean_and_most(delays.into_iter()));
}

fn main() {
    println!("kube-scheduler alone");
    print_waits(&play(&Cluster::without_controller(&NODES), false));
    println!("with Packline");
    with_packline();
    println!("many pods at once");
    flood();
}
