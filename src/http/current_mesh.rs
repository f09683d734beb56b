//! The facts about a mesh that a route needs before it reads the mesh's history from the store.

use packline_core::scheduling::Millis;
use packline_session::{MeshSettings, SessionKey};

use super::{App, Caller, Result};

/// A mesh whose clock has just been advanced, with all the resulting changes stored.
pub struct CurrentMesh {
    pub key: SessionKey,
    pub settings: MeshSettings,
    pub began: Millis,
    pub now: Millis,
}

impl CurrentMesh {
    pub async fn find(app: &App, caller: &Caller, id: &str) -> Result<Self> {
        let found = app.engine.run(id, caller.read_intent(), |session| {
            let summary = session.summary();
            let mesh = session.mesh()?;
            let settings = mesh.settings().clone();
            let began = settings.initial_time(summary.created_at);
            Ok(Self { key: summary.key, settings, began, now: mesh.now() })
        });
        Ok(found.await?)
    }
}
