//! Arrays: equal jobs that are booked together or not at all.
//!
//! An array's tasks are booked one after the other, each at its earliest start, and mostly on the
//! processors of an earlier task. `max_running` is a limit like a share, and not a chain of
//! dependencies, so any task takes the place of any that ends.

use std::collections::VecDeque;

use super::Scheduler;
use super::draft::Draft;
use super::rebook::STEPS_FOR_EXACT_SEARCHES;
use crate::scheduling::timeline::{Search, Slot};
use crate::scheduling::topology::Areas;
use crate::scheduling::{
    Array, ChangeKind, Job, JobIndex, JobState, MAX_TASKS, MAX_TIME, Millis, Outcome, Report,
    SchedulerRefusal,
};

/// Once the exact searches have used their steps, one search places up to this many tasks side by
/// side.
const TASKS_PER_LEVEL: u32 = 128;

/// Places that the next tasks of an array may take without a search.
#[derive(Default)]
struct Places {
    /// The ends and the processors of earlier tasks, in order of end.
    used: VecDeque<(Millis, Areas)>,
    /// The slots of a level that no task has yet, the next one last.
    spare: Vec<Slot>,
    steps: u64,
}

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
        let mut places = Places::default();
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
            self.avoid_evictions_for_new_job(draft, index);
            if task.task + 1 == count {
                return Ok(());
            }
            task = Job { index: JobIndex(index.0 + 1), task: task.task + 1, ..task };
            if !is_held {
                let previous = self.live_record(index);
                places.used.push_back((previous.end, previous.areas.clone()));
                let slot = self.slot_for_task(&task, previous, count - task.task, &mut places);
                task = self.new_job_in(&task, self.shapes_of(index), slot)?;
            }
        }
    }

    /// Returns the earliest slot for a task. The tasks are equal, so none has room before the start
    /// of the task before it, and most can follow an earlier task on its processors.
    fn slot_for_task(
        &self,
        task: &Job,
        previous: &Job,
        tasks_left: u32,
        places: &mut Places,
    ) -> Option<Slot> {
        let shapes = self.shapes_within_limit(previous.index);
        let search = self.slot_search(task, &shapes);
        let start = match &search.allowance {
            Some(allowance) => allowance.first_start(
                shapes.fewest_processors(),
                task.duration,
                previous.start,
                &mut 0,
            )?,
            None => previous.start,
        };
        let starts = start..MAX_TIME - task.duration + 1;
        let has_room = |slot: &Slot| {
            starts.contains(&slot.start) && search.has_room(slot, &task.request.resources, &mut 0)
        };
        let used = places
            .used
            .pop_front_if(|(end, _)| *end <= start)
            .map(|(_, areas)| Slot { areas, start });
        if let Some(slot) = used.filter(has_room).or_else(|| places.spare.pop().filter(has_room)) {
            return Some(slot);
        }
        let slot = search.earliest(starts.clone(), &mut places.steps)?;
        places.spare.clear();
        let reused = places
            .used
            .front()
            .filter(|(end, _)| *end <= slot.start)
            .map(|(_, areas)| Slot { areas: areas.clone(), ..slot });
        if let Some(reused) = reused.filter(has_room) {
            places.used.pop_front();
            return Some(reused);
        }
        if places.steps > STEPS_FOR_EXACT_SEARCHES {
            let level = Search {
                open: search.open.clone(),
                ..Search::new(&shapes, task.duration, slot.start)
            };
            let others = vec![shapes.clone(); tasks_left.min(TASKS_PER_LEVEL) as usize - 1];
            places.spare = self.timeline.earliest_level(&level, &others, &mut 0);
            places.spare.reverse();
            return places.spare.pop().filter(|first| search.allows(first, &mut 0)).or(Some(slot));
        }
        Some(slot)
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
