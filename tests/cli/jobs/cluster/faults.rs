//! Many jobs on three hosts, while launchers and the server are killed, frozen and cut off.

use std::collections::BTreeSet;
use std::fs;
use std::thread::sleep;
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process};
use serde_json::{Value, json};

use super::Cluster;
use super::link::Link;
use crate::common::eventually;
use crate::jobs::site::Background;

const HOSTS: [&str; 3] = ["a", "b", "c"];
/// The only host that is ever away for long.
const UNLUCKY: usize = 2;
const HOST_TIMEOUT: Duration = Duration::from_secs(6);
const BRIEFLY: Duration = Duration::from_secs(1);
const JOBS_PER_FAULT: usize = 25;

/// Notes its start and its end, and holds a lock on each of its processors for as long as any of its
/// processes lives. It ignores TERM, so work that must stop stays until KILL.
const WORK: &str = r#"
    trap '' TERM
    name=$JOB_INDEX/$JOB_ATTEMPT/$JOB_PART
    echo "$name" >> began
    for processor in $(echo $JOB_PROCESSORS | tr , ' '); do
        eval "exec $((processor + 3))> lock-$JOB_HOST-$processor"
        flock -n $((processor + 3)) || echo "$name on $JOB_HOST:$processor" >> shared
    done
    eval "$1"
    echo "$name" >> ended"#;

#[derive(Clone, Copy, Debug)]
enum Fault {
    KillLauncher(usize),
    FreezeLauncher(usize),
    CutLink(usize),
    KillServer,
    FreezeServer,
    /// The launcher is frozen until the host is down, while the supervisors go on.
    LoseLauncher,
    /// The link is cut until the host is down.
    LoseLink,
    /// All processes of the host are killed, and it stays off until it is down.
    LosePower,
}

/// The links are dropped first, so that no launcher is cut off while it stops.
struct Trial {
    links: [Link; 3],
    launchers: Vec<Background>,
    cluster: Cluster,
    submitted: u64,
}

#[test]
#[ignore = "needs flock, and takes over a minute"]
fn no_attempt_runs_twice_no_processor_is_shared_and_only_a_lost_host_fails_jobs() {
    use Fault::*;
    let seed = std::env::var("PACKLINE_TEST_SEED").map_or(1, |seed| seed.parse().unwrap());
    let mut random = fastrand::Rng::with_seed(seed);
    let mut faults = vec![KillServer, FreezeServer, LoseLauncher, LoseLink, LosePower];
    faults.extend([KillLauncher(0), KillLauncher(1), KillLauncher(2), FreezeLauncher(0)]);
    faults.extend([FreezeLauncher(1), CutLink(0), CutLink(1)]);
    random.shuffle(&mut faults);

    let mut trial = Trial::start();
    // This job's work is there whenever its host is lost, and is in the way when the host returns.
    let lasting = "for _ in $(seq 3000); do [ -e go ] && break; sleep 0.2; done";
    trial.submit(json!({"processors": 1, "only_hosts": [HOSTS[UNLUCKY]], "requeue": 9}), lasting);
    for fault in faults {
        let first = trial.submitted;
        while trial.submitted < first + JOBS_PER_FAULT as u64 {
            let (processors, parts) =
                *random.choice(&[(1, 1), (1, 1), (2, 1), (3, 1), (2, 2), (6, 2)]).unwrap();
            let job = json!({"processors": processors, "parts": parts, "requeue": random.u8(..2)});
            trial.submit(job, &format!("sleep 0.{}", random.u8(1..6)));
        }
        eventually("the new jobs are under way", || {
            trial.cluster.job(first + 2)["state"] != "waiting"
        });
        eprintln!("{fault:?}");
        trial.inflict(fault);
    }
    trial.cluster.site.touch("go");
    (0..trial.submitted).for_each(|index| drop(trial.cluster.ending(index)));
    trial.check();
}

impl Trial {
    fn start() -> Self {
        let timeout = HOST_TIMEOUT.as_secs();
        let cluster =
            Cluster::new(&format!("--hosts a,b,c --per-host 4 --host-timeout {timeout}s"));
        let links = HOSTS.map(|_| Link::to(&cluster.site.server));
        let mut trial = Self { links, launchers: Vec::new(), cluster, submitted: 0 };
        trial.launchers = (0..HOSTS.len()).map(|host| trial.launch(host)).collect();
        trial
    }

    fn launch(&self, host: usize) -> Background {
        self.cluster
            .launch(&format!("--host {} --grace 1s --server {}", HOSTS[host], self.links[host].url))
    }

    fn submit(&mut self, mut job: Value, task: &str) {
        let directory = self.cluster.site.path("");
        job["command"] = json!({"args": ["sh", "-c", WORK, "work", task], "directory": directory});
        job["duration"] = json!("20m");
        self.cluster.admin.post("pod/jobs", job).expect(201);
        self.submitted += 1;
    }

    fn inflict(&mut self, fault: Fault) {
        let past_timeout = HOST_TIMEOUT + BRIEFLY;
        let await_down = |cluster: &Cluster| cluster.await_host(HOSTS[UNLUCKY], "down");
        match fault {
            Fault::KillLauncher(host) => {
                self.launchers[host].crash();
                sleep(BRIEFLY);
                self.launchers[host] = self.launch(host);
            }
            Fault::FreezeLauncher(host) => self.freeze(host, || sleep(BRIEFLY)),
            Fault::CutLink(host) => self.cut(host, || sleep(BRIEFLY)),
            Fault::KillServer => {
                self.cluster.site.server.kill();
                sleep(past_timeout);
                self.cluster.restart_server();
            }
            Fault::FreezeServer => {
                self.cluster.site.server.signal(Signal::STOP);
                sleep(past_timeout);
                self.cluster.site.server.signal(Signal::CONT);
            }
            Fault::LoseLauncher => self.freeze(UNLUCKY, || await_down(&self.cluster)),
            Fault::LoseLink => self.cut(UNLUCKY, || await_down(&self.cluster)),
            Fault::LosePower => {
                self.launchers[UNLUCKY].crash();
                self.kill_supervisors(UNLUCKY);
                await_down(&self.cluster);
                self.launchers[UNLUCKY] = self.launch(UNLUCKY);
            }
        }
        self.cluster.await_host(HOSTS[UNLUCKY], "up");
    }

    fn freeze(&self, host: usize, wait: impl Fn()) {
        self.launchers[host].signal(Signal::STOP);
        wait();
        self.launchers[host].signal(Signal::CONT);
    }

    fn cut(&self, host: usize, wait: impl Fn()) {
        self.links[host].set_cut(true);
        wait();
        self.links[host].set_cut(false);
    }

    /// Kills the supervisors whose arguments name this host's link. Their commands die with them.
    fn kill_supervisors(&self, host: usize) {
        let server = format!(r#""server":"{}""#, self.links[host].url.replace("http://", ""));
        for entry in fs::read_dir("/proc").unwrap().flatten() {
            let arguments = fs::read_to_string(entry.path().join("cmdline")).unwrap_or_default();
            if arguments.contains(&server) {
                let id = entry.file_name().to_str().unwrap().parse().unwrap();
                let _ = kill_process(Pid::from_raw(id).unwrap(), Signal::KILL);
            }
        }
    }

    fn check(&self) {
        let (site, jobs) = (&self.cluster.site, self.cluster.admin.list("pod/jobs"));
        assert_eq!(site.read("shared"), "", "these found their processors in use");
        let (began, ended, mut seen) = (site.read("began"), site.read("ended"), BTreeSet::new());
        began.lines().for_each(|name| assert!(seen.insert(name), "{name} ran twice"));

        let ended: BTreeSet<_> = ended.lines().collect();
        let (finished, failed): (Vec<_>, Vec<_>) =
            jobs.iter().partition(|job| job["state"] == "finished");
        for job in &finished {
            for part in 0..job["hosts"].as_array().unwrap().len() {
                let name = format!("{}/{}/{part}", job["index"], job["attempt"]);
                assert!(ended.contains(&*name), "{name} did not run to its end");
            }
        }
        for job in &failed {
            let hosts = job["hosts"].as_array().unwrap();
            let was_unlucky = hosts.iter().any(|host| host["name"] == HOSTS[UNLUCKY]);
            assert!(job["outcome"] == "outage" && was_unlucky, "{job}");
        }
        // A requeue could hide the loss of another host, so look at the outages too.
        let outages = self.cluster.admin.list("pod/outages");
        assert_eq!(
            outages.iter().map(|outage| &outage["host"]).collect::<Vec<_>>(),
            [HOSTS[UNLUCKY]; 3]
        );
        assert!(
            jobs.len() > 300
                && jobs[0]["state"] == "finished"
                && jobs[0]["attempt"].as_u64() > Some(1)
        );
        let requeued = jobs.iter().filter(|job| job["attempt"] != 1).count();
        eprintln!("{} finished, {} failed, {requeued} were requeued", finished.len(), failed.len());
    }
}
