//! Arrays: equal jobs that are booked together or not at all.

use super::Scheduler;
use super::draft::Draft;
use crate::scheduling::{
    Array, ChangeKind, Job, JobIndex, JobState, MAX_TASKS, Millis, Outcome, Report,
    SchedulerRefusal,
};

impl Scheduler {
    /// Returns the live tasks of the array whose first task has this index.
    pub fn tasks(&self, first: JobIndex) -> impl Iterator<Item = &Job> {
        let from_first = self.jobs.range(first..).map(|(_, live)| &live.job);
        from_first.take_while(move |job| job.request.array.is_some() && job.first_task() == first)
    }

    /// Returns the latest that an array's live tasks will end, or `None` if it has none or one is
    /// held.
    pub fn promised_end_of_array(&self, first: JobIndex) -> Option<Millis> {
        let end_of = |task: &Job| (task.state != JobState::Held).then(|| task.promised_end());
        self.tasks(first).map(end_of).reduce(|a, b| Some(a?.max(b?)))?
    }

    /// Cancels the live tasks of an array, and returns how many they were. None of them is given the
    /// room that another leaves.
    pub fn cancel_array(&mut self, first: JobIndex, report: Report) -> usize {
        let (tasks, mut draft) =
            (Vec::from_iter(self.tasks(first).map(|task| task.index)), Draft::default());
        self.lift(&mut draft, &tasks);
        for &index in &tasks {
            let task = Job { report: report.clone(), ..self.live_record(index).clone() };
            self.end(&mut draft, task, Outcome::Cancelled);
        }
        if self.commit(draft) > 0 {
            self.offer_freed_room();
            self.run_due();
        }
        tasks.len()
    }

    /// Books all tasks in free room. `first` is the first task, which is not stored yet.
    pub(super) fn book_array(&mut self, first: Job, count: u32) -> Result<(), SchedulerRefusal> {
        let mut draft = Draft::default();
        if let Err(refusal) = self.book_tasks(&mut draft, first, count) {
            self.undo(draft);
            return Err(refusal);
        }
        self.commit(draft);
        if self.is_flexible() {
            self.offer_freed_room();
        }
        Ok(())
    }

    fn book_tasks(
        &mut self,
        draft: &mut Draft,
        mut task: Job,
        count: u32,
    ) -> Result<(), SchedulerRefusal> {
        let mut queued = self.owners.queued(&task.request.owner);
        loop {
            let (index, is_held) = (task.index, task.state == JobState::Held);
            let promised = match is_held {
                true => self.check_waiting_limit(&task.request, queued).map(|()| task.clone())?,
                false => {
                    self.with_promise(Job { state: JobState::Waiting, ..task.clone() }, queued)?
                }
            };
            queued += u32::from(is_held || task.start > self.now);
            self.edit(draft, ChangeKind::Submitted, promised);
            self.spare_borrowers_of_new_job(draft, index);
            if task.task + 1 == count {
                return Ok(());
            }
            task = Job { index: JobIndex(index.0 + 1), task: task.task + 1, ..task };
            // The tasks are equal, so none has room before the start of the task before it.
            if !is_held {
                let from = task.start;
                task = self.in_first_slot(task, self.shapes_of(index), from)?;
            }
        }
    }
}

pub(super) fn check_array(
    Array { count, max_running }: Array,
    is_forced: bool,
) -> Result<(), SchedulerRefusal> {
    if !(1..=MAX_TASKS).contains(&count) {
        Err(SchedulerRefusal::TaskCount { count })
    } else if max_running == Some(0) {
        Err(SchedulerRefusal::ZeroLimit { field: "array.max_running" })
    } else if is_forced {
        Err(SchedulerRefusal::ForcedArray)
    } else {
        Ok(())
    }
}
