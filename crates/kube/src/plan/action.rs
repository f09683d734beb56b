//! What a plan asks for.

use std::collections::HashSet;
use std::fmt;
use std::sync::Arc;

use packline_api::{HostRequest, JobRequest, OutageRequest, ReportRequest};

use crate::cluster::{Booking, Node, Pod, Release, Source};
use crate::units::Millis;

/// The writes that bring the session and the pods in line.
#[derive(Debug, Default)]
pub struct Plan<'a> {
    pub hosts: Vec<HostChange>,
    pub endings: Vec<Ending>,
    pub submits: Vec<JobRequest>,
    pub pods: Vec<(&'a Pod, PodChange<'a>)>,
}

#[derive(Clone, Debug)]
pub enum HostChange {
    /// Adds hosts, or changes their amounts.
    Set(Vec<HostRequest>),
    /// Drains this host, or some of its processors.
    Drain(OutageRequest, Arc<str>),
    /// Removes the outage with this index. It has no host if that was dropped.
    Resume(u64, Option<Arc<str>>),
    /// Drops a host that runs nothing.
    Drop(Arc<str>),
    /// Drops the host of a deleted node, and fails the jobs that run there.
    Lose(Arc<str>),
}

/// Begins the reason of each outage that a controller has added. Other outages are left alone.
pub(super) const OWN_REASON: &str = "Kubernetes: ";

impl HostChange {
    /// Returns the nodes that the change is about.
    pub fn nodes(&self) -> Vec<&str> {
        match self {
            Self::Set(hosts) => hosts.iter().map(|host| &*host.name).collect(),
            Self::Resume(_, name) => Vec::from_iter(name.as_deref()),
            Self::Drain(_, name) | Self::Drop(name) | Self::Lose(name) => vec![name],
        }
    }

    /// Returns what is left of the change without these nodes.
    pub fn without(&self, nodes: &HashSet<&str>) -> Option<Self> {
        let mut rest = self.clone();
        if let Self::Set(hosts) = &mut rest {
            hosts.retain(|host| !nodes.contains(&*host.name));
            return (!hosts.is_empty()).then_some(rest);
        }
        self.nodes().iter().all(|name| !nodes.contains(name)).then_some(rest)
    }

    pub fn reason(text: &str) -> Arc<str> {
        format!("{OWN_REASON}{text}").into()
    }
}

impl fmt::Display for HostChange {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Set(hosts) => {
                let names = Vec::from_iter(hosts.iter().map(|host| &*host.name));
                write!(f, "added or changed the hosts {}", names.join(", "))
            }
            Self::Drain(OutageRequest { host, reason, .. }, name) => {
                let part = if host.is_some() { "" } else { "a processor of " };
                write!(f, "drained {part}{name} ({})", reason.as_deref().unwrap_or_default())
            }
            Self::Resume(outage, _) => write!(f, "removed outage {outage}"),
            Self::Drop(name) | Self::Lose(name) => write!(f, "dropped the host {name}"),
        }
    }
}

/// The end of the job with this index.
#[derive(Debug)]
pub enum Ending {
    Finish(u64, ReportRequest),
    Fail(u64, ReportRequest),
    /// A cancel rests on what the pods of this source lack, which a lagging watch would also show.
    /// So those pods are read again first.
    Cancel(u64, ReportRequest, Source),
}

#[derive(Debug)]
pub enum PodChange<'a> {
    Annotate(Booking),
    /// Leaves the pod only this node, and removes the gate.
    Release(Booking, Release, &'a Node),
    /// Marks a pod that is not bound as failed, for the booking's problem. Unlike a deleted pod, it
    /// can still be described.
    Fail(Booking),
    Delete {
        grace: Millis,
        reason: String,
    },
}

impl<'a> Plan<'a> {
    pub(super) fn annotate(&mut self, pod: &'a Pod, booking: Booking) {
        if pod.booking != booking {
            self.pods.push((pod, PodChange::Annotate(booking)));
        }
    }

    /// Tells pods that they have no job, and why.
    pub(super) fn refuse(&mut self, pods: &[&'a Pod], problem: &str) {
        for pod in pods {
            self.annotate(pod, Booking { problem: Some(shortened(problem)), ..Booking::default() });
        }
    }

    pub(super) fn cancel(&mut self, job: u64, source: &Source, message: &str) {
        let report = ReportRequest { message: Some(message.into()), ..ReportRequest::default() };
        self.endings.push(Ending::Cancel(job, report, source.clone()));
    }
}

/// Cuts a text that may quote a user's to the length that a job's message may have.
pub(super) fn shortened(text: &str) -> String {
    text.chars().take(1_000).collect()
}
