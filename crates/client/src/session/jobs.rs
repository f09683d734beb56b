//! The requests about a mesh's jobs, hosts, outages, usage and clock.

use std::time::Duration;

use packline_api::exact::Grid;
use packline_api::{
    self as api, BatchResult, BatchResults, ClockRequest, ExtendRequest, HostView, JobBatch,
    JobCommand, JobEvent, JobQuery, JobRequest, JobView, MeshPictureQuery, OutageRequest,
    OutageView, ReportRequest, SchedulePictureQuery, SessionView, Time, UsageQuery, UsageView,
    WaitUntil,
};

use super::{SessionClient, entry_json};
use crate::error::Result;
use crate::list::List;
use crate::received::Received;
use crate::transport::id_or_random;

/// Jobs, hosts, outages, usage and the clock.
impl SessionClient {
    /// Books a job at its earliest possible start. If the job's id was submitted before with the
    /// same content, this returns the first answer again.
    pub fn submit_job(&self, job: &JobRequest) -> Result<Received<JobView>> {
        self.transport.post(&self.path("/jobs"), &with_id(job)?)
    }

    /// Returns when and where the job would start, and books nothing.
    pub fn dry_run_job(&self, job: &JobRequest) -> Result<Received<JobView>> {
        self.transport.post(&self.path("/jobs?dry_run=true"), job)
    }

    /// Books up to 10,000 jobs in order, each as if it were sent alone, and returns one result for
    /// each. A refused job does not stop the others.
    pub fn submit_jobs(&self, jobs: &[JobRequest]) -> Result<Vec<BatchResult>> {
        let entries: Vec<_> =
            jobs.iter().map(|job| with_id(job).map(entry_json)).collect::<Result<_>>()?;
        let batch = JobBatch { jobs: entries.iter().map(Box::as_ref).collect() };
        let answer = self.transport.post::<BatchResults>(&self.path("/jobs/batch"), &batch)?;
        Ok(answer.into_inner().results)
    }

    /// Returns the job with this index. A waiting or held job also says what it waits for.
    pub fn job(&self, index: u64) -> Result<Received<JobView>> {
        self.transport.get(&self.job_path(index, ""))
    }

    /// Returns the job with this id, or `None` if there is no such job.
    pub fn job_by_id(&self, id: &str) -> Result<Option<Received<JobView>>> {
        self.jobs(&JobQuery { job_id: Some(id.into()), ..JobQuery::default() }).next().transpose()
    }

    /// Lists the jobs that match the query.
    pub fn jobs(&self, query: &JobQuery) -> List<JobView> {
        self.list("/jobs", query)
    }

    /// Returns the job as soon as it has reached `until`, or as it is after `timeout`.
    ///
    /// The server waits for at most 300 s, and a busy server may answer early, so check the job's
    /// state. Keep `timeout` below the [client's own](crate::Client::with_timeout).
    pub fn wait_for_job(
        &self,
        index: u64,
        until: WaitUntil,
        timeout: Duration,
    ) -> Result<Received<JobView>> {
        let query = format!("?wait={until}&timeout={:.3}", timeout.as_secs_f64());
        self.transport.get(&self.job_path(index, &query))
    }

    /// Returns the command that a job was submitted with. Only the job's owner, launchers and admins
    /// may read it.
    pub fn job_command(&self, index: u64) -> Result<Received<JobCommand>> {
        self.transport.get(&self.job_path(index, "/command"))
    }

    /// Lists the events of one job.
    pub fn job_events(&self, index: u64) -> List<JobEvent> {
        self.list(format_args!("/jobs/{index}/events"), &())
    }

    /// Reports that a running job has finished. A job that is already over stays as it ended.
    pub fn finish_job(&self, index: u64, report: &ReportRequest) -> Result<Received<JobView>> {
        self.transport.post(&self.job_path(index, "/finish"), report)
    }

    /// Reports that a running job has failed, which cancels the jobs that have it in their `after`.
    /// A job that is already over stays as it ended.
    pub fn fail_job(&self, index: u64, report: &ReportRequest) -> Result<Received<JobView>> {
        self.transport.post(&self.job_path(index, "/fail"), report)
    }

    /// Cancels a job, and the jobs that have it in their `after`. A job that is already over stays
    /// as it ended.
    pub fn cancel_job(&self, index: u64, report: &ReportRequest) -> Result<Received<JobView>> {
        self.transport.post(&self.job_path(index, "/cancel"), report)
    }

    /// Gives a job a longer total duration, if that delays no other job past its promised start.
    pub fn extend_job(&self, index: u64, duration: api::Duration) -> Result<Received<JobView>> {
        let request = ExtendRequest { duration, _non_exhaustive: () };
        self.transport.post(&self.job_path(index, "/extend"), &request)
    }

    /// Lists the hosts, with their states and loads. [`change`](Self::change) adds and drops hosts.
    pub fn hosts(&self) -> List<HostView> {
        List::unpaged(&self.transport, self.path("/hosts"))
    }

    /// Lists what each owner's jobs have used in a span of time.
    pub fn usage(&self, query: &UsageQuery) -> List<UsageView> {
        self.list("/usage", query)
    }

    /// Takes processors or a host out of service, or reserves them for some `owners`.
    pub fn add_outage(&self, outage: &OutageRequest) -> Result<Received<OutageView>> {
        let [start, end] = self.to_absolute([outage.start, outage.end])?;
        self.transport.post(&self.path("/outages"), &OutageRequest { start, end, ..outage.clone() })
    }

    /// Returns what the outage would do to the jobs, and changes nothing.
    pub fn dry_run_outage(&self, outage: &OutageRequest) -> Result<Received<OutageView>> {
        self.transport.post(&self.path("/outages?dry_run=true"), outage)
    }

    /// Lists the outages, including past ones.
    pub fn outages(&self) -> List<OutageView> {
        self.list("/outages", &())
    }

    /// Ends an outage now. It is not an error if the outage is already over.
    pub fn remove_outage(&self, index: u64) -> Result<()> {
        self.transport.delete(&self.path(format_args!("/outages/{index}"))).map(drop)
    }

    /// Moves a manual clock forward, and returns the session at the new time.
    pub fn set_clock(&self, time: Time) -> Result<Received<SessionView>> {
        let [absolute] = self.to_absolute([Some(time)])?;
        let request = ClockRequest { now: absolute.unwrap_or(time), _non_exhaustive: () };
        self.transport.post(&self.path("/clock"), &request)
    }

    /// Draws the mesh at one time, and returns the SVG.
    pub fn mesh_picture(&self, query: &MeshPictureQuery) -> Result<String> {
        self.picture("/picture.svg", query)
    }

    /// Draws the mesh's schedule, and returns the SVG.
    pub fn schedule_picture(&self, query: &SchedulePictureQuery) -> Result<String> {
        self.picture("/schedule.svg", query)
    }

    fn job_path(&self, index: u64, suffix: &str) -> String {
        self.path(format_args!("/jobs/{index}{suffix}"))
    }

    /// Converts relative times to absolute times on the mesh's clock. Otherwise a retry would name
    /// a later time, and the server would add a second outage or move its clock twice.
    fn to_absolute<const N: usize>(&self, times: [Option<Time>; N]) -> Result<[Option<Time>; N]> {
        if !times.iter().any(|time| matches!(time, Some(Time::FromNow(_)))) {
            return Ok(times);
        }
        let now = self.get()?.stats.mesh().map(|stats| stats.now);
        let millis = |seconds| Grid::MILLISECONDS.steps(seconds).ok();
        let convert = |time| {
            let Time::FromNow(ahead) = time else { return None };
            Some(Time::At(Grid::MILLISECONDS.number(millis(now?)? + millis(ahead)?)))
        };
        // A time that cannot be converted is sent as it is, and the server says what is wrong.
        Ok(times.map(|time| time.and_then(convert).or(time)))
    }
}

fn with_id(job: &JobRequest) -> Result<JobRequest> {
    Ok(JobRequest { id: id_or_random(job.id.as_ref())?, ..job.clone() })
}
