//! Follows the workloads that have started: removes gates, reports ends, and deletes pods in time.

use std::collections::BTreeSet;

use packline_api::{Decimal, JobState, JobView, ReportRequest};

use super::action::{Ending, Plan, PodChange, shortened};
use super::request::stop_time;
use super::view::{GROUP_CHANGED, Hosts, POD_LEFT, View, booking_of, was_replaced};
use crate::cluster::{Booking, Phase, Pod, Release, Source, Workload};
use crate::units::{Millis, SECOND, thousandths};

/// How long a pod may be unbound before it is told why.
const USUAL_BINDING_TIME: Millis = 5 * SECOND;

pub fn plan_started<'a>(
    view: &View<'a>,
    hosts: &Hosts<'a>,
    workload: &Workload<'a>,
    plan: &mut Plan<'a>,
) {
    let Some(job) = booked_job(view, workload) else {
        // The pods keep running. Without their annotations they count like anyone else's pods, and
        // any job that they had is cancelled.
        let has_live_job = view.schedule.job_of(workload).is_some_and(|job| !job.is_over());
        let ungated = workload.pods.iter().filter(|pod| !pod.is_gated);
        let is_affected = |pod: &&Pod| pod.phase == Phase::Active || has_live_job;
        let problem = "the pod has no booking, because its gate was removed by hand or its job was \
                       lost. Packline will not stop it";
        return plan.refuse(&Vec::from_iter(ungated.copied().filter(is_affected)), problem);
    };
    if job.is_over() {
        return delete_pods(workload, job, plan);
    }
    if report_ends(view, workload, job, plan) {
        return;
    }
    let first_release = workload.pods.iter().filter_map(|pod| Some(pod.release?.at)).min();
    if first_release
        .is_some_and(|at| view.schedule.now > at.saturating_add(view.settings.bind_timeout))
    {
        // A group must not run on without some of its pods.
        let problem = Some("the pod's gate could not be removed in time for its group".to_owned());
        for pod in workload.pods.iter().filter(|pod| pod.is_gated) {
            plan.pods.push((
                pod,
                PodChange::Fail(Booking { problem: problem.clone(), ..booking_of(job) }),
            ));
        }
    } else {
        release_pods(view, hosts, workload, job, plan);
    }
    for pod in workload.pods.iter().filter(|pod| pod.is_wanted()) {
        if let Some(release) = pod.release {
            supervise(view, pod, release, job, plan);
        }
    }
}

/// Returns the workload's job if its processors are, or were, where the pods went. After the session
/// is restored from a backup, the job may be missing, wait again or run elsewhere.
pub fn booked_job<'a>(view: &View<'a>, workload: &Workload) -> Option<&'a JobView> {
    let job = view.schedule.job_of(workload)?;
    let is_in_place = |pod: &&Pod| {
        let part = pod.release.and_then(|release| job.hosts().get(release.part));
        part.is_some_and(|part| pod.node.as_ref().is_none_or(|node| **node == *part.name))
    };
    let mut ungated = workload.pods.iter().filter(|pod| !pod.is_gated);
    (!job.is_queued() && !was_replaced(job) && ungated.all(is_in_place)).then_some(job)
}

/// Returns the parts that have no pod, and have not been reported finished.
fn open_parts<'a>(job: &JobView, pods: impl Iterator<Item = &'a Pod>) -> BTreeSet<usize> {
    let mut parts = BTreeSet::from_iter(0..job.hosts().len());
    let finished =
        job.claims.iter().filter(|claim| claim.finished).map(|claim| claim.part as usize);
    for part in pods.filter_map(|pod| Some(pod.release?.part)).chain(finished) {
        parts.remove(&part);
    }
    parts
}

/// Gives each gated pod of a running job a part, with that part's node.
pub fn release_pods<'a>(
    view: &View,
    hosts: &Hosts<'a>,
    workload: &Workload<'a>,
    job: &JobView,
    plan: &mut Plan<'a>,
) {
    let gated = workload.pods.iter().filter(|pod| pod.is_gated);
    for (pod, part) in gated.zip(open_parts(job, workload.pods.iter().copied())) {
        if let Some(node) = hosts.get(&*job.hosts()[part].name) {
            let release = Release { part, at: view.schedule.now };
            plan.pods.push((pod, PodChange::Release(booking_of(job), release, node)));
        }
    }
}

/// Returns whether that ends the job.
fn report_ends(view: &View, workload: &Workload, job: &JobView, plan: &mut Plan) -> bool {
    let (pods, unreported) = (&workload.pods, open_parts(job, std::iter::empty()));
    for pod in pods {
        match (&pod.phase, pod.release) {
            // Each part is reported, so that its pod may be deleted while the others run.
            (Phase::Succeeded, Some(Release { part, .. })) if unreported.contains(&part) => {
                let report = ReportRequest {
                    exit_code: Some(0.into()),
                    attempt: Some(u64::from(job.attempt).into()),
                    part: Some((part as u64).into()),
                    ..ReportRequest::default()
                };
                plan.endings.push(Ending::Finish(job.index, report));
            }
            (Phase::Failed { exit_code, reason }, _) if pod.gone_by.is_none() => {
                let reason = reason.as_ref().map_or(String::new(), |reason| format!(": {reason}"));
                let message = format!("pod {} failed{reason}", pod.name);
                let report = ReportRequest {
                    exit_code: exit_code.map(|code| Decimal::from_signed(code.into())),
                    message: Some(shortened(&message).into()),
                    ..ReportRequest::default()
                };
                plan.endings.push(Ending::Fail(job.index, report));
                return true;
            }
            _ => {}
        }
    }
    // A deleted pod keeps its processors while it uses its grace.
    let is_present = |pod: &&Pod| match (&pod.phase, pod.gone_by) {
        (Phase::Succeeded, _) | (_, None) => true,
        (phase, Some(time)) => *phase == Phase::Active && view.schedule.now < time,
    };
    let gated = pods.iter().filter(|pod| pod.is_gated).count();
    open_parts(job, pods.iter().copied().filter(is_present)).len() > gated
        && plan_deleted(view, job, &workload.source, plan)
}

/// Cancels a job that has lost a pod, and returns whether it did. A job whose pods were deleted
/// because its time is up is left to expire.
pub fn plan_deleted(view: &View, job: &JobView, source: &Source, plan: &mut Plan) -> bool {
    let is_expiring = job.state == JobState::Running && view.schedule.now >= stop_time(job);
    if !is_expiring {
        plan.cancel(job.index, source, if source.is_group { GROUP_CHANGED } else { POD_LEFT });
    }
    !is_expiring
}

fn supervise<'a>(view: &View, pod: &'a Pod, release: Release, job: &JobView, plan: &mut Plan<'a>) {
    let now = view.schedule.now;
    if pod.node.is_none() {
        await_binding(view, pod, release, job, plan);
    } else if now < stop_time(job) {
        plan.annotate(pod, booking_of(job));
    } else {
        let left = job.end.map_or(0, thousandths).saturating_sub(now);
        let reason = format!("job {} is reaching the end of its duration", job.index);
        // A grace of zero would remove the pod without waiting for its processes.
        plan.pods.push((pod, PodChange::Delete { grace: pod.grace.min(left.max(SECOND)), reason }));
    }
}

/// Tells a pod why it is not bound, and fails it when it has waited too long.
fn await_binding<'a>(
    view: &View,
    pod: &'a Pod,
    release: Release,
    job: &JobView,
    plan: &mut Plan<'a>,
) {
    let (now, node) = (view.schedule.now, &*job.hosts()[release.part].name);
    let timeout_after = |time: Millis| time.saturating_add(view.settings.bind_timeout);
    // The pods of a cancelled job may still be using their grace on the node. The later deadline is
    // kept on the pod, so that the scheduler still has its time when those pods have gone.
    let on_node = view.pods.iter().filter(|other| other.node.as_deref() == Some(node));
    let leaving = on_node.filter(|other| other.is_ours() && other.phase == Phase::Active);
    let kept = pod.booking.bind_by.map(|time| time.min(timeout_after(now)));
    let later = leaving.filter_map(|other| other.gone_by).map(timeout_after).chain(kept).max();
    let bind_by = later.filter(|&time| time > timeout_after(release.at));
    let booking = Booking { bind_by, ..booking_of(job) };

    let cause = pod.unschedulable.as_deref().unwrap_or("its scheduler has not said why");
    let problem = |verb| Some(format!("Kubernetes {verb} the pod to node {node}: {cause}"));
    if now < release.at + USUAL_BINDING_TIME.min(view.settings.bind_timeout) {
        plan.annotate(pod, booking);
    } else if now < bind_by.unwrap_or(timeout_after(release.at)).min(stop_time(job)) {
        plan.annotate(pod, Booking { problem: problem("has not yet bound"), ..booking });
    } else {
        let booking = Booking { problem: problem("did not bind"), ..booking };
        plan.pods.push((pod, PodChange::Fail(booking)));
    }
}

/// Deletes what is left of a job that is over.
pub fn delete_pods<'a>(workload: &Workload<'a>, job: &JobView, plan: &mut Plan<'a>) {
    for pod in workload.pods.iter().filter(|pod| pod.is_wanted()) {
        let outcome = job.outcome.as_ref().map_or(job.state.to_string(), ToString::to_string);
        let message = job.message.as_ref().map_or(String::new(), |message| format!(": {message}"));
        let reason = format!("job {} is over ({outcome}){message}", job.index);
        plan.pods.push((pod, PodChange::Delete { grace: pod.grace, reason }));
    }
}
