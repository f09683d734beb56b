//! Lists items and bins. The open bins and their items come from memory, and the closed ones from
//! the store.

use std::collections::BTreeMap;

use axum::extract::State;
use packline_api::{BinQuery, BinView, ItemOrder, ItemQuery, ItemRef, ItemView, Page};
use packline_session::{ItemFilter, ItemRecord, ListOrder, MAX_ITEMS_SEARCHED, SessionKey};
use serde::Serialize;
use utoipa_axum::routes;

use crate::fairness::Holder;
use crate::http::pages::{JsonText, PageSize};
use crate::http::params::{Path, Query};
use crate::http::{Action, AppState, Caller, Result, Routes};
use crate::store::{Executor, ReadLimit};

/// How many items of closed bins one search reads.
const MAX_STORED_ITEMS_SEARCHED: usize = 10_000;

pub fn routes() -> Routes {
    Routes::new().allow(Action::Read, routes!(list_items)).allow(Action::Read, routes!(list_bins))
}

/// The first entries that one source has for a page, each with its number.
struct Found<T> {
    entries: Vec<(u64, T)>,
    /// The last number that was looked at, if more entries may follow it.
    stopped_at: Option<u64>,
}

impl<T: Serialize> Found<T> {
    /// `entries` must have one entry more than a page, if there are so many.
    fn in_memory(mut entries: Vec<(u64, T)>, stopped_at: Option<u64>, size: PageSize) -> Self {
        if entries.len() <= size.0 {
            return Self { entries, stopped_at };
        }
        entries.truncate(size.0);
        Self { stopped_at: entries.last().map(|entry| entry.0), entries }
    }

    /// Serializes a page of both sources. `closed` must have been read later, so that it has what
    /// was closed in between.
    fn page_with(self, closed: Self, order: ListOrder, size: PageSize) -> Result<JsonText> {
        let stops = self.stopped_at.into_iter().chain(closed.stopped_at);
        let stopped_at = if order.newest_first { stops.max() } else { stops.min() };
        let not_reached = stopped_at.map(|last| ListOrder { after: Some(last), ..order }.range());
        let is_reached = |number| not_reached.as_ref().is_none_or(|range| !range.contains(number));
        let merged: BTreeMap<_, _> = self.entries.into_iter().chain(closed.entries).collect();
        size.searched_page(
            order.arrange(merged.iter()).filter(|entry| is_reached(entry.0)),
            stopped_at.as_ref(),
        )
    }
}

/// What a session's worker finds for a page.
enum Listed<T, Rest> {
    Whole(Result<JsonText>),
    /// The page may also need closed bins, and `Rest` is what it takes to read them.
    Open(Found<T>, Rest),
}

fn list_order(sort: Option<ItemOrder>, after: Option<u64>) -> ListOrder {
    ListOrder { newest_first: sort == Some(ItemOrder::Newest), after }
}

/// List items
///
/// The list has the items of open and of closed bins, but not those that were removed.
#[utoipa::path(get, path = "/v1/sessions/{id}/items", tag = "Items", params(ItemQuery),
    responses((status = 200, body = Page<ItemView>, description = "A page of items")))]
async fn list_items(
    State(app): AppState,
    caller: Caller,
    holder: Holder,
    Path(id): Path<String>,
    Query(query): Query<ItemQuery>,
) -> Result<JsonText> {
    let (size, order) = (PageSize::of(query.limit)?, list_order(query.sort, query.after));
    let max_items_read = if query.search.is_some() { MAX_ITEMS_SEARCHED } else { size.0 };
    let filter = ItemFilter {
        bin: query.bin,
        id: query.item_id.map(Into::into),
        search: query.search,
        order,
    };
    let listed =
        app.engine.run(&id, caller.read_intent().with_entries(max_items_read), move |session| {
            let packing = session.packing()?;
            // One extra item shows whether another page follows.
            let found = packing.find_items(&filter, size.0 + 1);
            let items =
                found.indexes.iter().filter_map(|&index| Some((index, packing.item(index).ok()?)));
            if !packing.has_closed_bins() {
                return Ok(Listed::Whole(size.searched_page(items, found.stopped_at)));
            }
            let open = Found::in_memory(items.collect(), found.stopped_at, size);
            Ok(Listed::Open(open, (session.key(), packing.settings().clone(), filter.clone())))
        });
    let (open, (key, settings, filter)) = match listed.await? {
        Listed::Whole(page) => return page,
        Listed::Open(open, rest) => (open, rest),
    };
    let page = app.engine.read_stored(holder, async |mut store| {
        let Found { entries, stopped_at } = closed_items(&mut store, key, &filter, size).await?;
        let view =
            |(index, record): (u64, ItemRecord)| (index, settings.item_view(index, &record.placed));
        open.page_with(
            Found { entries: entries.into_iter().map(view).collect(), stopped_at },
            order,
            size,
        )
    });
    page.await
}

async fn closed_items(
    store: &mut Executor<'_>,
    session: SessionKey,
    filter: &ItemFilter,
    size: PageSize,
) -> Result<Found<ItemRecord>> {
    let mut searcher = filter.searcher();
    let (records, stopped_at) = if let Some(id) = &filter.id {
        (store.departed_items(session, [ItemRef::Id(id.clone())]).await?, None)
    } else {
        let rows = if searcher.is_some() { MAX_STORED_ITEMS_SEARCHED } else { size.0 };
        let read_limit = ReadLimit { rows, ..size.read_limit() };
        let part = store.closed_items(session, filter.bin, filter.order, read_limit).await?;
        let stopped_at = part.entries.last().map(|last| last.index).filter(|_| part.has_more);
        (part.entries, stopped_at)
    };
    let passing = records.into_iter().filter(|record| {
        let id = record.placed.id.as_deref().unwrap_or_default();
        !record.is_removed()
            && filter.order.range().contains(&record.index)
            && filter.bin.is_none_or(|bin| bin == record.placed.placement.bin)
            && searcher.as_mut().is_none_or(|is_match| is_match(id))
    });
    Ok(Found { entries: passing.map(|record| (record.index, record)).collect(), stopped_at })
}

/// List bins
#[utoipa::path(get, path = "/v1/sessions/{id}/bins", tag = "Items", params(BinQuery),
    responses((status = 200, body = Page<BinView>, description = "A page of bins")))]
async fn list_bins(
    State(app): AppState,
    caller: Caller,
    holder: Holder,
    Path(id): Path<String>,
    Query(query): Query<BinQuery>,
) -> Result<JsonText> {
    let (size, order) = (PageSize::of(query.limit)?, list_order(query.sort, query.after));
    let listed = app.engine.run(&id, caller.read_intent().with_entries(size.0), move |session| {
        let packing = session.packing()?;
        let wanted = if query.closed == Some(true) { 0 } else { size.0 + 1 };
        let bins =
            order.arrange(packing.open_bins(order.range())).take(wanted).map(|bin| (bin.bin, bin));
        if !packing.has_closed_bins() || query.closed == Some(false) {
            return Ok(Listed::Whole(size.page(bins)));
        }
        let open = Found::in_memory(bins.collect(), None, size);
        Ok(Listed::Open(open, (session.key(), packing.settings().clone())))
    });
    let (open, (key, settings)) = match listed.await? {
        Listed::Whole(page) => return page,
        Listed::Open(open, rest) => (open, rest),
    };
    let page = app.engine.read_stored(holder, async |mut store| {
        let part = store.closed_bins(key, order, size.read_limit()).await?;
        let bins = part
            .entries
            .iter()
            .map(|stored| (stored.bin.number, settings.bin_view(&stored.bin, true)));
        let entries: Vec<_> = bins.collect();
        let stopped_at = entries.last().map(|last| last.0).filter(|_| part.has_more);
        open.page_with(Found { entries, stopped_at }, order, size)
    });
    page.await
}
