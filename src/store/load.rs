//! The load of all meshes, for the metrics.

use std::collections::HashMap;
use std::sync::Arc;

use packline_api::HostState;
use packline_core::scheduling::{Millis, Shares};
use packline_session::{HostOutages, SessionKey, SessionSettings};

use super::error::{Error, Result};
use super::executor::Executor;
use super::rows::{ShareListRow, owner_of};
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

// The live jobs of one owner in one mesh. `owner` is empty for the jobs that have none.
row!(OwnerLoad in "jobs", key 0, upsert false {
    session: SessionKey,
    session_id: Arc<str>,
    owner: Arc<str>,
    processors: u64,
    borrowed: u64,
    waiting: u64,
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

    /// Returns the load of each owner that has live jobs, with those that hold most first.
    pub async fn owner_loads(&mut self) -> Result<Vec<OwnerLoad>> {
        // SQLite would rather scan a mesh's whole history.
        let index = if self.is_sqlite() { "INDEXED BY jobs_by_state" } else { "" };
        let sum = |condition: &str, value: &str| {
            format!("CAST(sum(CASE WHEN {condition} THEN {value} ELSE 0 END) AS BIGINT)")
        };
        let sql = Sql::new(format!(
            "SELECT meshes.session, sessions.id, coalesce(owner, ''), {}, {}, {}",
            sum("state = 'running' AND end_ms > now_ms", "processors"),
            sum("borrowed_since_ms IS NOT NULL", "processors"),
            sum("state <> 'running'", "1"),
        ))
        .then(&format!("FROM meshes CROSS JOIN sessions CROSS JOIN jobs {index}"))
        .then("WHERE waiting + held + running > 0 AND incarnation = meshes.session")
        .then("AND jobs.session = meshes.session AND state IN ('waiting', 'held', 'running')")
        .then("GROUP BY 1, 2, 3 ORDER BY 4 DESC, 6 DESC, 1, 3");
        self.rows(sql).await
    }

    /// Returns the share of each of these owners.
    pub async fn shares_of(&mut self, loads: &[OwnerLoad]) -> Result<Vec<Option<u32>>> {
        let select = Sql::new("SELECT session, shares FROM share_lists WHERE session IN (NULL");
        let sql = loads.iter().fold(select, |sql, load| sql.with(", ?", load.session)).then(")");
        let mut lists: HashMap<SessionKey, Shares> = HashMap::new();
        for row in self.rows::<ShareListRow>(sql).await? {
            lists.insert(row.session, row.into_shares()?);
        }
        let share_of =
            |load: &OwnerLoad| lists.get(&load.session)?.of(&owner_of(load.owner.clone()));
        Ok(loads.iter().map(share_of).collect())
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
