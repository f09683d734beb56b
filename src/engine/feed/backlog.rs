//! Older events, for subscribers that are behind. One page is read at a time and the pages are
//! cached, so that many such subscribers put little load on the server.

use std::collections::{BTreeMap, VecDeque};

use packline_session::{EventNumber, Incarnation, Summary};
use parking_lot::Mutex;

use super::page::Page;
use crate::engine::context::Context;
use crate::engine::error::Result;
use crate::fairness::{Holder, Turns};

/// The cache holds about 250,000 placements.
const CACHE_BYTES: usize = 32 << 20;

/// A session's incarnation (which identifies its history), the steps of pruning that the page
/// allows for, and the number before the page's range. A further step makes the older pages unused.
type PageKey = (Incarnation, u64, EventNumber);

pub struct Backlog {
    turns: Turns,
    cache: Mutex<Cache>,
}

#[derive(Default)]
struct Cache {
    pages: BTreeMap<PageKey, Page>,
    oldest_first: VecDeque<PageKey>,
    bytes: usize,
}

impl Backlog {
    pub fn new() -> Self {
        Self { turns: Turns::new(1), cache: Mutex::default() }
    }

    /// Returns a page that covers the number after `after`, which must not be above the last event
    /// of `summary`.
    pub async fn page(
        &self,
        context: &Context,
        holder: Holder,
        summary: &Summary,
        after: EventNumber,
    ) -> Result<Page> {
        let _turn = self.turns.take(holder).await;
        // Yielding lets other requests run between two pages, even if this page is in the cache.
        tokio::task::yield_now().await;
        let key = (summary.incarnation(), summary.pruned.steps, after);
        if let Some(page) = self.cache.lock().find(key) {
            return Ok(page);
        }
        let page = Page::read(context, summary, after).await?;
        self.cache.lock().insert(key, page.clone());
        Ok(page)
    }
}

impl Cache {
    fn find(&self, key @ (incarnation, steps, after): PageKey) -> Option<Page> {
        let (_, nearest) =
            self.pages.range((incarnation, steps, EventNumber(0))..=key).next_back()?;
        (nearest.last_event() > after).then(|| nearest.clone())
    }

    fn insert(&mut self, key: PageKey, page: Page) {
        self.bytes += page.bytes();
        self.pages.insert(key, page);
        self.oldest_first.push_back(key);
        while let Some(oldest) = self.oldest_first.pop_front_if(|_| self.bytes > CACHE_BYTES) {
            self.bytes -= self.pages.remove(&oldest).map_or(0, |page| page.bytes());
        }
    }
}
