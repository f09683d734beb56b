//! Decides what to write, from the nodes, the pods and the schedule as they are now.
//!
//! This is a pure function, and it remembers nothing. So a restart, a lost answer or a second copy
//! of the controller needs no code of its own: the next plan has whatever is still to do.

mod action;
mod hosts;
mod request;
mod started;
#[cfg(test)]
mod tests;
mod view;
mod waiting;

use std::collections::HashSet;

pub use action::{Ending, HostChange, Plan, PodChange};
pub use view::{Settings, View};

use crate::cluster::{Source, Workload};

pub fn plan<'a>(view: &View<'a>) -> Plan<'a> {
    let mut plan = Plan::default();
    let hosts = hosts::plan_hosts(view, &mut plan);
    let mut with_pods = HashSet::new();
    for workload in view.workloads {
        let job = view.schedule.job_of(workload);
        with_pods.extend(job.map(|job| job.index));
        if workload.has_started() {
            started::plan_started(view, &hosts, workload, &mut plan);
        } else {
            waiting::plan_waiting(view, &hosts, workload, job, &mut plan);
        }
    }
    for job in view.schedule.jobs.iter().filter(|job| !with_pods.contains(&job.index)) {
        if let Some(source) = Source::of_job(job).filter(|_| !job.is_over()) {
            started::plan_deleted(view, job, &source, &mut plan);
        }
    }
    plan
}

/// Tells the pods that have no job yet why the session cannot be read. Promises stay as they are.
pub fn plan_without_server<'a>(workloads: &[Workload<'a>], cause: &str) -> Plan<'a> {
    let mut plan = Plan::default();
    for workload in workloads {
        if !workload.has_started() && workload.annotated_id().is_none() {
            plan.refuse(&workload.pods, &format!("the pod is not booked yet: {cause}"));
        }
    }
    plan
}
