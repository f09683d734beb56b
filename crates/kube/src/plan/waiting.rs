//! Books the workloads whose pods all have their gates, and starts them.

use std::collections::HashSet;

use packline_api::{JobState, JobView, Outcome};

use super::action::Plan;
use super::request::{Problem, job_request, only_hosts, stop_time};
use super::started::{delete_pods, release_pods};
use super::view::{GROUP_CHANGED, Hosts, POD_LEFT, REPLACED, View, booking_of, was_replaced};
use crate::cluster::{Booking, Node, Workload};
use crate::units::{Millis, SECOND, thousandths};

/// How long a group may be incomplete before its pods are told so.
const GATHERING_TIME: Millis = 3 * SECOND;

/// A job may always start this late, and a long job a tenth of its duration.
const ALLOWED_DELAY: Millis = 10 * SECOND;

pub fn plan_waiting<'a>(
    view: &View<'a>,
    hosts: &Hosts<'a>,
    workload: &Workload<'a>,
    job: Option<&JobView>,
    plan: &mut Plan<'a>,
) {
    let Some(job) = job.filter(|job| !needs_successor(job)) else {
        return submit(view, hosts, workload, job, plan);
    };
    if job.is_over() {
        return delete_pods(workload, job, plan);
    }
    if let Some(reason) = why_unsuitable(view, hosts, workload, job, plan) {
        return plan.cancel(job.index, &workload.source, &format!("{REPLACED}, because {reason}"));
    }
    // The pods of a group are known by their annotation once the first of them has lost its gate.
    let are_known =
        workload.pods.iter().all(|pod| pod.booking.job_id.as_deref() == job.id.as_deref());
    if job.state == JobState::Running && (are_known || workload.pods.len() == 1) {
        return release_pods(view, hosts, workload, job, plan);
    }
    let problem = (job.state == JobState::Held).then_some(
        "no start can be promised while the nodes that could hold the pod are out of service or \
         taken by other pods",
    );
    for pod in &workload.pods {
        plan.annotate(pod, Booking { problem: problem.map(Into::into), ..booking_of(job) });
    }
}

/// Whether the job is over although its pods are still wanted.
fn needs_successor(job: &JobView) -> bool {
    let outcome = job.outcome.as_ref().and_then(|outcome| outcome.known());
    // The pods are back, as when the edit of a label is undone, or a group's extra pod is deleted.
    let had_left = matches!(job.message.as_deref(), Some(POD_LEFT | GROUP_CHANGED));
    matches!(outcome, Some(Outcome::Expired | Outcome::Outage)) || was_replaced(job) || had_left
}

fn submit<'a>(
    view: &View,
    hosts: &Hosts,
    workload: &Workload<'a>,
    replaced: Option<&JobView>,
    plan: &mut Plan<'a>,
) {
    let (id, resource) = (workload.id_after(replaced), &view.settings.resource);
    let refusal = view.schedule.refusals.get(&*id);
    let is_gathering =
        || workload.pods.iter().any(|pod| view.schedule.now < pod.created + GATHERING_TIME);
    match job_request(workload, id, hosts, resource) {
        Err(Problem::Incomplete(_)) if is_gathering() => {}
        Err(Problem::Incomplete(text) | Problem::Invalid(text)) => {
            plan.refuse(&workload.pods, &text)
        }
        Ok(request) => {
            let refusal = refusal.filter(|refusal| refusal.is_of(&request));
            if let Some(refusal) = refusal {
                // `kubectl describe` cuts an annotation short, so the cause goes first.
                let text = format!("{} (a processor is one {resource})", refusal.detail);
                plan.refuse(&workload.pods, &text);
            }
            if refusal.is_none_or(|refusal| refusal.is_outdated) {
                plan.submits.push(request);
            }
        }
    }
}

/// A job's hosts and duration cannot be edited, so a job that no longer suits its pods is replaced.
fn why_unsuitable(
    view: &View,
    hosts: &Hosts,
    workload: &Workload,
    job: &JobView,
    plan: &Plan,
) -> Option<&'static str> {
    let is_allowed = |node: &Node| workload.pods.iter().all(|pod| pod.placement.allows(node));
    let mut booked = job.hosts().iter().filter_map(|part| hosts.get(&*part.name).copied());
    match job.state.known()? {
        JobState::Held => {
            let names = only_hosts(workload.pods[0], hosts, &view.settings.resource).ok()?;
            let named: HashSet<&str> = job.only_hosts.iter().map(|name| &**name).collect();
            let is_new = |name: &str| !named.is_empty() && !named.contains(name);
            match names {
                Some(names) => names.iter().any(|name| is_new(name)),
                None => hosts.keys().any(|name| is_new(name)),
            }
            .then_some("other nodes now suit its pods")
        }
        // The changes to the hosts may yet move the job.
        JobState::Waiting if !plan.hosts.is_empty() => None,
        JobState::Waiting => {
            (!booked.all(is_allowed)).then_some("its node no longer suits its pods")
        }
        _ => {
            let (start, now) = (thousandths(job.start?), view.schedule.now);
            let delay = ALLOWED_DELAY.max(thousandths(job.duration) / 10);
            if now > start + delay || now >= stop_time(job) {
                return Some("its start was missed");
            }
            let is_usable = |node: &Node| is_allowed(node) && node.unavailable.is_none();
            (!booked.all(is_usable)).then_some("its node could not take its pods at its start")
        }
    }
}
