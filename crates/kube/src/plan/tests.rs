//! The cases that are hard to bring about on a real control plane. `tests/cluster` has the others.

use std::collections::BTreeSet;
use std::sync::Arc;

use serde_json::{Value, json};

use super::*;
use crate::cluster::{Booking, Node, Pod, Release, Requests, workloads};
use crate::schedule::{Refusal, Schedule};
use crate::units::{Millis, SECOND};

/// When the jobs of these tests start. They last 1,000 s.
const START: Millis = 5_000 * SECOND;

fn gpus(count: u64) -> Requests {
    Requests { counted: count * 1_000, ..Requests::default() }
}

fn node(name: &str) -> Node {
    Node { name: name.into(), allocatable: gpus(8), has_resource: true, ..Node::default() }
}

fn gated(name: &str) -> Pod {
    Pod {
        namespace: "team".into(),
        name: name.into(),
        uid: format!("uid-{name}"),
        requests: gpus(1),
        is_gated: true,
        active_deadline: Some(1_000 * SECOND),
        ..Pod::default()
    }
}

fn member(name: &str) -> Pod {
    Pod { group: Some("ring".into()), group_size: Some("2".into()), ..gated(name) }
}

fn told_of(id: &str, pod: Pod) -> Pod {
    let booking = Booking { job: Some("7".into()), job_id: Some(id.into()), ..Booking::default() };
    Pod { booking, ..pod }
}

fn bound(node: &str, part: usize, pod: Pod) -> Pod {
    Pod {
        is_gated: false,
        node: Some(node.into()),
        release: Some(Release { part, at: START }),
        ..pod
    }
}

/// Parses one JSON object with the fields of both.
fn parse<T: k8s_openapi::serde::de::DeserializeOwned>(mut fields: Value, more: Value) -> T {
    fields.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    serde_json::from_str(&fields.to_string()).unwrap()
}

struct World {
    nodes: Vec<Node>,
    pods: Vec<Pod>,
    schedule: Schedule,
}

impl World {
    /// Begins at `START`, with the nodes a and b as hosts.
    fn new(pods: impl Into<Vec<Pod>>) -> Self {
        let host = |name: &str| {
            let fields = json!({
                "row": 0, "processors": 8, "resources": {"cpu": 0, "memory": 0}, "state": "up",
                "outages": [], "busy": 0, "used": {}, "running": 0,
            });
            (name.into(), parse(fields, json!({"name": name})))
        };
        let mut schedule = Schedule::default();
        (schedule.now, schedule.hosts) = (START, [host("a"), host("b")].into());
        Self { nodes: vec![node("a"), node("b")], pods: pods.into(), schedule }
    }

    /// Adds job 7, which runs the pod p on host a unless `fields` say otherwise.
    fn with_job(mut self, fields: Value) -> Self {
        let job = json!({
            "index": 7, "id": "team/p/uid-p", "owner": "team", "state": "running",
            "labels": {"kubernetes.pod": "p", "kubernetes.grace-ms": "30000"},
            "hosts": [{"name": "a", "processors": [0]}],
            "submitted": 0, "start": 5_000, "end": 6_000, "duration": 1_000,
            "size": [], "areas": [], "movable": true, "rotate": false, "scattered": false,
            "after": [], "after_any": [], "priority": 0, "force": false,
        });
        self.schedule.insert(parse(job, fields));
        self
    }

    fn after(mut self, seconds: u64) -> Self {
        self.schedule.now = START + seconds * SECOND;
        self
    }

    fn inspect<T>(&self, look: impl FnOnce(Plan) -> T) -> T {
        let nodes = &Vec::from_iter(self.nodes.iter().cloned().map(Arc::new));
        let pods = &Vec::from_iter(self.pods.iter().cloned().map(Arc::new));
        let settings = &Settings { resource: "gpu".into(), bind_timeout: 30 * SECOND };
        look(plan(&View {
            settings,
            nodes,
            pods,
            workloads: &workloads(pods),
            schedule: &self.schedule,
        }))
    }

    /// Returns a line for each write of the plan.
    fn writes(&self) -> Vec<String> {
        let ending = |ending: &Ending| match ending {
            Ending::Finish(job, _) => format!("finish {job}"),
            Ending::Fail(job, _) => format!("fail {job}"),
            Ending::Cancel(job, report, _) => {
                format!("cancel {job}: {}", report.message.clone().unwrap())
            }
        };
        let of_pod = |(pod, change): &(&Pod, PodChange)| match change {
            PodChange::Annotate(_) => format!("annotate {}", pod.name),
            PodChange::Release(_, _, node) => format!("release {} to {}", pod.name, node.name),
            PodChange::Fail(_) => format!("fail {}", pod.name),
            PodChange::Delete { grace, .. } => {
                format!("delete {} in {}s", pod.name, grace / SECOND)
            }
        };
        self.inspect(|plan| {
            let submits =
                plan.submits.iter().map(|job| format!("submit {}", job.id.clone().unwrap()));
            let hosts = plan.hosts.iter().map(ToString::to_string);
            hosts
                .chain(plan.endings.iter().map(ending))
                .chain(submits)
                .chain(plan.pods.iter().map(of_pod))
                .collect()
        })
    }
}

fn running_pod() -> Pod {
    bound("a", 0, told_of("team/p/uid-p", Pod { grace: 30 * SECOND, ..gated("p") }))
}

const NOTHING: [&str; 0] = [];

#[test]
fn a_pod_starts_late_only_while_most_of_its_time_is_left() {
    let world = World::new([gated("p")]).with_job(json!({})).after(100);
    assert_eq!(world.writes(), ["release p to a"]);
    assert_eq!(
        world.after(101).writes(),
        ["cancel 7: replaced by a new job, because its start was missed"]
    );

    let replaced = json!({"state": "cancelled", "message": "replaced by a new job, because"});
    assert_eq!(World::new([gated("p")]).with_job(replaced).writes(), ["submit team/p/uid-p+7"]);
}

#[test]
fn a_pod_is_not_sent_to_a_node_that_was_cordoned_as_its_job_started() {
    let mut world = World::new([gated("p")]).with_job(json!({}));
    world.nodes[0].unavailable = Some("is cordoned".into());
    let writes = world.writes();
    assert_eq!(writes[0], "drained a (Kubernetes: the node is cordoned)");
    assert!(writes.len() == 2 && writes[1].starts_with("cancel 7: replaced"), "{writes:?}");
}

#[test]
fn a_pod_gets_no_more_grace_than_its_job_has_time_left() {
    let world = World::new([running_pod()]).with_job(json!({})).after(968);
    assert_eq!(world.writes(), NOTHING);
    let world = world.after(969);
    assert_eq!(world.writes(), ["delete p in 30s"]);
    assert_eq!(world.after(990).writes(), ["delete p in 10s"]);
}

#[test]
fn the_scheduler_has_its_whole_time_after_an_earlier_pod_has_left_the_node() {
    let unbound = Pod { node: None, ..running_pod() };
    let leaving = bound("a", 0, told_of("team/old/uid-old", gated("old")));
    let leaving = Pod { gone_by: Some(START + 600 * SECOND), ..leaving };
    let annotate = |world: &mut World| {
        world.pods[0].booking =
            world.inspect(|plan| match plan.pods.into_iter().find(|(pod, _)| pod.name == "p") {
                Some((_, PodChange::Annotate(booking))) => booking,
                other => panic!("{other:?}"),
            });
        world.pods[0].booking.bind_by.map(|time| (time - START) / SECOND)
    };
    let mut world = World::new([unbound, leaving]).with_job(json!({})).after(100);
    assert_eq!(annotate(&mut world), Some(630));
    world.pods.pop();
    assert_eq!(annotate(&mut world), Some(130));
    let world = world.after(129);
    assert_eq!(world.writes(), NOTHING);
    assert_eq!(world.after(130).writes(), ["fail p"]);
}

#[test]
fn the_release_of_a_group_goes_on_where_it_was_interrupted() {
    let mut world = World::new([member("one"), member("two")]);
    let id = world.inspect(|plan| plan.submits[0].id.clone().unwrap());
    let hosts = json!([{"name": "a", "processors": [0]}, {"name": "b", "processors": [0]}]);
    world =
        world.with_job(json!({"id": id, "labels": {"kubernetes.group": "ring"}, "hosts": hosts}));

    world.pods[0] = told_of(&id, member("one"));
    assert_eq!(world.writes(), ["annotate two"]);
    world.pods[1] = told_of(&id, member("two"));
    assert_eq!(world.writes(), ["release one to a", "release two to b"]);
    world.pods[1] = bound("b", 1, told_of(&id, member("two")));
    assert_eq!(world.writes(), ["release one to a"]);
    assert_eq!(world.after(31).writes(), ["fail one"]);
}

#[test]
fn annotations_that_were_copied_from_another_pod_give_no_hold_on_its_job() {
    let copy = told_of("team/p/uid-p", gated("copy"));
    let failed = crate::cluster::Phase::Failed { exit_code: Some(1), reason: None };
    let stranger =
        Pod { namespace: "other".into(), uid: "other".into(), phase: failed, ..running_pod() };
    let world = World::new([running_pod(), copy, stranger]).with_job(json!({}));
    assert_eq!(world.writes(), ["submit team/copy/uid-copy"]);
}

#[test]
fn only_a_job_with_a_pods_name_is_cancelled_for_lack_of_a_pod() {
    let writes = |labels| World::new([]).with_job(json!({"labels": labels})).writes();
    assert_eq!(writes(json!({"kubernetes.pod": "p"})).len(), 1);
    assert_eq!(writes(json!({})), NOTHING);
    assert_eq!(writes(json!({"kubernetes.pod": "p,a=b"})), NOTHING);
}

#[test]
fn a_pod_counts_against_its_host_once_it_has_outstayed_its_grace() {
    let stopping = Pod { gone_by: Some(START), ..running_pod() };
    let world = World::new([stopping]).with_job(json!({"state": "cancelled"})).after(30);
    assert_eq!(world.writes(), NOTHING);
    assert_eq!(world.after(31).writes(), ["added or changed the hosts a"]);
}

#[test]
fn a_pod_whose_job_is_elsewhere_after_a_restore_runs_on_and_counts_against_its_host() {
    for job in [json!({"state": "waiting"}), json!({"hosts": [{"name": "b", "processors": [0]}]})] {
        let world = World::new([running_pod()]).with_job(job);
        assert_eq!(world.writes(), ["added or changed the hosts a", "annotate p"]);
    }
}

#[test]
fn a_restart_of_the_device_plugin_only_drains_the_host() {
    let mut world = World::new([running_pod()]).with_job(json!({}));
    world.nodes[0].allocatable = gpus(0);
    assert_eq!(
        world.writes().last().unwrap(),
        "drained a (Kubernetes: the node has no gpu to offer)"
    );
}

#[test]
fn a_new_node_that_is_not_ready_is_not_offered_to_waiting_jobs() {
    let mut world = World::new([]);
    world.nodes.push(Node { unavailable: Some("is not ready".into()), ..node("c") });
    assert_eq!(world.writes().len(), 2);
    assert_eq!(world.with_job(json!({"state": "waiting", "labels": {}})).writes(), NOTHING);
}

#[test]
fn a_refused_job_is_submitted_again_only_after_a_change() {
    let mut world = World::new([gated("p")]);
    let request = world.inspect(|mut plan| plan.submits.remove(0));
    let id = request.id.clone().unwrap();
    world.schedule.refusals.insert(id.clone(), Refusal::new(&request, "no".into()));
    assert_eq!(world.writes(), ["annotate p"]);
    world.pods[0].duration = Some("1m".into());
    assert_eq!(world.writes(), ["submit team/p/uid-p"]);
    world.pods[0].duration = None;
    world.schedule.refusals.get_mut(&id).unwrap().is_outdated = true;
    assert_eq!(world.writes(), ["submit team/p/uid-p", "annotate p"]);
}

#[test]
fn pods_that_may_use_more_nodes_than_a_job_can_name_are_spread_over_all_of_them() {
    let mut world = World::new(Vec::from_iter((0..100).map(|n| gated(&format!("p{}", n * 37)))));
    world.nodes = (0..2_000).map(|number| node(&format!("n{number}"))).collect();
    assert!(world.inspect(|plan| plan.submits.iter().all(|job| job.only_hosts.is_none())));

    world.nodes[0].taints.push(parse(json!({"key": "team"}), json!({"effect": "NoSchedule"})));
    let lists: Vec<_> =
        world.inspect(|plan| plan.submits.into_iter().flat_map(|job| job.only_hosts).collect());
    assert!(lists.iter().all(|names| names.len() == 1_024));
    let named = BTreeSet::from_iter(lists.into_iter().flatten());
    assert!(named.len() == 1_999 && !named.contains("n0"));
}
