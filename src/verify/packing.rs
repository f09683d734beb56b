//! Checks bins or a strip: every rule is kept, and the session can be opened again.

use packline_core::packing::Stats;
use packline_session::{
    BinRecord, ItemCounts, ItemRecord, ListOrder, PackingSession, PackingSettings, SessionKey,
    SessionStats, StoredBin, Summary,
};

use super::{NO_LIMITS, ONE_READ, ROWS_PER_READ, Result, fault, require};
use crate::store::{Executor, ReadLimit};

pub async fn check(
    snapshot: &mut Executor<'_>,
    summary: &Summary,
    settings: PackingSettings,
) -> Result<u64> {
    if let Some(counts) = summary.item_counts() {
        return check_dynamic(snapshot, summary, settings, counts).await;
    }
    let (count, stored) = (summary.items(), snapshot.count_placements(summary.key).await?);
    let mut checker = settings.model.checker();
    let (mut reopened, mut restore_result) =
        (PackingSession::new(settings, NO_LIMITS).map_err(fault)?, Ok(()));

    for first in (0..count).step_by(ROWS_PER_READ) {
        let indexes = first..count.min(first + ROWS_PER_READ as u64);
        for (index, (placed, _)) in (first..).zip(snapshot.placements(summary.key, indexes).await?)
        {
            checker.add(&placed.item.for_checker(&placed.placement)).map_err(fault)?;
            if let Some(id) = &placed.id {
                let is_id_taken = reopened.index_of(id).is_some();
                require(!is_id_taken, || format!("item {index} has an earlier item's id"))?;
            }
            restore_result = restore_result.and_then(|()| {
                reopened
                    .restore(&placed)
                    .map_err(|mismatch| fault(format!("item {index}: {mismatch}")))
            });
        }
    }
    require(stored == count, || format!("it has {stored} items but counts {count}"))?;
    // The checker's fault is reported first, because an overlap says more than the failed restore
    // that it causes.
    checker.finish().map_err(fault)?;
    restore_result?;
    check_stats(summary.progress.stats, reopened.stats())?;
    Ok(count)
}

/// Checks a packing whose items and bins can leave. Only the items that are still there are checked.
async fn check_dynamic(
    snapshot: &mut Executor<'_>,
    summary: &Summary,
    settings: PackingSettings,
    counts: ItemCounts,
) -> Result<u64> {
    let mut checker = settings.model.checker();
    checker.allow_departures();
    let mut reopened = PackingSession::new(settings, NO_LIMITS).map_err(fault)?;
    let (mut count, mut result) = (0, Ok(()));
    let mut check_item = |reopened: &PackingSession,
                          ItemRecord { index, placed, .. }: &ItemRecord| {
        count += 1;
        let is_id_taken = placed.id.as_ref().is_some_and(|id| reopened.index_of(id).is_some());
        require(!is_id_taken, || format!("item {index} has another item's id"))?;
        checker.add(&placed.item.for_checker(&placed.placement)).map_err(fault)
    };
    let restore = |record| {
        if result.is_ok() {
            result = check_item(&reopened, &record);
        }
        reopened.restore_record(&record);
    };
    snapshot.visit_open_items(summary.key, counts, restore).await?;
    result?;
    visit_closed_items(snapshot, summary.key, |record| check_item(&reopened, record)).await?;
    checker.finish().map_err(fault)?;
    reopened
        .finish_restoring(snapshot.stored_packing(summary.key, counts).await?)
        .map_err(fault)?;
    check_stats(summary.progress.stats, reopened.stats())?;
    Ok(count)
}

/// Passes the items of each closed bin to `visit`, and checks the bin's sums. Old history is deleted
/// beginning with the bins, so an item whose bin is gone is passed over.
async fn visit_closed_items(
    snapshot: &mut Executor<'_>,
    session: SessionKey,
    mut visit: impl FnMut(&ItemRecord) -> Result<()>,
) -> Result<()> {
    let mut order = ListOrder::default();
    loop {
        let part = snapshot.closed_bins(session, order, ONE_READ).await?;
        for StoredBin { bin, .. } in part.entries {
            let (number, all) = (bin.number, ReadLimit::rows(usize::MAX));
            let mut sums = BinRecord { number, stock: bin.stock, ..BinRecord::default() };
            let items =
                snapshot.closed_items(session, Some(number), ListOrder::default(), all).await?;
            for record in items.entries {
                sums.add(&record.placed);
                visit(&record)?;
            }
            require(sums == bin, || {
                format!("the sums of bin {number} do not follow from its items")
            })?;
            order.after = Some(number);
        }
        if !part.has_more {
            return Ok(());
        }
    }
}

/// Checks that the stored stats follow from the items. The lower bound is not compared, because a
/// later version may compute a better bound.
fn check_stats(stored: SessionStats, recomputed: SessionStats) -> Result<()> {
    let describe = |stats| match stats {
        SessionStats::Packing { stats: Stats { used, cost, fill, .. }, .. } => {
            let cost = cost.map(|cost| format!(", a cost of {cost} steps")).unwrap_or_default();
            format!("{used} used{cost} and a fill of {fill:.9}")
        }
        SessionStats::Mesh { .. } => String::new(),
    };
    if let (SessionStats::Packing { stats: stored, .. }, SessionStats::Packing { stats, .. }) =
        (stored, recomputed)
    {
        require(stored.items == stats.items, || {
            format!("it has {} items but counts {}", stats.items, stored.items)
        })?;
    }
    let (stored, recomputed) = (describe(stored), describe(recomputed));
    require(stored == recomputed, || {
        format!("its stats say {stored}, but its items give {recomputed}")
    })
}
