//! Builders that keep the scheduler's tests short.

use crate::scheduling::topology::{Demand, Host, Region, Resources, Topology};
use crate::scheduling::{
    AddedOutage, ChangeKind, Job, JobIndex, JobLimits, JobRequest, JobState, Millis, OutageMode,
    OutageRequest, Outcome, Report, Scheduler, SchedulerRefusal, SchedulerSettings, Subject,
};

pub fn job(width: u32, height: u32, duration: Millis) -> JobRequest {
    JobRequest::new(Demand::Size { size: [width, height, 1], rotate: false }, duration)
}

/// Returns how many histories a test plays. `PACKLINE_TEST_SEEDS` can ask for more.
pub fn seed_count() -> u64 {
    std::env::var("PACKLINE_TEST_SEEDS").map_or(40, |count| count.parse().expect("a count"))
}

pub fn on_hosts(processors: u32, duration: Millis) -> JobRequest {
    JobRequest::new(Demand::Count(processors), duration)
}

pub fn resources(amounts: &[(&str, u64)]) -> Resources {
    Resources::new(amounts.iter().map(|&(name, amount)| (name.into(), amount))).expect("resources")
}

pub fn area([x, y]: [u32; 2], [width, height]: [u32; 2]) -> Region {
    Region { position: [x, y, 0], size: [width, height, 1] }
}

impl JobRequest {
    pub(super) fn movable(self) -> Self {
        Self { movable: true, ..self }
    }

    pub(super) fn forced(self) -> Self {
        Self { force: true, ..self }
    }

    pub(super) fn priority(self, priority: i8) -> Self {
        Self { priority, ..self }
    }

    pub(super) fn after(self, predecessor: JobIndex) -> Self {
        Self { after: [self.after.as_slice(), &[predecessor]].concat(), ..self }
    }

    pub(super) fn after_any(self, predecessor: JobIndex) -> Self {
        Self { after_any: vec![predecessor], ..self }
    }

    pub(super) fn owned_by(self, owner: &str) -> Self {
        Self { owner: Some(owner.into()), ..self }
    }

    pub(super) fn not_before(self, time: Millis) -> Self {
        Self { not_before: Some(time), ..self }
    }

    pub(super) fn with_deadline(self, deadline: Millis) -> Self {
        Self { deadline: Some(deadline), ..self }
    }
}

impl AddedOutage {
    pub(super) fn affected_indexes(&self) -> Vec<JobIndex> {
        self.affected.iter().map(|affected| affected.job.index).collect()
    }
}

/// A scheduler that also remembers the jobs that are over.
pub struct TestScheduler {
    pub mesh: Scheduler,
    jobs: Vec<Job>,
    job_changes: Vec<(ChangeKind, JobIndex, bool)>,
}

impl TestScheduler {
    pub fn on(width: u32, height: u32) -> Self {
        Self::new(Topology::open(&[width, height]).expect("a mesh"))
    }

    pub fn with_hosts(hosts: Vec<Host>) -> Self {
        Self::new(Topology::of_hosts(hosts.into_iter().map(Some).collect()).expect("a cluster"))
    }

    fn new(topology: Topology) -> Self {
        let mesh = Scheduler::new(topology, SchedulerSettings::default(), 0).expect("a time");
        Self { mesh, jobs: Vec::new(), job_changes: Vec::new() }
    }

    pub fn set_settings(&mut self, settings: SchedulerSettings) {
        self.mesh.set_settings(settings).expect("sound settings");
    }

    pub fn edit_limits(&mut self, edit: impl FnOnce(&mut JobLimits)) {
        let mut settings = self.mesh.settings().clone();
        edit(&mut settings.limits);
        self.set_settings(settings);
    }

    pub fn try_submit(&mut self, request: &JobRequest) -> Result<JobIndex, SchedulerRefusal> {
        self.record_changes();
        let known =
            request.predecessors().filter_map(|predecessor| self.jobs.get(predecessor.0 as usize));
        let ended: Vec<_> = known.map(|job| (job.index, job.state)).collect();
        self.mesh.submit_with_ended(request, &ended).map(|job| job.index)
    }

    pub fn submit(&mut self, request: JobRequest) -> JobIndex {
        self.try_submit(&request).expect("room")
    }

    /// Submits a request that must be refused, and returns the message.
    pub fn refusal(&mut self, request: JobRequest) -> String {
        self.try_submit(&request).expect_err("a refusal").to_string()
    }

    pub fn advance(&mut self, now: Millis) {
        self.mesh.advance(now).expect("a later time");
    }

    pub fn finish(&mut self, index: JobIndex) {
        self.mesh.finish(index, Report::default()).expect("a running job");
    }

    pub fn cancel(&mut self, index: JobIndex) {
        self.mesh.cancel(index, Report::default()).expect("a live job");
    }

    /// Adds an outage of the processor at 0,0.
    pub fn add_outage(
        &mut self,
        mode: OutageMode,
        start: Millis,
        end: Option<Millis>,
    ) -> AddedOutage {
        let request = OutageRequest::new(area([0, 0], [1, 1]), mode);
        self.mesh
            .add_outage(&OutageRequest { start: Some(start), end, ..request })
            .expect("an outage")
    }

    pub fn remove_outage(&mut self, added: &AddedOutage) {
        self.mesh.remove_outage(added.outage.index).expect("a live outage");
    }

    pub fn job(&mut self, index: JobIndex) -> &Job {
        self.mesh.check();
        self.record_changes();
        &self.jobs[index.0 as usize]
    }

    pub fn starts<const N: usize>(&mut self, jobs: [JobIndex; N]) -> [Millis; N] {
        jobs.map(|index| self.job(index).start)
    }

    pub fn promised_starts<const N: usize>(&mut self, jobs: [JobIndex; N]) -> [Millis; N] {
        jobs.map(|index| self.job(index).promised_start)
    }

    /// Returns how and when a job ended.
    pub fn ending_of(&mut self, index: JobIndex) -> (JobState, Outcome, Millis) {
        let job = self.job(index);
        (job.state, job.outcome.expect("a job that is over"), job.end)
    }

    /// Returns the changes to jobs since the last call, each with whether it broke a promise.
    pub fn take_job_changes(&mut self) -> Vec<(ChangeKind, JobIndex, bool)> {
        self.record_changes();
        std::mem::take(&mut self.job_changes)
    }

    fn record_changes(&mut self) {
        for change in self.mesh.take_changes() {
            if let Subject::Job(job) = change.subject {
                self.job_changes.push((change.kind, job.index, change.promise_broken));
                match self.jobs.get_mut(job.index.0 as usize) {
                    Some(known) => *known = job,
                    None => self.jobs.push(job),
                }
            }
        }
    }
}
