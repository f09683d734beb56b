//! Reads the removed items and the items of closed bins that requests refer to, since a packing
//! keeps only its open bins in memory.

use std::collections::{BTreeSet, HashSet, VecDeque};

use packline_api::ItemRef;
use packline_session::{ListOrder, NamedItem, Session};

use crate::engine::context::Context;
use crate::engine::error::Result;
use crate::engine::lanes::off_thread;
use crate::engine::request::{Cost, Request};
use crate::store::ReadLimit;

/// A round takes no further request once its requests need this many items from the store.
const MAX_LOOKUPS: usize = 512;
/// The same limit for a round that runs on the thread that serves HTTP.
const MAX_LIGHT_LOOKUPS: usize = 64;
/// Under `support`, a removal from a closed bin reads all of the bin's items. A batch's slice ends
/// after this many such removals.
const MAX_REMOVALS_UNDER_SUPPORT: usize = 16;

#[derive(Default)]
struct Lookups {
    to_read: Vec<ItemRef>,
    to_remove: Vec<ItemRef>,
}

/// Fetches what the first `count` requests need, and returns how many of them a round of this cost
/// may take. The packing caches the items until the round ends.
pub async fn fetch_named_items(
    context: &Context,
    session: &mut Session,
    undecided: &mut VecDeque<Request>,
    (count, cost): (usize, Cost),
) -> Result<usize> {
    let Some(packing) = session.as_packing().filter(|packing| packing.has_departures()) else {
        return Ok(count);
    };
    let has_support = packing.settings().model.rules.support.is_some();
    let max_lookups = if cost == Cost::Light { MAX_LIGHT_LOOKUPS } else { MAX_LOOKUPS };
    let (mut lookups, mut taken) = (Lookups::default(), 0);
    let Lookups { to_read, to_remove } = &mut lookups;
    while taken < count
        && to_read.len() + to_remove.len() < max_lookups
        && (!has_support || to_remove.is_empty())
    {
        let missing =
            undecided[taken].intent.items.iter().filter(|item| packing.needs_lookup(item));
        for NamedItem { item, is_to_be_removed } in missing {
            if *is_to_be_removed { &mut *to_remove } else { &mut *to_read }.push(item.clone());
        }
        taken += 1;
    }
    if !to_read.is_empty() || !to_remove.is_empty() {
        // The future is boxed, or it would enlarge the future of every worker.
        let fetching = Box::pin(fetch(context, session, lookups));
        if cost == Cost::Light { fetching.await? } else { off_thread(fetching)? }
    }
    Ok(taken)
}

async fn fetch(context: &Context, session: &mut Session, lookups: Lookups) -> Result<()> {
    let (key, mut store) = (session.key(), context.store.reader());
    let (packing, Lookups { to_read, mut to_remove }) = (session.packing_mut()?, lookups);
    let has_support = packing.settings().model.rules.support.is_some();
    let mut postponed = HashSet::new();
    if has_support && to_remove.len() > MAX_REMOVALS_UNDER_SUPPORT {
        postponed.extend(to_remove.drain(MAX_REMOVALS_UNDER_SUPPORT..));
        postponed.retain(|item| !to_remove.contains(item));
    }
    let mut items = store.departed_items(key, to_remove).await?;
    // A removal changes its bin's sums.
    let present = items.iter().filter(|record| !record.is_removed());
    let numbers: BTreeSet<_> = present.map(|record| record.placed.placement.bin).collect();
    let bins = store.closed_bins_numbered(key, &numbers).await?;
    for bin in numbers.into_iter().filter(|_| has_support) {
        let (order, all) = (ListOrder::default(), ReadLimit::rows(usize::MAX));
        items.extend(store.closed_items(key, Some(bin), order, all).await?.entries);
    }
    items.extend(store.departed_items(key, to_read).await?);
    packing.cache_departed(items, bins);
    packing.postpone_removals(postponed);
    Ok(())
}
