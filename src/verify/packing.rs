//! Checks bins or a strip: every rule is kept, and the session can be opened again.

use packline_core::packing::Stats;
use packline_session::{PackingSession, PackingSettings, SessionStats, Summary};

use super::{NO_LIMITS, ROWS_PER_READ, Result, fault, require};
use crate::store::Executor;

pub async fn check(
    snapshot: &mut Executor<'_>,
    summary: &Summary,
    settings: PackingSettings,
) -> Result<u64> {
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
    let (stored, recomputed) = (describe(stored), describe(recomputed));
    require(stored == recomputed, || {
        format!("its stats say {stored}, but its items give {recomputed}")
    })
}
