//! An iterator over all pages of a list.

use packline_api::Page;
use serde::de::DeserializeOwned;

use crate::error::Result;
use crate::query::Parameters;
use crate::received::Received;
use crate::transport::Transport;

const DEFAULT_PAGE_SIZE: usize = 1_000;

/// The entries of a list. Each page is fetched when the iterator reaches it, and an error ends the
/// iteration.
///
/// A query's `limit` is the size of a page. To get only the first entries, use [`Iterator::take`].
///
/// ```no_run
/// # use {packline_api as api, packline_client as client};
/// # let pod = client::Client::new("localhost:8080")?.session("pod");
/// use api::{JobQuery, JobState};
///
/// for job in pod.jobs(&JobQuery { state: vec![JobState::Running], ..JobQuery::default() }) {
///     let job = job?;
///     println!("job {} runs until {:?}", job.index, job.end);
/// }
/// # Ok::<(), client::Error>(())
/// ```
#[derive(Debug)]
#[must_use = "a list fetches nothing until it is iterated"]
pub struct List<T> {
    transport: Transport,
    path: String,
    /// The query of the next page, or `None` after the last page.
    next_query: Option<Parameters>,
    page: std::vec::IntoIter<Received<T>>,
}

impl<T> List<T> {
    pub(crate) fn new(transport: &Transport, path: String, mut query: Parameters) -> Self {
        let limit = query.remove("limit").unwrap_or(DEFAULT_PAGE_SIZE.to_string());
        query.add("limit", limit);
        Self { next_query: Some(query), ..Self::unpaged(transport, path) }
    }

    /// Creates a list of a route that takes no `limit`.
    pub(crate) fn unpaged(transport: &Transport, path: String) -> Self {
        let (transport, page) = (transport.clone(), Vec::new().into_iter());
        Self { transport, path, next_query: Some(Parameters::default()), page }
    }
}

impl<T: DeserializeOwned> Iterator for List<T> {
    type Item = Result<Received<T>>;

    fn next(&mut self) -> Option<Self::Item> {
        // Any page may be empty, so only a missing `next` ends the list.
        while self.page.as_slice().is_empty() {
            let mut query = self.next_query.take()?;
            let page = match self.transport.get::<Page<Received<T>>>(&query.append_to(&self.path)) {
                Ok(page) => page.into_inner(),
                Err(error) => return Some(Err(error)),
            };
            self.page = page.data.into_iter();
            if let Some(cursor) = page.next {
                query.remove("after");
                query.add("after", cursor);
                self.next_query = Some(query);
            }
        }
        self.page.next().map(Ok)
    }
}
