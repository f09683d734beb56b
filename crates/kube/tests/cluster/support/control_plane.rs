//! The control plane of `.ci/with-kubernetes`, as its admin and its kubelets would use it.

use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::process::Command;

use kube::api::{DeleteParams, GetParams, ListParams, Patch, PatchParams, PostParams};
use kube::config::{Config, KubeConfigOptions, Kubeconfig};
use kube::core::Request;
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use serde_json::{Value, json};
use tokio::runtime::Runtime;

use super::objects::container;
use super::wait_until;

const NAMESPACES: [&str; 3] = ["default", "vision", "speech"];

pub struct ControlPlane {
    pub address: SocketAddr,
    kubeconfig: PathBuf,
    /// The token of the controller's service account.
    token: String,
    client: kube::Client,
    runtime: Runtime,
}

impl ControlPlane {
    /// Connects, and applies the manifests.
    pub fn connect() -> Self {
        let variable = std::env::var_os("PACKLINE_TEST_KUBECONFIG");
        let kubeconfig = PathBuf::from(variable.expect("run this under .ci/with-kubernetes"));
        let runtime = Runtime::new().unwrap();
        let (address, client) = runtime.block_on(async {
            let (file, options) =
                (Kubeconfig::read_from(&kubeconfig).unwrap(), KubeConfigOptions::default());
            let config = Config::from_custom_kubeconfig(file, &options).await.unwrap();
            (
                config.cluster_url.authority().unwrap().as_str().parse().unwrap(),
                config.try_into().unwrap(),
            )
        });
        let mut this = Self { address, kubeconfig, token: String::new(), client, runtime };
        let manifests = concat!(env!("CARGO_MANIFEST_DIR"), "/../../deploy/kubernetes");
        this.kubectl(&["apply", "--warnings-as-errors", "--kustomize", manifests]);
        this.token = this.kubectl(&["create", "token", "--namespace=packline", "packline-kube"]);
        for name in NAMESPACES {
            if this.list("namespaces").iter().all(|one| one["metadata"]["name"] != name) {
                this.kubectl(&["create", "namespace", name]);
            }
            let accounts = format!("namespaces/{name}/serviceaccounts");
            wait_until("a service account", || !this.list(&accounts).is_empty());
        }
        this
    }

    pub fn kubectl(&self, args: &[&str]) -> String {
        let mut command = Command::new("kubectl");
        command.arg("--kubeconfig").arg(&self.kubeconfig);
        command.arg("--cache-dir").arg(self.kubeconfig.with_file_name("cache"));
        let output = command.args(args).output().unwrap();
        assert!(output.status.success(), "{args:?}: {}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }

    /// Writes a kubeconfig with only the rights that the manifests give the controller.
    pub fn write_controllers_kubeconfig(&self, file: &Path, address: SocketAddr) {
        let authority = self.kubeconfig.with_file_name("certs/apiserver.crt");
        let cluster =
            json!({"server": format!("https://{address}"), "certificate-authority": authority});
        let config = json!({
            "current-context": "test",
            "clusters": [{"name": "test", "cluster": cluster}],
            "users": [{"name": "test", "user": {"token": self.token.trim()}}],
            "contexts": [{"name": "test", "context": {"cluster": "test", "user": "test"}}],
        });
        std::fs::write(file, config.to_string()).unwrap();
    }

    /// Kills the API server, and waits until `.ci/with-kubernetes` has started the next.
    pub fn restart_api_server(&self) {
        let pid = || {
            let file = self.kubeconfig.with_file_name("kube-apiserver.pid");
            std::fs::read_to_string(file).unwrap().trim().parse().ok().map(Pid::from_raw)
        };
        let old = pid().unwrap();
        kill(old, Signal::SIGKILL).unwrap();
        wait_until("a new API server", || {
            let request = Request::new("").get("readyz", &GetParams::default()).unwrap();
            pid().is_some_and(|new| new != old)
                && self.runtime.block_on(self.client.request_text(request)).is_ok()
        });
    }

    /// Deletes what an earlier test has left.
    pub fn clear(&self) {
        let (at_once, all) = (DeleteParams::background().grace_period(0), ListParams::default());
        let clear = |path: &str| {
            let request = Request::new(path).delete_collection(&at_once, &all).unwrap();
            self.runtime.block_on(self.client.request_text(request)).unwrap();
        };
        clear("/apis/batch/v1/namespaces/default/jobs");
        clear("/apis/node.k8s.io/v1/runtimeclasses");
        clear("/apis/admissionregistration.k8s.io/v1/validatingadmissionpolicies");
        clear("/apis/admissionregistration.k8s.io/v1/validatingadmissionpolicybindings");
        wait_until("no pod is left", || {
            NAMESPACES.iter().for_each(|name| clear(&format!("/api/v1/namespaces/{name}/pods")));
            self.pods().is_empty()
        });
        clear("/api/v1/nodes");
    }

    pub fn create(&self, object: Value) {
        let (version, kind) =
            (object["apiVersion"].as_str().unwrap(), object["kind"].as_str().unwrap());
        let root = if version == "v1" { "api" } else { "apis" };
        let namespace = object["metadata"]["namespace"].as_str();
        let namespace = namespace.map_or(String::new(), |name| format!("namespaces/{name}/"));
        let plural = format!("{}s", kind.to_lowercase())
            .replace("policys", "policies")
            .replace("classs", "classes");
        let request = Request::new(format!("/{root}/{version}/{namespace}{plural}"));
        let request = request.create(&PostParams::default(), object.to_string().into()).unwrap();
        self.runtime.block_on(self.client.request_text(request)).unwrap();
    }

    pub fn would_accept(&self, pod: &Value) -> bool {
        let options = PostParams { dry_run: true, ..PostParams::default() };
        let request = Request::new("/api/v1/namespaces/default/pods")
            .create(&options, pod.to_string().into());
        self.runtime.block_on(self.client.request_text(request.unwrap())).is_ok()
    }

    fn list_where(&self, path: &str, fields: &str) -> Vec<Value> {
        let request =
            Request::new(format!("/api/v1/{path}")).list(&ListParams::default().fields(fields));
        let list: Value = self.runtime.block_on(self.client.request(request.unwrap())).unwrap();
        list["items"].as_array().unwrap().clone()
    }

    fn list(&self, path: &str) -> Vec<Value> {
        self.list_where(path, "")
    }

    pub fn pods(&self) -> Vec<Value> {
        self.list("pods")
    }

    pub fn pods_where(&self, fields: &str) -> Vec<Value> {
        self.list_where("pods", fields)
    }

    /// Returns the pod of this name in any namespace, or null.
    pub fn pod(&self, name: &str) -> Value {
        self.pods_where(&format!("metadata.name={name}")).pop().unwrap_or_default()
    }

    /// Returns the controller's events about a pod, each as `REASON: MESSAGE`.
    pub fn events(&self, pod: &Value) -> Vec<String> {
        let uid = pod["metadata"]["uid"].as_str().unwrap();
        let events =
            self.list_where("events", &format!("involvedObject.uid={uid},source=packline"));
        let text = |event: &Value, field: &str| event[field].as_str().unwrap().to_owned();
        events
            .iter()
            .map(|one| format!("{}: {}", text(one, "reason"), text(one, "message")))
            .collect()
    }

    /// Merges `patch` into an object such as `nodes/a/status`.
    pub fn patch(&self, path: &str, patch: Value) {
        let (parent, name) = path.rsplit_once('/').unwrap();
        let request = Request::new(format!("/api/v1/{parent}"));
        let request = request.patch(name, &PatchParams::default(), &Patch::Merge(patch)).unwrap();
        self.runtime.block_on(self.client.request_text(request)).unwrap();
    }

    /// Ends a pod as its kubelet would.
    pub fn exit(&self, name: &str, code: i32) {
        let namespace = self.pod(name)["metadata"]["namespace"].as_str().unwrap().to_owned();
        let mut container = container("main", Value::Null);
        container["state"] = json!({"terminated": {"exitCode": code, "reason": "Error"}});
        let phase = if code == 0 { "Succeeded" } else { "Failed" };
        let status = json!({"status": {"phase": phase, "containerStatuses": [container]}});
        self.patch(&format!("namespaces/{namespace}/pods/{name}/status"), status);
    }

    /// With no kubelet, a bound pod stays until it is deleted with a grace of zero.
    pub fn delete_pod(&self, name: &str, grace: u32) {
        let options = DeleteParams::default().grace_period(grace);
        let request = Request::new("/api/v1/namespaces/default/pods").delete(name, &options);
        self.runtime.block_on(self.client.request_text(request.unwrap())).unwrap();
    }

    /// Counts the requests that tried to write a pod, a node or an event of the core API. The
    /// scheduler writes events of another API.
    pub fn writes(&self) -> u64 {
        let metrics = self.kubectl(&["get", "--raw", "/metrics"]);
        let has_any = |line: &str, label, values: &[&str]| {
            values.iter().any(|value| line.contains(&format!(",{label}=\"{value}\"")))
        };
        let writes = metrics.lines().filter(|line| {
            line.starts_with("apiserver_request_total{")
                && has_any(line, "group", &[""])
                && has_any(line, "resource", &["pods", "nodes", "events"])
                && !has_any(line, "verb", &["GET", "LIST", "WATCH"])
        });
        writes.map(|line| line.rsplit_once(' ').unwrap().1.parse::<u64>().unwrap()).sum()
    }
}
