//! Which jobs `flexible` moves, and in what order. [`make_way`](super::make_way) moves them.
//!
//! A long queue is not pulled forward. Its reservations stay late, where they only prove that each
//! promise can be kept, and a job leaves its own when it can start now. That keeps the near future
//! open for whatever fits, leaves holes for the jobs that make way, and is far less work.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use super::Scheduler;
use super::draft::Draft;
use super::work::Work;
use crate::scheduling::topology::Demand;
use crate::scheduling::{ChangeKind, Job, JobIndex, Millis};

/// Up to this many movable jobs are all pulled forward, so that their starts are good forecasts.
pub(in crate::scheduling) const SHORT_QUEUE: usize = 8;

/// How far one call looks.
#[derive(Clone, Copy)]
struct Reach {
    /// How many jobs, by priority and then by start.
    jobs: usize,
    /// The work of each stage: starting jobs, overtaking, and filling.
    steps: u64,
}

const AFTER_FREED_ROOM: Reach = Reach { jobs: 2_000, steps: 2_000_000 };
const AFTER_A_SUBMIT: Reach = Reach { jobs: 2_000, steps: 300_000 };

/// One move of the clock may pass the ends of all jobs, so with more than `DEEP_QUEUE` waiting each
/// of those ends gets little work.
const AFTER_AN_EXPIRY: Reach = Reach { jobs: 100, steps: 50_000 };
const DEEP_QUEUE: u64 = 1_000;

/// Every job that fits may try to displace others, until that has taken this much work.
const STEPS_FOR_EVERY_TRY: u64 = 75_000;

/// From then on, when so many jobs of one demand have failed, the longer ones displace nobody. That
/// saves work for the smaller jobs, which come last.
const MAX_FAILURES_PER_DEMAND: u32 = 2;

/// A waiting movable job. The order is that in which jobs are offered a start: by priority, then
/// the largest, since small jobs fit in what it leaves, then the shortest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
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

/// What is known of the processors that are idle now. They only get fewer while jobs are moved.
struct Idle {
    at_most: u64,
    too_few_for: BTreeSet<Demand>,
}

impl Scheduler {
    /// Offers the free room to each priority in turn. Says whether any job moved.
    pub(super) fn rearrange(&mut self) -> bool {
        self.rearrange_within(AFTER_FREED_ROOM)
    }

    /// The same, when jobs have ended as planned.
    pub(super) fn rearrange_after_an_expiry(&mut self) -> bool {
        let is_deep = self.totals.waiting > DEEP_QUEUE;
        self.rearrange_within(if is_deep { AFTER_AN_EXPIRY } else { AFTER_FREED_ROOM })
    }

    fn rearrange_within(&mut self, reach: Reach) -> bool {
        let (mut draft, mut idle) = (Draft::default(), self.idle());
        let [mut starting, mut overtaking, mut filling] = [reach.steps; 3].map(Work::up_to);
        let queue = self.candidates(reach.jobs);
        let lowest = queue.last().map(|job| job.priority);
        for peers in queue.chunk_by(|a, b| a.priority == b.priority) {
            self.start_what_fits(&mut draft, peers, &mut idle, &mut starting);
            if Some(peers[0].priority) != lowest {
                for index in by_start(peers) {
                    if overtaking.is_left() {
                        self.overtake(&mut draft, index, &mut overtaking);
                    }
                }
            }
        }
        self.fill(&mut draft, &queue, &mut idle, &mut filling);
        self.commit(draft) > 0
    }

    /// Gives a new job an earlier start than free room alone gave it, if others can make way.
    pub(super) fn improve_booking(&mut self, draft: &mut Draft, index: JobIndex) {
        let mut work = Work::up_to(AFTER_A_SUBMIT.steps);
        let priority = self.record_of(index).request.priority;
        if !self.start_now(draft, index, &mut work)
            && self.jobs().any(|other| other.request.priority < priority && self.can_yield(other))
        {
            self.overtake(draft, index, &mut work);
        }
    }

    /// Fills the room that jobs left when they made way for a new one. Says whether any job moved.
    pub(super) fn fill_after_a_submit(&mut self) -> bool {
        let (mut draft, mut work) = (Draft::default(), Work::up_to(AFTER_A_SUBMIT.steps));
        self.fill(&mut draft, &self.candidates(AFTER_A_SUBMIT.jobs), &mut self.idle(), &mut work);
        self.commit(draft) > 0
    }

    fn candidates(&self, most: usize) -> Vec<Candidate> {
        let mut queue: Vec<_> =
            self.jobs().filter(|job| self.can_yield(job)).map(Candidate::from).collect();
        if queue.len() > most {
            queue.select_nth_unstable_by_key(most, Candidate::place_in_the_queue);
            queue.truncate(most);
        }
        queue.sort_unstable();
        queue
    }

    fn start_what_fits(
        &mut self,
        draft: &mut Draft,
        jobs: &[Candidate],
        idle: &mut Idle,
        work: &mut Work,
    ) {
        let mut failures: BTreeMap<Demand, u32> = BTreeMap::new();
        for job in jobs {
            if !work.is_left() || !self.may_start_now(job, idle, work) {
                continue;
            }
            let failures = failures.entry(job.demand).or_default();
            let may_displace =
                work.steps < STEPS_FOR_EVERY_TRY || *failures < MAX_FAILURES_PER_DEMAND;
            let has_started = match may_displace {
                true => self.start_now(draft, job.index, work),
                false => self.pull(draft, job.index, self.now + 1, work),
            };
            if has_started {
                idle.at_most = self.idle().at_most;
            } else {
                *failures += 1;
            }
        }
    }

    /// Moves jobs into free room until none can move: to any earlier start if the queue is short or
    /// the job cannot start yet, and otherwise only to now.
    fn fill(&mut self, draft: &mut Draft, queue: &[Candidate], idle: &mut Idle, work: &mut Work) {
        let is_short = queue.len() <= SHORT_QUEUE;
        let is_pulled = |job: &&Candidate| {
            is_short || self.ready(&self.record_of(job.index).request) > self.now
        };
        let (pulled, others): (Vec<_>, Vec<_>) = queue.iter().partition(is_pulled);
        let pulled = by_start(&pulled);
        let mut has_moved = true;
        while std::mem::take(&mut has_moved) {
            for job in &others {
                has_moved |= work.is_left()
                    && self.may_start_now(job, idle, work)
                    && self.pull(draft, job.index, self.now + 1, work);
            }
            for &index in &pulled {
                has_moved |= work.is_left() && self.pull(draft, index, Millis::MAX, work);
            }
        }
    }

    /// Moves a job into the earliest free room before `until`. Says whether it moved.
    fn pull(&mut self, draft: &mut Draft, index: JobIndex, until: Millis, work: &mut Work) -> bool {
        let starts = 0..until.min(self.record_of(index).start);
        let slot = self.find_slot(index, starts, &mut work.steps);
        slot.map(|slot| self.move_to(draft, ChangeKind::Moved, index, slot, work)).is_some()
    }

    fn idle(&self) -> Idle {
        let blocks = self.timeline.during(self.now..self.now + 1);
        // Outages may overlap, so they are left to the search.
        let jobs = blocks.filter(|block| block.holder.job().is_some());
        let busy: u64 = jobs.map(|block| block.areas.processors()).sum();
        let at_most = u64::from(self.topology().processors()).saturating_sub(busy);
        Idle { at_most, too_few_for: BTreeSet::new() }
    }

    /// Whether a job is ready and fits on the idle processors, whoever has them next.
    fn may_start_now(&self, job: &Candidate, idle: &mut Idle, work: &mut Work) -> bool {
        if u64::from(job.processors.0) > idle.at_most || idle.too_few_for.contains(&job.demand) {
            return false;
        }
        let record = self.record_of(job.index);
        if record.start == self.now || self.ready(&record.request) > self.now {
            return false;
        }
        let fits = self.timeline.may_fit_at(self.shapes_of(job.index), self.now, &mut work.steps);
        if !fits {
            idle.too_few_for.insert(job.demand);
        }
        fits
    }
}

impl Candidate {
    fn place_in_the_queue(&self) -> (Reverse<i8>, Millis, JobIndex) {
        (self.priority, self.start, self.index)
    }
}

fn by_start(jobs: &[Candidate]) -> Vec<JobIndex> {
    let mut places: Vec<_> = jobs.iter().map(Candidate::place_in_the_queue).collect();
    places.sort_unstable();
    places.into_iter().map(|(.., index)| index).collect()
}
