//! Checks bins or a strip: every rule is kept, and the session can be opened again.

use super::{NO_LIMITS, ROWS_PER_READ, Result, fault, require};
use crate::check::{Checker, Placed, Setup, Turning};
use crate::packing::Rotate;
use crate::session::{PackingSession, PackingSettings, PlacedItem, SessionStats, Summary};
use crate::store::Executor;

pub async fn check(
    snapshot: &mut Executor<'_>,
    summary: &Summary,
    settings: PackingSettings,
) -> Result<u64> {
    let (count, stored) = (summary.items(), snapshot.count_placements(summary.key).await?);
    let rules = settings.config.rules;
    let container: Vec<u64> =
        settings.sides().iter().copied().chain(settings.max_height()).collect();
    let mut checker = Checker::new(Setup {
        container: &container,
        strip: settings.max_height().is_some(),
        gap: rules.gap,
        max_weight: rules.max_weight,
        max_bins: rules.max_bins,
        support: rules.support.map(|share| (share.numerator(), share.denominator())),
    });
    let (mut reopened, mut opens) =
        (PackingSession::new(settings, NO_LIMITS).map_err(fault)?, Ok(()));

    for first in (0..count).step_by(ROWS_PER_READ) {
        let indexes = first..count.min(first + ROWS_PER_READ as u64);
        for (index, item) in (first..).zip(snapshot.placements(summary.key, indexes).await?) {
            checker.add(&placed(&item, rules.rotate)).map_err(fault)?;
            if let Some(id) = &item.id {
                let is_taken = reopened.find_items(0, None, Some(id)).next().is_some();
                require(!is_taken, || format!("item {index} has an earlier item's id"))?;
            }
            opens = opens.and_then(|()| {
                reopened
                    .restore(item)
                    .map_err(|mismatch| fault(format!("item {index}: {mismatch}")))
            });
        }
    }
    require(stored == count, || format!("it has {stored} items but counts {count}"))?;
    // An overlap is told first, because it says more than the mismatch that it causes.
    checker.finish().map_err(fault)?;
    opens?;
    check_stats(summary.progress.stats, reopened.stats())?;
    Ok(count)
}

/// Stats that do not follow from the items were written for another session's. The lower bound is
/// left out, because a later version may find a better one.
fn check_stats(stored: SessionStats, recomputed: SessionStats) -> Result<()> {
    let used_and_fill = |stats| match stats {
        SessionStats::Packing { stats, .. } => (stats.used, format!("{:.9}", stats.fill)),
        SessionStats::Mesh { .. } => (0, String::new()),
    };
    let (stored, recomputed) = (used_and_fill(stored), used_and_fill(recomputed));
    require(stored == recomputed, || {
        let ((used, fill), (real_used, real_fill)) = (&stored, &recomputed);
        format!(
            "its stats say {used} used and a fill of {fill}, but its items give {real_used} and {real_fill}"
        )
    })
}

fn placed(PlacedItem { item, placement, .. }: &PlacedItem, rotate: Rotate) -> Placed<'_> {
    Placed {
        given: &item.size,
        turning: match item.rotate.unwrap_or(rotate) {
            Rotate::None => Turning::None,
            Rotate::Upright => Turning::Upright,
            Rotate::Any => Turning::Any,
        },
        weight: item.weight,
        bin: placement.bin,
        position: &placement.position,
        size: &placement.size,
    }
}
