//! Arrays: jobs that are alike, and are booked together.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::exact::Decimal;

/// Makes a job an array of tasks, which are booked together or not at all. Each task is a job, and
/// the id of task 7 is the array's `id` followed by `_7`.
///
/// The array's id makes a retry safe, and no job can have it. If a task's id is taken, the answer
/// is 422 `id-reused`. An array cannot have `force`. Each task stores its labels, `only_hosts` and
/// processors, so an array that would repeat over 16 MiB of them is refused with 422 `too-large`.
/// The first task is deleted as old history only after all others.
#[derive(Clone, Debug, Default, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct ArrayRequest {
    /// The number of tasks.
    #[schema(value_type = u32, minimum = 1, maximum = 10000)]
    pub count: Decimal,
    /// The most tasks that run at a time. Any number unless set.
    #[schema(value_type = Option<u32>, minimum = 1)]
    pub max_running: Option<Decimal>,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}

impl ArrayRequest {
    /// Creates a request for `count` tasks, of which at most `max_running` run at a time.
    pub fn new(count: u32, max_running: Option<u32>) -> Self {
        let number = |number: u32| u64::from(number).into();
        Self { count: number(count), max_running: max_running.map(number), _non_exhaustive: () }
    }
}

/// The array that a job is a task of.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct JobArray {
    /// The id that the array was submitted with.
    #[schema(required)]
    pub id: Option<Arc<str>>,
    /// The index of task 0. The other tasks have the indexes that follow.
    pub first: u64,
    /// The number of tasks.
    pub count: u32,
    /// The most tasks that run at a time.
    #[schema(required)]
    pub max_running: Option<u32>,
    /// The latest that the last task will end. It is present only in the answer to the submit and
    /// when one task is read, and only while some task is not over and none is held.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub promised_end: Option<Decimal>,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}

/// An array, and how far its tasks have got.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
#[schema(as = TaskArray)]
pub struct ArrayView {
    /// The id that the array was submitted with.
    #[schema(required)]
    pub id: Option<Arc<str>>,
    /// The index of task 0. The other tasks have the indexes that follow.
    pub first: u64,
    /// The number of tasks.
    pub count: u32,
    /// The most tasks that run at a time.
    #[schema(required)]
    pub max_running: Option<u32>,
    /// The latest that the last task will end. Null while a task is held, and once all are over.
    #[schema(required)]
    pub promised_end: Option<Decimal>,
    /// How many tasks are in each state. Tasks that were deleted as old history still count.
    pub states: TaskCounts,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}

impl ArrayView {
    /// Whether all tasks have ended.
    pub fn is_over(&self) -> bool {
        self.states.waiting + self.states.held + self.states.running == 0
    }
}

/// The number of an array's tasks in each state.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct TaskCounts {
    /// The number of waiting tasks.
    pub waiting: u32,
    /// The number of held tasks.
    pub held: u32,
    /// The number of running tasks.
    pub running: u32,
    /// The number of finished tasks.
    pub finished: u32,
    /// The number of cancelled tasks.
    pub cancelled: u32,
    /// The number of failed tasks.
    pub failed: u32,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}
