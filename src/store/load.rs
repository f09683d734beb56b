//! The load of all meshes, for the metrics.

use packline_core::scheduling::Millis;

use super::error::{Error, Result};
use super::executor::Executor;
use super::sql::Sql;
use super::table::{Row, row};

// Sums over all meshes. Each mesh counts as it was at its last event.
row!(MeshLoad in "meshes", key 0, upsert false {
    waiting: u64,
    held: u64,
    running: u64,
    busy_processors: u64,
    processors: u64,
    hosts: u64,
});

/// How many hosts of all meshes are not up.
pub struct HostsOut {
    pub draining: u64,
    pub down: u64,
}

impl Executor<'_> {
    pub async fn mesh_load(&mut self) -> Result<MeshLoad> {
        let size = "coalesce(processors, side_x * coalesce(side_y, 1) * coalesce(side_z, 1))";
        let sums: [_; MeshLoad::TABLE.columns.len()] =
            ["waiting", "held", "running", "busy_processors", size, "host_count"]
                .map(|column| format!("CAST(coalesce(sum({column}), 0) AS BIGINT)"));
        let sql = Sql::new(format!("SELECT {}", sums.join(", ")))
            .then("FROM meshes JOIN sessions ON incarnation = meshes.session")
            .then("LEFT JOIN host_lists ON incarnation = host_lists.session");
        self.rows(sql).await?.pop().ok_or_else(|| Error::bad_value("meshes"))
    }

    /// `wall_time` decides which outages are active in the meshes that follow the wall clock.
    pub async fn hosts_out(&mut self, wall_time: Millis) -> Result<HostsOut> {
        let sql = Sql::new("WITH clocks AS (SELECT session, CASE WHEN clock = 'wall'")
            .with("AND now_ms < ? THEN ? ELSE now_ms END AS now_ms", wall_time)
            .then("FROM host_lists JOIN meshes USING (session) JOIN sessions ON incarnation = session)")
            .then("SELECT count(*) FILTER (WHERE stops = 0), count(*) FILTER (WHERE stops > 0) FROM (")
            .then("SELECT count(*) FILTER (WHERE mode <> 'drain') AS stops")
            .then("FROM clocks JOIN outages USING (session) WHERE host IS NOT NULL AND NOT removed")
            .then("AND start_ms <= now_ms AND (end_ms IS NULL OR end_ms > now_ms)")
            .then("GROUP BY session, host) AS hosts");
        let (draining, down) = self.pair(sql).await?.unwrap_or_default();
        Ok(HostsOut { draining, down })
    }
}
