//! What items and jobs have in common, so that one piece of code submits both.

use std::sync::Arc;

use packline_api::{BatchResult, ItemRef, ItemRequest, ItemView, JobRef, JobRequest, JobView};
use packline_core::scheduling::JobIndex;
use packline_session::{self as session, Accepted, Mode, RequestRefusal, Session};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::examples::Example;
use super::{Caller, Result};
use crate::engine::{Cost, Intent};

/// An item or a job.
pub trait Entry: DeserializeOwned + Example + Send + Sync + 'static {
    type View: Serialize + Send + 'static;
    /// The name of the collection in a path: `items` or `jobs`.
    const PLURAL: &str;
    /// The approximate length of the entry's result, without the texts that the result repeats from
    /// the request.
    const RESULT_BYTES: usize;

    fn id(&mut self) -> &mut Option<Arc<str>>;
    /// Refuses an entry that the caller may not submit, and fills in the fields that follow from
    /// its token.
    fn authorize(&mut self, caller: &Caller) -> Result<()>;
    /// Adds to `intent` what the entry needs of the engine. `retried` is the index of the entry
    /// that was first sent with the same retry key.
    fn declare_needs(&self, intent: &mut Intent, retried: Option<u64>);
    /// How many tasks the entry asks for, if it is an array.
    fn tasks(&self) -> usize {
        0
    }
    fn submit(&self, session: &mut Session, mode: Mode) -> Submitted<Self::View>;
    /// Returns the answer that was given when the entry with this index was first submitted. It
    /// fails if that entry differs from `self`.
    fn first_answer(&self, session: &mut Session, index: u64) -> Refusable<Self::View>;
    fn index(view: &Self::View) -> u64;
    fn result(status: u16, view: Self::View) -> BatchResult;
}

type Refusable<T> = std::result::Result<T, RequestRefusal>;
pub type Submitted<T> = Refusable<Accepted<T>>;

impl Entry for ItemRequest {
    type View = ItemView;
    const PLURAL: &str = "items";
    const RESULT_BYTES: usize = 96;

    fn id(&mut self) -> &mut Option<Arc<str>> {
        &mut self.id
    }

    fn authorize(&mut self, _: &Caller) -> Result<()> {
        Ok(())
    }

    fn declare_needs(&self, intent: &mut Intent, retried: Option<u64>) {
        let named = self.id.clone().map(ItemRef::Id).into_iter().chain(retried.map(ItemRef::Index));
        named.for_each(|item| intent.add_item(item));
        intent.needs_dynamic_packer |= self.needs_dynamic_packer();
    }

    fn submit(&self, session: &mut Session, mode: Mode) -> Submitted<ItemView> {
        session.place(self, mode)
    }

    fn first_answer(&self, session: &mut Session, index: u64) -> Refusable<ItemView> {
        session.packing()?.first_answer(self, index)
    }

    fn index(item: &ItemView) -> u64 {
        item.index
    }

    fn result(status: u16, item: ItemView) -> BatchResult {
        BatchResult { status, item: Some(item), ..BatchResult::default() }
    }
}

impl Entry for JobRequest {
    type View = JobView;
    const PLURAL: &str = "jobs";
    const RESULT_BYTES: usize = 512;

    fn id(&mut self) -> &mut Option<Arc<str>> {
        &mut self.id
    }

    fn authorize(&mut self, caller: &Caller) -> Result<()> {
        Ok(caller.authorize_job(self)?)
    }

    fn declare_needs(&self, intent: &mut Intent, retried: Option<u64>) {
        intent.jobs.extend(session::referenced_jobs(self).chain(retried.map(JobRef::Index)));
        intent.cost = intent.cost.max(Cost::of_entries(self.tasks()));
    }

    fn tasks(&self) -> usize {
        session::task_count(self) as usize
    }

    fn submit(&self, session: &mut Session, mode: Mode) -> Submitted<JobView> {
        session.submit(self, mode)
    }

    fn first_answer(&self, session: &mut Session, index: u64) -> Refusable<JobView> {
        session.mesh()?.first_answer(self, JobIndex(index))
    }

    fn index(job: &JobView) -> u64 {
        job.index
    }

    fn result(status: u16, job: JobView) -> BatchResult {
        BatchResult { status, job: Some(job), ..BatchResult::default() }
    }
}
