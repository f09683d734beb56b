//! The load of all meshes, for the metrics.

use std::sync::Arc;

use packline_api::HostState;
use packline_core::scheduling::Millis;
use packline_session::{HostOutages, SessionSettings};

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
#[derive(Default)]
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
        let sql = Sql::new("SELECT id FROM host_lists JOIN meshes USING (session)")
            .then("JOIN sessions ON incarnation = session WHERE EXISTS (SELECT 1 FROM outages")
            .then("WHERE outages.session = incarnation AND (end_ms IS NULL OR end_ms > now_ms))");
        let mut out = HostsOut::default();
        for id in self.column::<Arc<str>>(sql).await? {
            let Some(summary) = self.session(&id).await? else { continue };
            let SessionSettings::Mesh(mesh) = &summary.settings else { continue };
            let (Some(hosts), now) = (mesh.topology.hosts(), summary.time(wall_time)) else {
                continue;
            };
            let outages = self.outages_after(summary.key, now).await?;
            for of_host in HostOutages::by_row(hosts, &outages, now).values() {
                out.draining += u64::from(of_host.state() == HostState::Draining);
                out.down += u64::from(of_host.state() == HostState::Down);
            }
        }
        Ok(out)
    }
}
