//! A server and controllers of a test's own, on the one control plane.

#![allow(clippy::unwrap_used, reason = "a test that cannot be set up should stop")]

mod control_plane;
mod objects;
mod relay;

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::ops::Deref;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use packline_api::{HostView, JobQuery, JobState, JobView};
use packline_client::{Client, Received, SessionClient};
use parking_lot::{Mutex, MutexGuard};
use serde_json::{Value, json};
use tempfile::TempDir;

pub use control_plane::ControlPlane;
pub use objects::*;
pub use relay::Relay;

const CONTROLLER: &str = env!("CARGO_BIN_EXE_packline-kube");
const ADMIN_TOKEN: &str = "the-admin-of-this-test";
pub const SESSION: &str = "cluster";

/// A controller sees every pod, so the tests take turns.
static CONTROL_PLANE: LazyLock<Mutex<ControlPlane>> =
    LazyLock::new(|| Mutex::new(ControlPlane::connect()));

#[track_caller]
pub fn wait_for<T>(what: &str, mut find: impl FnMut() -> Option<T>) -> T {
    let began = Instant::now();
    loop {
        if let Some(found) = find() {
            return found;
        }
        assert!(began.elapsed() < Duration::from_secs(120), "waited in vain for: {what}");
        std::thread::sleep(Duration::from_millis(50));
    }
}

#[track_caller]
pub fn wait_until(what: &str, mut holds: impl FnMut() -> bool) {
    wait_for(what, || holds().then_some(()));
}

pub fn annotation<'a>(pod: &'a Value, name: &str) -> Option<&'a str> {
    pod["metadata"]["annotations"][format!("packline/{name}")].as_str()
}

pub fn name_of(pod: &Value) -> &str {
    pod["metadata"]["name"].as_str().unwrap()
}

/// Returns the Unix seconds of a time in RFC 3339.
pub fn seconds(time: &str) -> f64 {
    time.parse::<k8s_openapi::jiff::Timestamp>().unwrap().as_millisecond() as f64 / 1e3
}

/// A process that is killed when it is dropped.
pub struct Process(pub Child);

impl Drop for Process {
    fn drop(&mut self) {
        let _ = (self.0.kill(), self.0.wait());
    }
}

pub struct Cluster {
    pub controller: Option<Process>,
    server: Option<Process>,
    pub session: SessionClient,
    /// The controllers' connections.
    pub to_server: Relay,
    pub to_kubernetes: Relay,
    /// The controllers' token, which is only for their session.
    pub token: String,
    pub folder: TempDir,
    control_plane: MutexGuard<'static, ControlPlane>,
}

impl Deref for Cluster {
    type Target = ControlPlane;

    fn deref(&self) -> &ControlPlane {
        &self.control_plane
    }
}

impl Cluster {
    /// Starts a server and a controller, and waits until these nodes of 8 GPUs are hosts.
    pub fn start(nodes: &[&str]) -> Self {
        let mut cluster = Self::without_controller(nodes);
        cluster.start_controller(&[]);
        cluster.wait_for_hosts(nodes);
        cluster
    }

    pub fn without_controller(nodes: &[&str]) -> Self {
        let control_plane = CONTROL_PLANE.lock();
        control_plane.clear();
        nodes.iter().for_each(|name| control_plane.create(node(name, 8)));
        let (folder, to_server) = (TempDir::new().unwrap(), Relay::to(None));
        let (server, admin) = serve(&folder, &to_server);
        let token = json!({"name": "kube", "role": "admin", "sessions": [SESSION]}).to_string();
        let token = admin.create_token(&serde_json::from_str(&token).unwrap()).unwrap();
        Self {
            controller: None,
            server: Some(server),
            session: admin.session(SESSION),
            to_server,
            to_kubernetes: Relay::to(Some(control_plane.address)),
            token: token.token.to_string(),
            folder,
            control_plane,
        }
    }

    pub fn controller_command(&self, to_kubernetes: &Relay) -> Command {
        let kubeconfig =
            self.folder.path().join(format!("kubeconfig-{}", to_kubernetes.address.port()));
        self.write_controllers_kubeconfig(&kubeconfig, to_kubernetes.address);
        let mut command = Command::new(CONTROLLER);
        command.env_clear().env("PACKLINE_TOKEN", &self.token).stderr(log(&self.folder));
        command.args(["--session", SESSION, "--server", &self.to_server.address.to_string()]);
        command.arg("--kubeconfig").arg(kubeconfig);
        command
    }

    pub fn start_controller(&mut self, flags: &[&str]) {
        let mut command = self.controller_command(&self.to_kubernetes);
        self.controller = Some(Process(command.args(flags).spawn().unwrap()));
    }

    pub fn kill_server(&mut self) {
        self.to_server.redirect(None);
        self.server = None;
    }

    pub fn start_server(&mut self) {
        let (server, admin) = serve(&self.folder, &self.to_server);
        (self.server, self.session) = (Some(server), admin.session(SESSION));
    }

    /// Waits until the controllers have had several more rounds, to see what they do not do.
    pub fn settle(&self) {
        let (reads, began) = (self.to_server.reads(), Instant::now());
        wait_until("more rounds", || {
            self.to_server.reads() > reads + 3 && began.elapsed() > Duration::from_secs(1)
        });
    }

    pub fn hosts(&self) -> Vec<HostView> {
        self.session.hosts().flatten().map(Received::into_inner).collect()
    }

    #[track_caller]
    pub fn wait_for_hosts(&self, names: &[&str]) {
        wait_until(&format!("the hosts {names:?}"), || {
            let mut hosts = self.hosts();
            hosts.sort_by_key(|host| host.name.clone());
            self.session.get().is_ok()
                && hosts.iter().map(|host| &*host.name).eq(names.iter().copied())
        });
    }

    #[track_caller]
    pub fn wait_for_host(&self, name: &str, holds: impl Fn(&HostView) -> bool) -> HostView {
        wait_for(name, || self.hosts().into_iter().find(|host| *host.name == *name && holds(host)))
    }

    pub fn jobs(&self) -> Vec<JobView> {
        self.session.jobs(&JobQuery::default()).map(|job| job.unwrap().into_inner()).collect()
    }

    /// Waits until the pod names a job, and returns that job.
    #[track_caller]
    pub fn job_of(&self, name: &str) -> JobView {
        let index = wait_for(&format!("a job for {name}"), || {
            annotation(&self.pod(name), "job")?.parse().ok()
        });
        self.session.job(index).unwrap().into_inner()
    }

    #[track_caller]
    pub fn book(&self, pod: Value) -> JobView {
        self.create(pod.clone());
        self.job_of(name_of(&pod))
    }

    /// Books a pod, and waits until it is bound.
    #[track_caller]
    pub fn run(&self, pod: Value) -> JobView {
        let job = self.book(pod.clone());
        self.node_of(name_of(&pod));
        job
    }

    #[track_caller]
    pub fn wait_for_state(&self, job: &JobView, state: JobState) -> JobView {
        wait_for(&format!("job {} to be {state}", job.index), || {
            Some(self.session.job(job.index).unwrap().into_inner()).filter(|job| job.state == state)
        })
    }

    /// Waits until the pod is bound, and returns its node.
    #[track_caller]
    pub fn node_of(&self, name: &str) -> String {
        wait_for(&format!("{name} to be bound"), || {
            Some(self.pod(name)["spec"]["nodeName"].as_str()?.into())
        })
    }

    pub fn is_gated(&self, name: &str) -> bool {
        self.pod(name)["spec"]["schedulingGates"].is_array()
    }

    /// Waits until the pod is gone or using its grace, and returns it.
    #[track_caller]
    pub fn wait_for_deletion(&self, name: &str) -> Value {
        wait_for(&format!("{name} to be deleted"), || {
            Some(self.pod(name))
                .filter(|pod| pod.is_null() || pod["metadata"]["deletionTimestamp"].is_string())
        })
    }

    /// Waits until the pod's problem has these words, and checks that an event says the same.
    #[track_caller]
    pub fn wait_for_problem(&self, name: &str, words: &str) {
        let pod = wait_for(&format!("{name} to have the problem {words:?}"), || {
            Some(self.pod(name))
                .filter(|pod| annotation(pod, "problem").is_some_and(|text| text.contains(words)))
        });
        let event = format!("Problem: {}", annotation(&pod, "problem").unwrap());
        assert!(self.events(&pod).contains(&event), "{:?} lacks {event}", self.events(&pod));
    }

    pub fn log(&self) -> String {
        std::fs::read_to_string(self.folder.path().join("log")).unwrap()
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        (self.controller, self.server) = (None, None);
        if std::thread::panicking() {
            eprintln!("{}", self.log());
        }
    }
}

fn log(folder: &TempDir) -> File {
    File::options().create(true).append(true).open(folder.path().join("log")).unwrap()
}

/// Starts the server on a new port, to which the relay then leads.
fn serve(folder: &TempDir, relay: &Relay) -> (Process, Client) {
    let beside_controller = || PathBuf::from(CONTROLLER).with_file_name("packline");
    let binary =
        std::env::var_os("PACKLINE_TEST_BINARY").map_or_else(beside_controller, Into::into);
    let mut command = Command::new(binary);
    command.env_clear().env("PACKLINE_WRITE_TOKENS", ADMIN_TOKEN).current_dir(folder);
    command.args(["serve", "--listen", "127.0.0.1:0"]).stdout(Stdio::piped()).stderr(Stdio::null());
    let mut server = Process(command.spawn().expect("the server has been built"));
    let mut line = String::new();
    BufReader::new(server.0.stdout.as_mut().unwrap()).read_line(&mut line).unwrap();
    let url = line.split_once("http://").unwrap().1;
    let address = url.split(|letter| !matches!(letter, '0'..='9' | '.' | ':')).next().unwrap();
    relay.redirect(Some(address.parse().unwrap()));
    (server, Client::without_proxy(address).unwrap().with_token(ADMIN_TOKEN).unwrap())
}
