//! Older events, for subscribers who are behind. They are served one page at a time, and the pages
//! are shared, so that a crowd of them takes little from the rest of the server.

use std::collections::{HashMap, VecDeque};

use tokio::sync::Mutex;

use super::page::{EVENTS_PER_PAGE, Page};
use crate::engine::context::Context;
use crate::engine::error::Result;
use crate::session::{EventNumber, Incarnation, Summary};

/// Holds about 250,000 placements.
const CACHE_BYTES: usize = 32 << 20;

/// A session's history, and the event before the page's first.
type PageKey = (Incarnation, EventNumber);

/// Its lock is fair, so those who are behind get their pages in rotation.
#[derive(Default)]
pub struct Backlog(Mutex<Cache>);

#[derive(Default)]
struct Cache {
    pages: HashMap<PageKey, Page>,
    oldest_first: VecDeque<PageKey>,
    bytes: usize,
}

impl Backlog {
    /// The page with the event that follows `after`. `summary` must count that event.
    pub async fn page(
        &self,
        context: &Context,
        summary: &Summary,
        after: EventNumber,
    ) -> Result<Page> {
        let mut cache = self.0.lock().await;
        // Lets other requests run between two pages, even if this page is at hand.
        tokio::task::yield_now().await;
        let key = (summary.incarnation(), EventNumber(after.0 - after.0 % EVENTS_PER_PAGE));
        if let Some(page) = cache.pages.get(&key).filter(|page| page.last_event() > after) {
            return Ok(page.clone());
        }
        let page = Page::read(context, summary, key.1).await?;
        cache.insert(key, page.clone());
        Ok(page)
    }
}

impl Cache {
    fn insert(&mut self, key: PageKey, page: Page) {
        self.bytes += page.bytes();
        match self.pages.insert(key, page) {
            Some(shorter) => self.bytes -= shorter.bytes(),
            None => self.oldest_first.push_back(key),
        }
        while let Some(oldest) = self.oldest_first.pop_front_if(|_| self.bytes > CACHE_BYTES) {
            self.bytes -= self.pages.remove(&oldest).map_or(0, |page| page.bytes());
        }
    }
}
