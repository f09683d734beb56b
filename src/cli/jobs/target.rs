//! What a user names in a command: one job, or a whole array.

use packline_api::{ArrayListing, ArrayView, JobQuery, JobRef, JobState, JobView, ProblemCode};
use packline_client::Received;
use packline_remote::describe::{job_name, status_line};
use packline_remote::times::TimeFormat;
use packline_remote::{Error, Job, JobKey, Mesh, Result};

use crate::cli::console::count;

/// A job, or the whole array that the job is a task of.
#[derive(Clone)]
pub struct Target {
    pub job: Job,
    /// If this is set, `job` is only one of the tasks, and shows what all of them asked for.
    pub array: Option<Received<ArrayView>>,
}

impl From<Job> for Target {
    fn from(job: Job) -> Self {
        Self { job, array: None }
    }
}

impl Target {
    /// Returns the job's whole array, or the job if it is in none.
    pub fn whole(mesh: &Mesh, job: Job) -> Result<Self> {
        let array = job.array.as_ref().map(|array| mesh.client().array(array.first)).transpose()?;
        Ok(Self { job, array })
    }

    /// Returns the array whose first task has this index.
    pub fn array_at(mesh: &Mesh, first: u64) -> Result<Self> {
        Self::of_array(mesh, mesh.client().array(first)?)
    }

    fn of_array(mesh: &Mesh, array: Received<ArrayView>) -> Result<Self> {
        let (client, one) = (mesh.client(), JobQuery { limit: Some(1), ..JobQuery::default() });
        // If all tasks have been deleted, the request for the first task gets the server's error message.
        let job = client.tasks(array.first, &one).next().unwrap_or_else(|| client.job(array.first));
        Ok(Self { job: job?, array: Some(array) })
    }

    /// Returns the job or the array with this id.
    pub fn by_id(mesh: &Mesh, id: &str) -> Result<Option<Self>> {
        match mesh.client().job_by_id(id)? {
            Some(job) => Ok(Some(job.into())),
            None => Self::array_by_id(mesh, id),
        }
    }

    fn array_by_id(mesh: &Mesh, id: &str) -> Result<Option<Self>> {
        match mesh.client().array_by_id(id) {
            // An older server has no arrays, and a job's own token may see none.
            Err(error)
                if matches!(error.code(), Some(ProblemCode::NoRoute | ProblemCode::Forbidden)) =>
            {
                Ok(None)
            }
            array => array?.map(|array| Self::of_array(mesh, array)).transpose(),
        }
    }

    /// Finds an array by the indexes of all its tasks, as `queue` shows them: `#7-206`.
    fn array_by_indexes(mesh: &Mesh, name: &str) -> Option<Self> {
        let name = name.strip_prefix('#').unwrap_or(name);
        let array = Self::array_at(mesh, name.split_once('-')?.0.parse().ok()?).ok()?;
        (array.indexes() == format!("#{name}")).then_some(array)
    }

    /// Finds what a user names. An id goes before an index, as in [`Mesh::find_job`].
    pub fn find(mesh: &Mesh, name: &str) -> Result<Self> {
        let job = mesh.find_job(name);
        let may_be_array = match &job {
            Ok(job) => job.id.as_deref() != Some(name) && !name.starts_with('#'),
            Err(error) => error.is_not_found() || error.is_gone(),
        };
        let array = if may_be_array { Self::array_by_id(mesh, name)? } else { None };
        match array {
            Some(array) => Ok(array),
            None => {
                job.map(Self::from).or_else(|error| Self::array_by_indexes(mesh, name).ok_or(error))
            }
        }
    }

    /// Finds all that a user names. A name that matches nothing is tried as a list with commas, as
    /// in Slurm.
    pub fn find_all(mesh: &Mesh, names: &[String]) -> Result<Vec<Self>> {
        let mut targets = Vec::new();
        for name in names {
            match Self::find(mesh, name) {
                Err(error) if error.is_not_found() && name.contains(',') => {
                    for part in name.split(',') {
                        targets.push(Self::find(mesh, part)?);
                    }
                }
                found => targets.push(found?),
            }
        }
        Ok(targets)
    }

    /// Lists the jobs that match the query, with its whole array in the place of any task.
    pub fn matching(mesh: &Mesh, query: &JobQuery) -> Result<Vec<Self>> {
        let collapsed = JobQuery { arrays: Some(ArrayListing::Collapsed), ..query.clone() };
        let jobs = match mesh.jobs(&collapsed) {
            // An older server does not know the parameter. After any other fault, this request fails too.
            Err(error) if matches!(error.refusal_status(), Some(400 | 422)) => mesh.jobs(query)?,
            jobs => jobs?,
        };
        let targets = jobs.into_iter().map(|job| Self::whole(mesh, job));
        targets.filter(|target| !target.as_ref().is_err_and(Error::is_gone)).collect()
    }

    /// Returns the job, or all tasks of the array that are kept.
    pub fn jobs(&self, mesh: &Mesh) -> Result<Vec<Job>> {
        let Some(array) = &self.array else { return Ok(vec![self.job.clone()]) };
        Ok(mesh.client().tasks(array.first, &JobQuery::default()).collect::<Result<_, _>>()?)
    }

    /// Reads the job or the array again.
    pub fn reread(&self, mesh: &Mesh) -> Result<Self> {
        Ok(match &self.array {
            Some(array) => Self { array: Some(mesh.client().array(array.first)?), ..self.clone() },
            None => mesh.job_by_key(JobKey::of(&self.job))?.into(),
        })
    }

    pub fn id(&self) -> Option<&str> {
        self.array.as_ref().map_or(&self.job.id, |array| &array.id).as_deref()
    }

    /// Returns the job's index, or that of the array's first task.
    pub fn index(&self) -> u64 {
        self.array.as_ref().map_or(self.job.index, |array| array.first)
    }

    /// Returns a text such as `#7` or `#7-206`.
    pub fn indexes(&self) -> String {
        let last =
            |array: &Received<ArrayView>| (array.first + u64::from(array.count)).saturating_sub(1);
        let to_last = self.array.as_ref().map(|array| format!("-{}", last(array)));
        format!("#{}{}", self.index(), to_last.unwrap_or_default())
    }

    /// Returns the entry for another job's `after` or `after_any`.
    pub fn reference(&self) -> Result<JobRef> {
        let Some(array) = &self.array else { return Ok(JobRef::Index(self.job.index)) };
        let refusal = || format!("{} has no id, so a job can follow only its tasks", self.name());
        array.id.clone().map(JobRef::Id).ok_or_else(|| Error::Usage(refusal()))
    }

    pub fn is_over(&self) -> bool {
        self.array.as_ref().map_or(self.job.is_over(), |array| array.is_over())
    }

    /// Whether the job, or every task, has finished.
    pub fn has_finished(&self) -> bool {
        match &self.array {
            Some(array) => array.states.finished == array.count,
            None => self.job.state == JobState::Finished,
        }
    }

    /// Returns a name such as `job #7 (train)` or `array #7-206 (sweep)`.
    pub fn name(&self) -> String {
        if self.array.is_none() {
            return job_name(&self.job);
        }
        let id = self.id().map(|id| format!(" ({id})"));
        format!("array {}{}", self.indexes(), id.unwrap_or_default())
    }

    pub fn status_line(&self, times: &TimeFormat) -> String {
        let Some(array) = &self.array else { return status_line(&self.job, times) };
        let end = array.promised_end.map(|end| times.show_with_wait(Some(end)));
        let promise = end.map(|end| format!("; it is promised an end by {end}"));
        format!("{} has {}{}", self.name(), describe_tasks(array), promise.unwrap_or_default())
    }

    /// Returns the job, for a command that takes no whole array.
    pub fn into_job(self) -> Result<Job> {
        if self.array.is_none() {
            return Ok(self.job);
        }
        let (array, task) = (self.name(), task_name(&self.job));
        Err(Error::Usage(format!("this takes no whole {array}: name a task, such as {task}")))
    }
}

/// Returns the id of a task, or its index if it has none.
pub fn task_name(task: &JobView) -> String {
    task.id.as_deref().map_or_else(|| format!("#{}", task.index), Into::into)
}

/// Returns the states that some task is in, each with the number of its tasks. The first is the state
/// that describes the array best.
pub fn task_states(array: &ArrayView) -> impl Iterator<Item = (JobState, u32)> {
    let counts = [
        (JobState::Running, array.states.running),
        (JobState::Waiting, array.states.waiting),
        (JobState::Held, array.states.held),
        (JobState::Failed, array.states.failed),
        (JobState::Cancelled, array.states.cancelled),
        (JobState::Finished, array.states.finished),
    ];
    counts.into_iter().filter(|&(_, tasks)| tasks > 0)
}

/// Returns a text such as `200 tasks: 8 running, 192 waiting`.
pub fn describe_tasks(array: &ArrayView) -> String {
    let states: Vec<_> = task_states(array).map(|(state, n)| format!("{n} {state}")).collect();
    format!("{}: {}", count(array.count.into(), "task"), states.join(", "))
}
