//! What a plan is made from.

use std::collections::BTreeMap;
use std::sync::Arc;

use packline_api::JobView;

use crate::cluster::{Booking, Node, Pod, Workload};
use crate::schedule::Schedule;
use crate::units::{Millis, rfc3339, thousandths};

/// Begins the message of a job that was cancelled so that its pods can be booked again.
pub const REPLACED: &str = "replaced by a new job";

/// The messages of a job that was cancelled for lack of a pod.
pub const POD_LEFT: &str = "its pod was deleted, or left Packline";
pub const GROUP_CHANGED: &str = "a pod was deleted from its group, or the group changed";

#[derive(Debug)]
pub struct Settings {
    /// The resource that Packline counts as processors.
    pub resource: String,
    /// How long Kubernetes' scheduler may take to bind a pod that has lost its gate.
    pub bind_timeout: Millis,
}

/// The schedule must have been read after the pods, so that it has every job that a pod names.
pub struct View<'a> {
    pub settings: &'a Settings,
    pub nodes: &'a [Arc<Node>],
    pub pods: &'a [Arc<Pod>],
    pub workloads: &'a [Workload<'a>],
    pub schedule: &'a Schedule,
}

/// The nodes that are hosts once a plan's changes to the hosts are made.
pub type Hosts<'a> = BTreeMap<&'a str, &'a Node>;

/// Returns the annotations of a pod that has this job, and no problem.
pub fn booking_of(job: &JobView) -> Booking {
    Booking {
        job: Some(job.index.to_string()),
        job_id: job.id.as_deref().map(Into::into),
        promised_start: job.promised_start.map(|time| rfc3339(thousandths(time))),
        ..Booking::default()
    }
}

pub fn was_replaced(job: &JobView) -> bool {
    job.message.as_ref().is_some_and(|message| message.starts_with(REPLACED))
}
