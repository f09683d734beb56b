//! Reads the removed items and the items of closed bins that requests refer to, since a packing
//! keeps only its open bins in memory.

use std::collections::{BTreeSet, VecDeque};

use packline_session::{ListOrder, NamedItem, Session};

use crate::engine::context::Context;
use crate::engine::error::Result;
use crate::engine::lanes::off_thread;
use crate::engine::request::Request;
use crate::store::ReadLimit;

/// A round takes no further request once its requests need this many items from the store.
const MAX_LOOKUPS: usize = 512;
/// More lookups than this take too long for the thread that serves HTTP.
const MAX_LIGHT_LOOKUPS: usize = 64;

/// Fetches what the first `count` requests need, and returns how many of them the round may take.
/// The packing caches the items until the round ends.
pub async fn fetch_named_items(
    context: &Context,
    session: &mut Session,
    undecided: &mut VecDeque<Request>,
    count: usize,
) -> Result<usize> {
    let Some(packing) = session.as_packing().filter(|packing| packing.has_departures()) else {
        return Ok(count);
    };
    let (mut missing, mut taken) = (Vec::new(), 0);
    while taken < count && missing.len() < MAX_LOOKUPS {
        missing
            .extend(undecided[taken].intent.items.iter().filter(|item| packing.needs_lookup(item)));
        taken += 1;
    }
    if !missing.is_empty() {
        let is_light = missing.len() <= MAX_LIGHT_LOOKUPS
            && !missing.iter().any(|named| named.is_to_be_removed);
        // The future is boxed, or it would enlarge the future of every worker.
        let fetching = Box::pin(fetch(context, session, missing));
        if is_light { fetching.await? } else { off_thread(fetching)? }
    }
    Ok(taken)
}

async fn fetch(context: &Context, session: &mut Session, missing: Vec<&NamedItem>) -> Result<()> {
    let (key, mut store) = (session.key(), context.store.reader());
    let packing = session.packing_mut()?;
    let (mut to_remove, mut to_read) = (Vec::new(), Vec::new());
    for NamedItem { item, is_to_be_removed } in missing {
        if *is_to_be_removed { &mut to_remove } else { &mut to_read }.push(item.clone());
    }
    let mut items = store.departed_items(key, to_remove).await?;
    // A removal changes its bin's totals. Under `support` it also depends on the bin's other items.
    let present = items.iter().filter(|record| !record.is_removed());
    let numbers: BTreeSet<_> = present.map(|record| record.placed.placement.bin).collect();
    let bins = store.closed_bins_numbered(key, &numbers).await?;
    if packing.settings().model.rules.support.is_some() {
        for bin in numbers {
            let (order, all) = (ListOrder::default(), ReadLimit::rows(usize::MAX));
            items.extend(store.closed_items(key, Some(bin), order, all).await?.entries);
        }
    }
    items.extend(store.departed_items(key, to_read).await?);
    packing.cache_departed(items, bins);
    Ok(())
}
