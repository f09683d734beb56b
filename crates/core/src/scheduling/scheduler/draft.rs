//! Drafts: edits to jobs that take effect at once, and are then either reported together or undone.

use std::collections::BTreeMap;

use super::Scheduler;
use super::order::{Revision, in_safe_order};
use super::work::WorkBudget;
use crate::scheduling::timeline::Slot;
use crate::scheduling::{
    Change, ChangeKind, Job, JobIndex, JobState, Millis, Outcome, Span, Subject,
};

/// The jobs that have been edited or lifted. Each job is reported once, however often it was
/// edited.
#[derive(Default)]
#[must_use = "commit it or undo it"]
pub(super) struct Draft {
    /// Each job as it was when the draft first touched it, or `None` for a new job.
    before: BTreeMap<JobIndex, Option<Job>>,
    /// Each job's last edit, with the edit's sequence number.
    after: BTreeMap<JobIndex, (usize, ChangeKind, Job)>,
    edit_count: usize,
}

impl Draft {
    /// Returns the edited and lifted jobs as they were before the draft.
    pub fn originals(&self) -> impl Iterator<Item = &Job> {
        self.before.values().flatten()
    }

    /// How many jobs were edited or lifted.
    pub fn len(&self) -> usize {
        self.before.len()
    }

    /// Adds the edits of a draft that was begun after this draft's last edit.
    pub fn append(&mut self, later: Draft) {
        for (index, job) in later.before {
            self.before.entry(index).or_insert(job);
        }
        for (index, (number, kind, job)) in later.after {
            self.after.insert(index, (self.edit_count + number, kind, job));
        }
        self.edit_count += later.edit_count;
    }
}

impl Scheduler {
    /// Replaces a job's record, reservation included.
    pub(super) fn edit(&mut self, draft: &mut Draft, kind: ChangeKind, job: Job) {
        let before = self.store(job.clone());
        draft.before.entry(job.index).or_insert(before);
        draft.after.insert(job.index, (draft.edit_count, kind, job));
        draft.edit_count += 1;
    }

    /// Takes live jobs' reservations off the timeline. Each job must be edited before the draft is
    /// committed.
    pub(super) fn lift(&mut self, draft: &mut Draft, indexes: &[JobIndex]) {
        for &index in indexes {
            draft.before.entry(index).or_insert_with(|| Some(self.live_record(index).clone()));
        }
        self.unplace(indexes);
    }

    /// Calls [`lift`](Self::lift), and charges its cost to `work`.
    pub(super) fn lift_counted(
        &mut self,
        draft: &mut Draft,
        indexes: &[JobIndex],
        work: &mut WorkBudget,
    ) {
        self.lift(draft, indexes);
        work.steps += self.timeline.steps_per_change() * indexes.len() as u64;
    }

    /// Books a waiting or held job, lifted or not, in a slot that [`booking`](super::booking) found
    /// for it. If the slot starts after the job's promised start, the promised start becomes later
    /// too.
    pub(super) fn place(
        &mut self,
        draft: &mut Draft,
        kind: ChangeKind,
        index: JobIndex,
        slot: Slot,
    ) {
        let (job, Slot { areas, start }) = (self.live_record(index).clone(), slot);
        let job = if job.has_promise() { job } else { self.with_first_promise(job, start) };
        let promised_start = job.promised_start.max(self.earliest_promise(&job.request, start));
        let (state, end) = (JobState::Waiting, start + job.duration);
        self.edit(draft, kind, Job { state, areas, start, end, promised_start, ..job });
    }

    /// Puts every job back as it was. The draft must not have started or ended any job.
    pub(super) fn undo(&mut self, draft: Draft) {
        for (index, before) in draft.before {
            match before {
                Some(job) => _ = self.store(job),
                None => self.forget_new_job(index),
            }
        }
    }

    /// Reports a change for each job that differs from before, and returns the number of changes.
    pub(super) fn commit(&mut self, mut draft: Draft) -> usize {
        debug_assert_eq!(draft.before.len(), draft.after.len(), "a job is still lifted");
        let mut edits: Vec<_> = draft.after.into_values().collect();
        edits.sort_unstable_by_key(|(number, kind, job)| report_order(*number, *kind, job));
        let revisions = edits.into_iter().filter_map(|(_, kind, after)| {
            let before = draft.before.remove(&after.index).flatten();
            (before.as_ref() != Some(&after)).then_some(Revision { kind, before, after })
        });
        let mut revisions: Vec<_> = revisions.collect();
        revisions.iter_mut().for_each(|revision| self.remember_former_booking(revision));
        let ordered = in_safe_order(revisions, self.timeline.topology());
        let count = ordered.len();
        for (revision, with_next) in ordered {
            let (at, promise_broken) = (self.now, breaks_a_promise(&revision));
            let Revision { kind, before, after } = revision;
            let spans = before.map_or_else(Vec::new, |before| Span::ended_by(&before, &after, at));
            self.count_use(&after, &spans);
            self.changes.push(Change {
                at,
                kind,
                subject: Subject::Job(after),
                promise_broken,
                with_next,
                spans,
            });
        }
        count
    }
}

/// Returns a sort key that keeps edits in the order in which they were made, except that moves come
/// last, in order of start.
fn report_order(number: usize, kind: ChangeKind, job: &Job) -> (Option<(Millis, JobIndex)>, usize) {
    ((kind == ChangeKind::Moved).then_some((job.start, job.index)), number)
}

fn breaks_a_promise(Revision { kind, before, after }: &Revision) -> bool {
    matches!(kind, ChangeKind::CutShort | ChangeKind::Held)
        || after.outcome == Some(Outcome::Outage)
        || before.as_ref().is_some_and(|before| after.promised_start > before.promised_start)
}
