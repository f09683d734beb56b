//! Reads a closed bin, which is not in its session's memory.

use packline_session::{
    BinRecord, ItemRecord, ListOrder, PackingSettings, RequestRefusal, Session, SessionKey,
};

use super::Result;
use crate::store::{Executor, ReadLimit};

/// What a session's worker finds when it looks for a bin.
pub enum FoundBin<T> {
    /// What the request wanted of an open bin.
    Open(T),
    Closed(ClosedBin),
}

impl<T> FoundBin<T> {
    /// `open` must be `None` exactly if the bin is closed.
    pub fn new(
        session: &Session,
        number: u64,
        open: Option<T>,
    ) -> std::result::Result<Self, RequestRefusal> {
        let (key, settings) = (session.key(), session.packing()?.settings());
        let closed =
            || Self::Closed(ClosedBin { session: key, number, settings: settings.clone().into() });
        Ok(open.map_or_else(closed, Self::Open))
    }
}

pub struct ClosedBin {
    session: SessionKey,
    number: u64,
    pub settings: Box<PackingSettings>,
}

impl ClosedBin {
    pub async fn record(&self, store: &mut Executor<'_>) -> Result<BinRecord> {
        let stored = store.closed_bins_numbered(self.session, &[self.number].into()).await?.pop();
        Ok(stored.ok_or_else(|| RequestRefusal::pruned("bin", self.number))?.bin)
    }

    /// Returns up to `limit` of the bin's items.
    pub async fn items(
        &self,
        store: &mut Executor<'_>,
        order: ListOrder,
        limit: usize,
    ) -> Result<Vec<ItemRecord>> {
        let part =
            store.closed_items(self.session, Some(self.number), order, ReadLimit::rows(limit));
        Ok(part.await?.entries)
    }
}
