//! The loop: read, plan, write.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::time::{Duration, Instant};

use futures_util::{StreamExt, TryStreamExt, stream};
use k8s_openapi::api::core::v1 as k8s;
use kube::Api;
use packline_api::JobRequest;
use tokio::task::block_in_place;
use tokio::time::sleep;

use crate::cluster::{Node, Phase, Pod, Requests, Source, Workload, key_of, workloads};
use crate::kubernetes::{self, Kubernetes};
use crate::plan::{Ending, HostChange, Plan, PodChange, Settings, View, plan, plan_without_server};
use crate::recent::{FailureLog, Recent};
use crate::schedule::Schedule;
use crate::server::{self, Reading, Server};
use crate::watch::Watch;

/// The longest pause between two rounds, and so the longest that a start goes unnoticed.
const POLL_PAUSE: Duration = Duration::from_millis(400);

/// The shortest pause, in which the changes of a busy cluster gather.
const LEAST_PAUSE: Duration = Duration::from_millis(50);

/// The most submits, endings and annotations of one round. The rest wait for the next, so that a
/// flood of pods does not delay a start.
const ROUND_LIMIT: usize = 50;

/// How many requests to Kubernetes are under way at once.
const CONCURRENCY: usize = 16;

/// How long a pod is left alone after a write, unless the watch shows a newer version of it.
const REWRITE_PAUSE: Duration = Duration::from_secs(2);

/// How long the server may be away before new pods are told, and how often a failure is logged.
const FAILURE_REPORT_INTERVAL: Duration = Duration::from_secs(5);

#[derive(Debug, thiserror::Error)]
enum Error {
    #[error(transparent)]
    Server(#[from] server::Error),
    #[error(transparent)]
    Kubernetes(#[from] kubernetes::Error),
}

pub struct Controller {
    settings: Settings,
    server: Server,
    kubernetes: Kubernetes,
    /// The versions of pods that were just written to.
    written: Recent,
    log: FailureLog,
}

impl Controller {
    pub fn new(settings: Settings, server: Server, client: kube::Client) -> Self {
        let (written, log) =
            (Recent::new(REWRITE_PAUSE), FailureLog(Recent::new(FAILURE_REPORT_INTERVAL)));
        Self { settings, server, kubernetes: Kubernetes(client), written, log }
    }

    /// Returns only if the server refuses the very first request, as for a wrong token.
    pub async fn run(self) -> server::Error {
        let mut reading = Reading::default();
        if let Err(error) = block_in_place(|| self.server.read(&mut reading, &[]))
            && !error.is_transient()
        {
            return error;
        }
        let (client, resource) = (&self.kubernetes.0, self.settings.resource.clone());
        let mut nodes =
            Watch::start(Api::all(client.clone()), move |node| Node::read(node, &resource));
        let resource = self.settings.resource.clone();
        let mut pods = Watch::start(Api::all(client.clone()), move |pod| Pod::read(pod, &resource));
        let mut last_read = Instant::now();
        loop {
            let (all_nodes, all_pods) = (nodes.all().await, pods.all().await);
            let has_written = self.round(&all_nodes, &all_pods, &mut reading, &mut last_read).await;
            sleep(LEAST_PAUSE).await;
            if !has_written {
                tokio::select! {
                    () = nodes.changed() => {}
                    () = pods.changed() => {}
                    () = sleep(POLL_PAUSE) => {}
                }
            }
        }
    }

    /// Returns whether the session was written to, so that there may be more to do at once.
    async fn round(
        &self,
        nodes: &[Arc<Node>],
        pods: &[Arc<Pod>],
        reading: &mut Reading,
        last_read: &mut Instant,
    ) -> bool {
        let workloads = &workloads(pods);
        if let Err(error) = block_in_place(|| self.server.read(reading, workloads)) {
            self.log.check("read the session", Err(&error));
            if last_read.elapsed() > FAILURE_REPORT_INTERVAL {
                self.change_pods(plan_without_server(workloads, &error.to_string()).pods).await;
            }
            return false;
        }
        *last_read = Instant::now();
        let view =
            View { settings: &self.settings, nodes, pods, workloads, schedule: &reading.schedule };
        let Plan { hosts, mut endings, submits, pods: pod_changes } = plan(&view);
        let mut has_written =
            self.log.check("read the nodes", self.change_hosts(&hosts, &view).await);
        endings.sort_by_key(|ending| matches!(ending, Ending::Cancel(..)));
        for ending in endings.iter().take(ROUND_LIMIT) {
            has_written |= self.log.check("end a job", self.end(ending, pods).await);
        }
        self.change_pods(pod_changes).await;
        let submitted = self.submit(submits, workloads, pods, &mut reading.schedule).await;
        has_written |= self.log.check("submit jobs", submitted);
        has_written
    }

    /// Returns whether any change was made. A change that is based on a lagging watch is left out,
    /// because it could undo another controller's change.
    async fn change_hosts(&self, changes: &[HostChange], view: &View<'_>) -> Result<bool, Error> {
        let names = BTreeSet::from_iter(changes.iter().flat_map(HostChange::nodes));
        let checks = stream::iter(names).map(async |name| {
            Ok::<_, Error>((!self.is_current(name, view).await?).then_some(name))
        });
        let outdated: Vec<_> = checks.buffer_unordered(CONCURRENCY).try_collect().await?;
        let outdated = outdated.into_iter().flatten().collect();
        let mut has_written = false;
        for change in changes.iter().filter_map(|change| change.without(&outdated)) {
            let result = block_in_place(|| self.server.change_hosts(&change));
            has_written |= self.log.check("change the hosts", result.map(|()| true));
        }
        Ok(has_written)
    }

    /// Whether a node and the pods that use it are still as the watches have shown them.
    async fn is_current(&self, name: &str, view: &View<'_>) -> Result<bool, Error> {
        let resource = &self.settings.resource;
        let node = self.kubernetes.node(name).await?.map(|node| Node::read(node, resource));
        let pods = self.read_pods(self.kubernetes.pods_on(name).await?);
        Ok(node.as_ref() == view.nodes.iter().map(Arc::as_ref).find(|node| node.name == name)
            && requests_on(name, &pods) == requests_on(name, view.pods))
    }

    /// Returns whether the ending was sent.
    async fn end(&self, ending: &Ending, watched: &[Arc<Pod>]) -> Result<bool, Error> {
        if let Ending::Cancel(.., source) = ending
            && !self.are_current(source, watched).await?
        {
            return Ok(false);
        }
        block_in_place(|| self.server.end(ending))?;
        Ok(true)
    }

    /// Returns whether any job was sent.
    async fn submit(
        &self,
        mut jobs: Vec<JobRequest>,
        workloads: &[Workload<'_>],
        watched: &[Arc<Pod>],
        schedule: &mut Schedule,
    ) -> Result<bool, Error> {
        // Jobs that were refused before must not keep new jobs out of the round.
        jobs.sort_by_key(|job| {
            job.id.as_ref().is_some_and(|id| schedule.refusals.contains_key(id))
        });
        let mut batch = Vec::new();
        for job in jobs.into_iter().take(ROUND_LIMIT) {
            // A lagging watch may still show the gates of pods that have had their job.
            let id = job.id.as_deref().unwrap_or_default();
            let rebooked = workloads.iter().find(|one| one.key == key_of(id) && one.key != id);
            match rebooked {
                Some(workload) if !self.are_current(&workload.source, watched).await? => {}
                _ => batch.push(job),
            }
        }
        if !batch.is_empty() {
            block_in_place(|| self.server.submit(schedule, &batch))?;
        }
        Ok(!batch.is_empty())
    }

    /// Whether the pods of a source are still as the watch has shown them.
    async fn are_current(&self, source: &Source, watched: &[Arc<Pod>]) -> Result<bool, Error> {
        let present = self.read_pods(self.kubernetes.pods_of(source).await?);
        Ok(versions(&present, source) == versions(watched, source))
    }

    fn read_pods(&self, pods: Vec<k8s::Pod>) -> Vec<Arc<Pod>> {
        pods.into_iter().map(|pod| Arc::new(Pod::read(pod, &self.settings.resource))).collect()
    }

    async fn change_pods(&self, mut changes: Vec<(&Pod, PodChange<'_>)>) {
        changes.retain(|(pod, _)| !self.written.contains(&version_of(pod)));
        let is_annotation = |change: &PodChange| matches!(change, PodChange::Annotate(_));
        changes.sort_by_key(|(_, change)| is_annotation(change));
        changes
            .truncate(changes.partition_point(|(_, change)| !is_annotation(change)) + ROUND_LIMIT);
        let writes =
            stream::iter(&changes).for_each_concurrent(CONCURRENCY, async |(pod, change)| {
                let result = self.kubernetes.change(pod, change).await;
                self.written.insert(version_of(pod));
                self.log.check("change a pod", result.map(|()| true));
            });
        writes.await;
    }
}

fn version_of(pod: &Pod) -> String {
    format!("{}/{}", pod.uid, pod.version)
}

fn versions(pods: &[Arc<Pod>], source: &Source) -> BTreeSet<String> {
    pods.iter().filter(|pod| source.includes(pod)).map(|pod| version_of(pod)).collect()
}

/// Returns the requests of a node's active pods, by their UIDs.
fn requests_on<'a>(node: &str, pods: &'a [Arc<Pod>]) -> BTreeMap<&'a str, Requests> {
    let is_there =
        |pod: &&Arc<Pod>| pod.phase == Phase::Active && pod.node.as_deref() == Some(node);
    pods.iter().filter(is_there).map(|pod| (&*pod.uid, pod.requests)).collect()
}
