//! Items and bins.

mod bins;
mod cuts;
mod list;
mod remove;

use axum::Json;
use axum::extract::State;
use axum::response::Response;
use packline_api::{BatchResults, HistoryPoint, ItemBatch, ItemRef, ItemRequest, ItemView, Page};
use packline_session::{CopyIds, ListMode, Mode};
use utoipa_axum::routes;

use super::batch::{place_list, read_items, submit_batch};
use super::body::{Body, RawBody, parse};
use super::examples::Example;
use super::pages::JsonText;
use super::params::{DryRun, EntryQuery, IdempotencyKey, NoParams, Path, Query};
use super::single::submit_one;
use super::{Action, AppState, Caller, Result, Routes};

pub fn routes() -> Routes {
    Routes::new()
        .allow(Action::Submit, routes!(place_item))
        .allow(Action::Submit, routes!(place_items))
        .allow(Action::Read, routes!(get_item))
        .allow(Action::Read, routes!(get_history))
        .merge(list::routes())
        .merge(remove::routes())
        .merge(bins::routes())
        .merge(cuts::routes())
}

/// Place an item
///
/// The placement is on disk when the answer leaves, and the item never moves.
#[utoipa::path(post, path = "/v1/sessions/{id}/items", tag = "Items", request_body = ItemRequest,
    params(EntryQuery, ("Idempotency-Key" = Option<String>, Header, description = "Serves as a missing `id`")),
    responses(
        (status = 201, body = ItemView, description = "Placed"),
        (status = 200, body = ItemView, description = "A retry's first answer, or a dry run"),
    ),
)]
async fn place_item(
    State(app): AppState,
    caller: Caller,
    Path(id): Path<String>,
    Query(query): Query<EntryQuery>,
    key: IdempotencyKey,
    Body(item, _permit): Body<ItemRequest>,
) -> Result<Response> {
    submit_one(&app, &caller, &id, item, key, query).await
}

impl Example for ItemBatch<'_> {
    const JSON: &'static str = r#"{"items": [{"size": [3, 2]}]}"#;
}

/// Place many items
///
/// Without `reorder`, the items are placed in order, each exactly as if it were sent alone. In a dry
/// run, each item allows for the items before it.
///
/// Such a batch is no transaction. The session's other requests are served after every 50 ms of it,
/// and if the server cannot go on at such a point, each remaining entry gets a 503.
#[utoipa::path(post, path = "/v1/sessions/{id}/items/batch", tag = "Items", request_body = ItemBatch,
    params(DryRun, ("Idempotency-Key" = Option<String>, Header, description = "`KEY/POSITION` serves as a missing `id`")),
    responses((status = 200, body = BatchResults, description = "Each item's answer")))]
async fn place_items(
    State(app): AppState,
    caller: Caller,
    Path(id): Path<String>,
    Query(query): Query<DryRun>,
    key: IdempotencyKey,
    mut body: RawBody,
) -> Result<JsonText> {
    let holder = body.holder;
    let parsing = body.read(&app, |json, permit| {
        let ItemBatch { items, reorder } = parse(json)?;
        let batch = read_items(&app, holder, &items, (key, CopyIds::Numbered), permit)?;
        Ok((batch, reorder == Some(true)))
    });
    let (batch, reorder) = parsing.await?;
    let mode = match query.mode() {
        Mode::DryRun => ListMode::DryRun { reorder },
        Mode::Apply if reorder => ListMode::Reorder,
        Mode::Apply => return submit_batch(&app, &caller, &id, batch).await,
    };
    place_list(&app, &caller, &id, batch, mode).await
}

/// Get an item
#[utoipa::path(get, path = "/v1/sessions/{id}/items/{index}", tag = "Items",
    responses((status = 200, body = ItemView, description = "The item")))]
async fn get_item(
    State(app): AppState,
    caller: Caller,
    Path((id, index)): Path<(String, u64)>,
    _: Query<NoParams>,
) -> Result<Json<ItemView>> {
    let mut intent = caller.read_intent();
    intent.add_item(ItemRef::Index(index));
    Ok(Json(app.engine.run(&id, intent, move |session| session.packing()?.item(index)).await?))
}

/// Get `used` and the lower bound over time
#[utoipa::path(get, path = "/v1/sessions/{id}/history", tag = "Items",
    responses((status = 200, body = Page<HistoryPoint>, description = "At most 256 points")))]
async fn get_history(
    State(app): AppState,
    caller: Caller,
    Path(id): Path<String>,
    _: Query<NoParams>,
) -> Result<Json<Page<HistoryPoint>>> {
    let points =
        app.engine.run(&id, caller.read_intent(), |session| Ok(session.packing()?.history()));
    Ok(Json(Page::whole(points.await?)))
}
