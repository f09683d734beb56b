//! Older events, for subscribers who are behind. They are served one page at a time, and the pages
//! are shared, so that a crowd of them takes little from the rest of the server.

use std::collections::{BTreeMap, VecDeque};
use std::sync::{Mutex, MutexGuard, PoisonError};

use packline_session::{EventNumber, Incarnation, Summary};

use super::page::Page;
use crate::engine::context::Context;
use crate::engine::error::Result;
use crate::fairness::{Holder, Turns};

/// Holds about 250,000 placements.
const CACHE_BYTES: usize = 32 << 20;

/// A session's history, and the event before the page's first.
type PageKey = (Incarnation, EventNumber);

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

    fn cache(&self) -> MutexGuard<'_, Cache> {
        self.cache.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A page with the event that follows `after`. `summary` must count that event.
    pub async fn page(
        &self,
        context: &Context,
        holder: Holder,
        summary: &Summary,
        after: EventNumber,
    ) -> Result<Page> {
        let _turn = self.turns.take(holder).await;
        // Lets other requests run between two pages, even if this page is at hand.
        tokio::task::yield_now().await;
        let key = (summary.incarnation(), after);
        if let Some(page) = self.cache().find(key) {
            return Ok(page);
        }
        let page = Page::read(context, summary, after).await?;
        self.cache().insert(key, page.clone());
        Ok(page)
    }
}

impl Cache {
    fn find(&self, key @ (incarnation, after): PageKey) -> Option<Page> {
        let (_, nearest) = self.pages.range((incarnation, EventNumber(0))..=key).next_back()?;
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
