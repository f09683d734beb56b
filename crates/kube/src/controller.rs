//! The loop: read, plan, write.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::{Duration, Instant};

use futures_util::{StreamExt, stream};
use kube::Api;
use tokio::task::block_in_place;
use tokio::time::sleep;

use crate::cluster::{Node, Pod, Source, workloads};
use crate::kubernetes::{self, Kubernetes};
use crate::plan::{Ending, HostChange, Plan, PodChange, Settings, View, plan, plan_without_server};
use crate::recent::{FailureLog, Recent};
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
const PATIENCE: Duration = Duration::from_secs(5);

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
        let (written, log) = (Recent::new(REWRITE_PAUSE), FailureLog(Recent::new(PATIENCE)));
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
            if last_read.elapsed() > PATIENCE {
                self.change_pods(plan_without_server(workloads, &error.to_string()).pods).await;
            }
            return false;
        }
        *last_read = Instant::now();
        let view =
            View { settings: &self.settings, nodes, pods, workloads, schedule: &reading.schedule };
        let Plan { hosts, mut endings, mut submits, pods: pod_changes } = plan(&view);
        let mut has_written = false;
        for change in &hosts {
            has_written |=
                self.log.check("change the hosts", self.change_hosts(change, nodes).await);
        }
        endings.sort_by_key(|ending| matches!(ending, Ending::Cancel(..)));
        for ending in endings.iter().take(ROUND_LIMIT) {
            has_written |= self.log.check("end a job", self.end(ending, pods).await);
        }
        self.change_pods(pod_changes).await;
        // Jobs that were refused before must not keep new jobs out of the round.
        let refusals = &reading.schedule.refusals;
        submits.sort_by_key(|job| job.id.as_ref().is_some_and(|id| refusals.contains_key(id)));
        submits.truncate(ROUND_LIMIT);
        if !submits.is_empty() {
            let result = block_in_place(|| self.server.submit(&mut reading.schedule, &submits));
            has_written |= self.log.check("submit jobs", result.map(|()| true));
        }
        has_written
    }

    /// Returns whether the change was made.
    async fn change_hosts(
        &self,
        change: &HostChange,
        watched: &[Arc<Node>],
    ) -> Result<bool, Error> {
        // If this watch lags, the change would undo that of another controller.
        if let Some(name) = change.node() {
            let present = self.kubernetes.node(name).await?;
            let present = present.map(|node| Node::read(node, &self.settings.resource));
            if present.as_ref() != watched.iter().map(Arc::as_ref).find(|node| node.name == name) {
                return Ok(false);
            }
        }
        block_in_place(|| self.server.change_hosts(change))?;
        Ok(true)
    }

    /// Returns whether the ending was sent.
    async fn end(&self, ending: &Ending, watched: &[Arc<Pod>]) -> Result<bool, Error> {
        if let Ending::Cancel(.., source) = ending {
            let present = self.kubernetes.pods_of(source).await?.into_iter();
            let present = present.map(|pod| Arc::new(Pod::read(pod, &self.settings.resource)));
            if versions(&Vec::from_iter(present), source) != versions(watched, source) {
                return Ok(false);
            }
        }
        block_in_place(|| self.server.end(ending))?;
        Ok(true)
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
