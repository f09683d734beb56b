//! Which jobs `flexible` moves, and in what order. [`make_way`](super::make_way) does the moving.
//!
//! The jobs of a long queue are not pulled forward. Their reservations stay late, and serve only to
//! prove that each promise can be kept. A job gives up its reservation when it can start now. This
//! keeps the near future open for whatever fits, leaves gaps for displaced jobs, and is far less
//! work.
//!
//! A new job tries to make way before it is given its promise. When a job or an outage ends, each
//! priority in turn does the following, the highest first:
//!
//! 1. Its jobs that fit on the idle processors try to start now. The largest go first, since small
//!    jobs fit in what they leave, and of one size the shortest.
//! 2. If lower priorities wait, its other jobs try to overtake them.
//!
//! Last, jobs are pulled into free room: all of them in a queue of up to 8, and otherwise those
//! that can start now or that wait for a predecessor or a `not_before`.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use super::Scheduler;
use super::draft::Draft;
use super::needs_without_room::NeedsWithoutRoom;
use super::work::WorkBudget;
use crate::scheduling::topology::Demand;
use crate::scheduling::{ChangeKind, Job, JobIndex, Millis};

/// A queue of up to this many movable jobs is pulled forward in full, so that its starts are good
/// forecasts.
pub(in crate::scheduling) const SHORT_QUEUE: usize = 8;

/// The limits on the work of one call.
#[derive(Clone, Copy)]
struct SearchLimits {
    /// How many jobs are considered, chosen by priority and then by start.
    jobs: usize,
    /// The steps for each stage: starting jobs, overtaking, and filling free room.
    steps: u64,
}

const AFTER_FREED_ROOM: SearchLimits = SearchLimits { jobs: 2_000, steps: 2_000_000 };
const AFTER_A_SUBMIT: SearchLimits = SearchLimits { jobs: 2_000, steps: 300_000 };

/// One move of the clock may pass the ends of all jobs, and each end causes a rearrangement. These
/// lower limits therefore apply if more than `DEEP_QUEUE` jobs wait.
const AFTER_AN_EXPIRY: SearchLimits = SearchLimits { jobs: 100, steps: 50_000 };
const DEEP_QUEUE: u64 = 1_000;
const AFTER_MANY_EXPIRIES: SearchLimits = SearchLimits { jobs: 50, steps: 10_000 };

/// Until this many steps are spent, every job that fits may try to displace others.
const STEPS_FOR_UNLIMITED_TRIES: u64 = 75_000;

/// After `STEPS_FOR_UNLIMITED_TRIES`, once this many jobs with the same demand have failed to
/// start, the other jobs with that demand may use only free room. That saves steps for the smaller
/// jobs, which come last.
const MAX_FAILURES_PER_DEMAND: u32 = 2;

/// A waiting movable job. Candidates sort in the order in which they are offered a start: the
/// highest priority first, then the largest, since small jobs fit in the room left over, then the
/// shortest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Candidate {
    priority: Reverse<i8>,
    processors: Reverse<u32>,
    duration: Millis,
    index: JobIndex,
    start: Millis,
    demand: Demand,
}

impl From<&Job> for Candidate {
    fn from(job: &Job) -> Self {
        Self {
            priority: Reverse(job.request.priority),
            processors: Reverse(job.request.demand.processors()),
            duration: job.duration,
            index: job.index,
            start: job.start,
            demand: job.request.demand,
        }
    }
}

/// What is known about the processors that are idle now. It stays true while jobs are moved,
/// because the number of idle processors can only fall.
pub(super) struct Idle {
    /// Now, or the horizon, by which borrowed processors can be idle too.
    at: Millis,
    /// An upper bound on the number of idle processors.
    at_most: u64,
    /// The demands that are known not to fit on the idle processors.
    too_few_for: BTreeSet<Demand>,
    needs_without_room: NeedsWithoutRoom,
}

impl Idle {
    pub fn is_empty(&self) -> bool {
        self.at_most == 0
    }

    pub fn take(&mut self, processors: u64) {
        self.at_most = self.at_most.saturating_sub(processors);
    }
}

/// Jobs are considered by priority, and then by start.
pub(super) type PlaceInQueue = (Reverse<i8>, Millis, JobIndex);

/// Returns `None` for a job that gains nothing from an earlier start, or cannot have one.
pub(super) fn place_in_queue(job: &Job) -> Option<PlaceInQueue> {
    (job.can_move() && job.loan.is_none()).then_some((
        Reverse(job.request.priority),
        job.start,
        job.index,
    ))
}

impl Scheduler {
    /// Offers the free room to the jobs of each priority in turn, the highest first. Returns
    /// whether any job moved.
    pub(super) fn rearrange(&mut self) -> bool {
        self.rearrange_within(AFTER_FREED_ROOM)
    }

    /// Rearranges with little work, for a move of the clock that passes the ends of many jobs.
    pub(super) fn rearrange_briefly(&mut self) -> bool {
        self.rearrange_within(AFTER_MANY_EXPIRIES)
    }

    /// Rearranges after jobs have ended as planned, with less work if the queue is deep.
    pub(super) fn rearrange_after_an_expiry(&mut self) -> bool {
        let is_deep = self.totals.waiting > DEEP_QUEUE;
        self.rearrange_within(if is_deep { AFTER_AN_EXPIRY } else { AFTER_FREED_ROOM })
    }

    fn rearrange_within(&mut self, limits: SearchLimits) -> bool {
        let (mut draft, mut idle) = (Draft::default(), self.idle());
        let [mut start_budget, mut overtake_budget, mut fill_budget] =
            [limits.steps; 3].map(WorkBudget::up_to);
        let queue = self.candidates(limits.jobs);
        let lowest_priority = queue.last().map(|job| job.priority);
        for peers in queue.chunk_by(|a, b| a.priority == b.priority) {
            self.start_what_fits(&mut draft, peers, &mut idle, &mut start_budget);
            if Some(peers[0].priority) != lowest_priority {
                for index in indexes_by_start(peers) {
                    if overtake_budget.has_steps_left() {
                        self.overtake(&mut draft, index, &mut overtake_budget);
                    }
                }
            }
        }
        self.fill(&mut draft, &queue, &mut idle, &mut fill_budget);
        self.commit(draft) > 0
    }

    /// Moves a new job to an earlier start than free room alone allows, if other jobs can make way.
    pub(super) fn improve_booking(&mut self, draft: &mut Draft, index: JobIndex) {
        let mut work = WorkBudget::up_to(AFTER_A_SUBMIT.steps);
        let priority = self.live_record(index).request.priority;
        let horizon = self.horizon_with_loans();
        if !self.start_at(draft, index, self.now, &mut work)
            && !horizon.is_some_and(|horizon| self.start_at(draft, index, horizon, &mut work))
            && self
                .jobs()
                .any(|other| other.request.priority < priority && self.can_be_displaced(other))
        {
            self.overtake(draft, index, &mut work);
        }
    }

    /// Fills the room that jobs left when they made way for a new job. Returns whether any job
    /// moved.
    pub(super) fn fill_after_a_submit(&mut self) -> bool {
        let (mut draft, mut work) = (Draft::default(), WorkBudget::up_to(AFTER_A_SUBMIT.steps));
        self.fill(&mut draft, &self.candidates(AFTER_A_SUBMIT.jobs), &mut self.idle(), &mut work);
        self.commit(draft) > 0
    }

    fn candidates(&self, max_jobs: usize) -> Vec<Candidate> {
        let first = self.queue.iter().filter(|&&(_, start, _)| start > self.now).take(max_jobs);
        let mut queue: Vec<_> =
            first.map(|&(.., index)| Candidate::from(self.live_record(index))).collect();
        queue.sort_unstable();
        queue
    }

    /// Starts jobs now or, if only borrowers are in the way, after the notice. So borrowers delay no
    /// job by more than that.
    fn start_what_fits(
        &mut self,
        draft: &mut Draft,
        jobs: &[Candidate],
        idle: &mut Idle,
        work: &mut WorkBudget,
    ) {
        let mut failures_by_demand: BTreeMap<Demand, u32> = BTreeMap::new();
        let mut after_evictions = self.horizon_with_loans().map(|horizon| self.idle_at(horizon));
        for job in jobs {
            let mut may_start = |idle: &mut Idle| {
                (work.has_steps_left() && self.may_start_on(job, idle, work)).then_some(idle.at)
            };
            let Some(start) = may_start(idle).or_else(|| may_start(after_evictions.as_mut()?))
            else {
                continue;
            };
            let failures = failures_by_demand.entry(job.demand).or_default();
            let may_displace =
                work.steps < STEPS_FOR_UNLIMITED_TRIES || *failures < MAX_FAILURES_PER_DEMAND;
            let has_started = match may_displace {
                true => self.start_at(draft, job.index, start, work),
                false => self.pull(draft, job.index, start + 1, work),
            };
            if has_started {
                for idle in std::iter::once(&mut *idle).chain(&mut after_evictions) {
                    idle.at_most = self.idle_at(idle.at).at_most;
                }
            } else {
                *failures += 1;
            }
        }
    }

    /// Moves jobs into free room until none can move. A job moves to any earlier start if the queue
    /// is short, or if its `not_before` or its predecessors keep it from starting now. Any other
    /// job moves only if it can start now.
    fn fill(
        &mut self,
        draft: &mut Draft,
        queue: &[Candidate],
        idle: &mut Idle,
        work: &mut WorkBudget,
    ) {
        let is_short = queue.len() <= SHORT_QUEUE;
        let may_take_any_start = |job: &&Candidate| {
            is_short || self.earliest_start(&self.live_record(job.index).request) > self.now
        };
        let (pulled, others): (Vec<_>, Vec<_>) = queue.iter().partition(may_take_any_start);
        let pulled = indexes_by_start(&pulled);
        let mut has_moved = true;
        while std::mem::take(&mut has_moved) {
            for job in &others {
                has_moved |= work.has_steps_left()
                    && self.may_start_on(job, idle, work)
                    && self.pull(draft, job.index, self.now + 1, work);
            }
            for &index in &pulled {
                has_moved |= work.has_steps_left() && self.pull(draft, index, Millis::MAX, work);
            }
        }
    }

    /// Moves a job into the earliest free room before `until`. Returns whether the job moved.
    fn pull(
        &mut self,
        draft: &mut Draft,
        index: JobIndex,
        until: Millis,
        work: &mut WorkBudget,
    ) -> bool {
        let starts = 0..until.min(self.live_record(index).start);
        let slot = self.find_slot(index, starts, &mut work.steps);
        slot.map(|slot| self.move_to(draft, ChangeKind::Moved, index, slot, work)).is_some()
    }

    pub(super) fn idle(&self) -> Idle {
        self.idle_at(self.now)
    }

    fn idle_at(&self, at: Millis) -> Idle {
        let blocks = self.timeline.during(at..at + 1);
        // Outages are not counted, because they may overlap each other. The search allows for them.
        let jobs = blocks.filter(|block| block.holder.job_or_borrower().is_some());
        let busy: u64 = jobs.map(|block| block.areas.processors()).sum();
        let at_most = u64::from(self.topology().processors()).saturating_sub(busy);
        Idle {
            at,
            at_most,
            too_few_for: BTreeSet::new(),
            needs_without_room: NeedsWithoutRoom::default(),
        }
    }

    /// Whether a job is ready now and fits on the idle processors, ignoring later reservations of them.
    pub(super) fn may_start_on(
        &self,
        job: &Candidate,
        idle: &mut Idle,
        work: &mut WorkBudget,
    ) -> bool {
        if u64::from(job.processors.0) > idle.at_most || idle.too_few_for.contains(&job.demand) {
            return false;
        }
        let record = self.live_record(job.index);
        if record.start <= idle.at || self.earliest_start(&record.request) > self.now {
            return false;
        }
        let shapes = self.shapes_of(job.index);
        let fits = idle
            .needs_without_room
            .check(shapes, 1, || self.timeline.may_fit_at(shapes, idle.at, &mut work.steps));
        // On hosts, jobs with the same demand may differ in what else they need.
        if !fits && self.topology().hosts().is_none() {
            idle.too_few_for.insert(job.demand);
        }
        fits
    }
}

impl Candidate {
    fn place_in_the_queue(&self) -> PlaceInQueue {
        (self.priority, self.start, self.index)
    }
}

fn indexes_by_start(jobs: &[Candidate]) -> Vec<JobIndex> {
    let mut places: Vec<_> = jobs.iter().map(Candidate::place_in_the_queue).collect();
    places.sort_unstable();
    places.into_iter().map(|(.., index)| index).collect()
}
