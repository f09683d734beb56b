//! Deletes a packing's closed bins, and the items that were removed or are in those bins.
//!
//! An item can be removed from a closed bin. If that commit follows the step that deleted the bin, it
//! writes the bin's row again. `pruned.bins_until` hides such a row until a later step deletes it.

use packline_session::EventNumber;

use super::{Expiring, Pruning};
use crate::store::error::Result;
use crate::store::rows::PlacementRow;
use crate::store::sql::Sql;
use crate::store::table::Row;

const BINS: Expiring =
    Expiring { table: "bins", key: "bin", time: "closed_at_ms", condition: "true" };
const ITEMS: Expiring =
    Expiring { table: "items", key: "item", time: "left_at_ms", condition: "true" };
pub(super) const EXPIRING: [Expiring; 2] = [BINS, ITEMS];

impl Pruning<'_> {
    /// Items are deleted after the bins, so that a bin is whole for as long as it can be read.
    pub(super) async fn prune_packing(&mut self) -> Result<()> {
        self.delete_bins().await?;
        if self.step.has_more { Ok(()) } else { self.delete_items().await }
    }

    async fn delete_bins(&mut self) -> Result<()> {
        let rows = self.oldest(&BINS, "bin, closed_event").await?;
        let (bins, events): (Vec<u64>, Vec<u64>) = rows.into_iter().map(<(u64, u64)>::from).unzip();
        let deleted_before = self.totals.bins_until.0;
        self.step.deleted.bins =
            events.iter().filter(|&&event| event > deleted_before).count() as u64;
        self.totals.bins_until = EventNumber(events.iter().copied().fold(deleted_before, u64::max));
        self.delete_unlocked::<1>(&BINS, &bins, BINS.key).await?;
        self.delete_events(&events).await
    }

    async fn delete_items(&mut self) -> Result<()> {
        let items = self.oldest::<1>(&ITEMS, ITEMS.key).await?.into_flattened();
        // An early item's first event is its row of `placements`.
        let sql = Sql::new("SELECT coalesce(early_items, 0) FROM progress");
        let early_items = self.transaction.column(sql.with("WHERE session = ?", self.session));
        let early_items: u64 = early_items.await?.pop().unwrap_or(0);
        let columns = "item, placed_event, coalesce(removed_event, 0)";
        let (mut placements, mut events) = (Vec::new(), Vec::new());
        for [item, placed, removed] in self.delete_unlocked(&ITEMS, &items, columns).await? {
            self.step.deleted.items += 1;
            if item < early_items {
                placements.push(item)
            } else {
                events.push(placed)
            }
            events.extend((removed > 0).then_some(removed));
        }
        if !placements.is_empty() {
            let table = self.transaction.prepare_to_delete(PlacementRow::TABLE).await?;
            self.delete(table, ITEMS.key, &placements).await?;
        }
        self.delete_events(&events).await
    }

    /// Deletes the entries that are still old and that no commit is changing, and returns
    /// their `columns`. To wait for a commit could cause a deadlock.
    async fn delete_unlocked<const N: usize>(
        &mut self,
        kind: &Expiring,
        keys: &[u64],
        columns: &str,
    ) -> Result<Vec<[u64; N]>> {
        if keys.is_empty() {
            return Ok(Vec::new());
        }
        let Expiring { table, key, time, .. } = kind;
        let lock = if self.transaction.is_sqlite() { "" } else { "FOR UPDATE SKIP LOCKED" };
        let head = format!(
            "DELETE FROM {table} WHERE session = $1 AND {key} IN (SELECT {key} FROM {table}"
        );
        let sql =
            self.where_among(&head, key, keys).with(&format!("AND {time} + 0 < ?"), self.cutoff);
        self.select(sql.then(&format!("{lock}) RETURNING {columns}"))).await
    }
}
