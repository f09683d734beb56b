//! What each owner has used of a mesh.

use axum::extract::State;
use packline_api::exact::Decimal;
use packline_api::{Page, Time, UsageView};
use packline_core::scheduling::{Millis, Owner, Shares};
use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::routes;

use super::current_mesh::CurrentMesh;
use super::pages::{JsonText, MAX_LIMIT, PageSize};
use super::params::{Path, Query, time};
use super::{Action, AppState, Caller, Problem, Result, Routes};
use crate::fairness::Holder;
use crate::store::Usage;

pub fn routes() -> Routes {
    Routes::new().allow(Action::Read, routes!(list_usage))
}

/// A [`packline_api::UsageQuery`] with its times as text, so that an error can quote them.
#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct UsageQuery {
    /// The start of the span of time. The default is when the session began.
    #[param(value_type = Option<Time>)]
    from: Option<String>,
    /// The end of the span of time. Now unless set.
    #[param(value_type = Option<Time>)]
    to: Option<String>,
    /// 10,000 unless set.
    #[param(minimum = 1, maximum = 10000)]
    limit: Option<usize>,
    /// The `next` of the page before.
    after: Option<String>,
}

/// List what each owner has used
///
/// Jobs that still run count up to now. Jobs that were deleted as old history still count, for every
/// full hour that the span touches.
#[utoipa::path(get, path = "/v1/sessions/{id}/usage", tag = "Jobs", params(UsageQuery),
    responses((status = 200, body = Page<UsageView>, description = "The owners, in order of name")))]
async fn list_usage(
    State(app): AppState,
    caller: Caller,
    holder: Holder,
    Path(id): Path<String>,
    Query(query): Query<UsageQuery>,
) -> Result<JsonText> {
    let size = PageSize::of(query.limit.or(Some(MAX_LIMIT)))?;
    let mesh = CurrentMesh::find(&app, &caller, &id).await?;
    let from = time("from", query.from.as_deref(), mesh.now)?.unwrap_or(0);
    let to = time("to", query.to.as_deref(), mesh.now)?.unwrap_or(Millis::MAX);
    if to < from {
        return Err(Problem::invalid_field("to", "is before from: give a later time"));
    }
    let page = app.engine.read_stored(holder, async |mut store| {
        let owners = store.usage(mesh.key, from..to, mesh.now).await?.into_iter();
        // The prefix keeps the cursor of the jobs without an owner from being empty.
        let entries = owners.map(|(owner, usage)| {
            let cursor = format!("~{}", owner.as_deref().unwrap_or_default());
            (cursor, usage_view(owner, &usage, &mesh.settings.scheduling.shares))
        });
        size.page(entries.filter(|(cursor, _)| Some(cursor) > query.after.as_ref()))
    });
    page.await
}

fn usage_view(owner: Owner, usage: &Usage, shares: &Shares) -> UsageView {
    let seconds = |millis: f64| Decimal::new(millis.round() as u128, -3);
    UsageView {
        share: shares.of(&owner),
        owner,
        jobs: usage.jobs,
        processor_seconds: seconds(usage.held),
        borrowed_seconds: seconds(usage.borrowed),
        lost_seconds: seconds(usage.lost),
        mean_wait: seconds(usage.waited / usage.jobs.max(1) as f64),
        _non_exhaustive: (),
    }
}
