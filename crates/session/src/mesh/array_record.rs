//! What a session knows of a whole array. The scheduler forgets the tasks that are over.

use std::sync::Arc;

use packline_api::TaskCounts;
use packline_core::scheduling::{Job, JobIndex, JobState, Millis};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ArrayRecord {
    pub states: TaskCounts,
    /// The first task that failed or was cancelled.
    pub unfinished: Option<(JobIndex, JobState)>,
    /// The end that the answer to the submit promised.
    pub first_promised_end: Option<Millis>,
}

pub fn task_id(array_id: &str, task: u32) -> Arc<str> {
    format!("{array_id}_{task}").into()
}

impl ArrayRecord {
    /// Counts a task whose state was `before`, or that is new.
    pub fn count_change(&mut self, before: Option<JobState>, task: &Job) {
        if let Some(count) = before.map(|state| self.count_of(state)) {
            *count = count.saturating_sub(1);
        }
        *self.count_of(task.shown_state()) += 1;
        if matches!(task.state, JobState::Failed | JobState::Cancelled) {
            self.unfinished.get_or_insert((task.index, task.state));
        }
    }

    pub fn is_over(&self) -> bool {
        [self.states.waiting, self.states.held, self.states.running] == [0; 3]
    }

    fn count_of(&mut self, state: JobState) -> &mut u32 {
        match state {
            JobState::Waiting => &mut self.states.waiting,
            JobState::Held => &mut self.states.held,
            JobState::Running => &mut self.states.running,
            JobState::Finished => &mut self.states.finished,
            JobState::Cancelled => &mut self.states.cancelled,
            JobState::Failed => &mut self.states.failed,
        }
    }
}
