//! Items and bins.

use axum::Json;
use axum::extract::State;
use axum::response::Response;
use packline_api::{
    BatchResults, BinView, CutView, HistoryPoint, ItemBatch, ItemOrder, ItemQuery, ItemRequest,
    ItemView, Page,
};
use packline_core::packing::MAX_CUT_ITEMS;
use packline_session::{ItemFilter, MAX_ITEMS_SEARCHED};
use utoipa_axum::routes;

use super::batch::{read_batch, reorder_batch, submit_batch};
use super::body::{Body, RawBody, parse};
use super::examples::Example;
use super::pages::{JsonText, PageSize};
use super::params::{EntryQuery, IdempotencyKey, NoParams, Paging, Path, Query, first_index};
use super::single::submit_one;
use super::{Action, AppState, Caller, Result, Routes};

pub fn routes() -> Routes {
    Routes::new()
        .allow(Action::Submit, routes!(place_item))
        .allow(Action::Read, routes!(list_items))
        .allow(Action::Submit, routes!(place_items))
        .allow(Action::Read, routes!(get_item))
        .allow(Action::Read, routes!(list_bins))
        .allow(Action::Read, routes!(get_bin))
        .allow(Action::Read, routes!(list_cuts))
        .allow(Action::Read, routes!(get_history))
}

/// Place an item
///
/// The placement is on disk when the answer leaves, and never changes.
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
/// Without `reorder`, the items are placed in order, each exactly as if it were sent alone.
#[utoipa::path(post, path = "/v1/sessions/{id}/items/batch", tag = "Items", request_body = ItemBatch,
    params(("Idempotency-Key" = Option<String>, Header, description = "`KEY/POSITION` serves as a missing `id`")),
    responses((status = 200, body = BatchResults, description = "Each item's answer")))]
async fn place_items(
    State(app): AppState,
    caller: Caller,
    Path(id): Path<String>,
    _: Query<NoParams>,
    key: IdempotencyKey,
    mut body: RawBody,
) -> Result<JsonText> {
    let sender = (&caller, body.holder);
    let parsing = body.read(&app, |json, permit| {
        let ItemBatch { items, reorder } = parse(json)?;
        Ok((read_batch::<ItemRequest>(&app, sender, &items, key, permit)?, reorder))
    });
    match parsing.await? {
        (batch, Some(true)) => reorder_batch(&app, &caller, &id, batch).await,
        (batch, _) => submit_batch(&app, &caller, &id, batch).await,
    }
}

/// List items
#[utoipa::path(get, path = "/v1/sessions/{id}/items", tag = "Items", params(ItemQuery),
    responses((status = 200, body = Page<ItemView>, description = "A page of items")))]
async fn list_items(
    State(app): AppState,
    caller: Caller,
    Path(id): Path<String>,
    Query(query): Query<ItemQuery>,
) -> Result<JsonText> {
    let size = PageSize::of(query.limit)?;
    let max_items_read = if query.search.is_some() { MAX_ITEMS_SEARCHED } else { size.0 };
    let page =
        app.engine.run(&id, caller.read_intent().with_entries(max_items_read), move |session| {
            let filter = ItemFilter {
                bin: query.bin,
                id: query.item_id.as_deref(),
                search: query.search.as_deref(),
                newest_first: query.sort == Some(ItemOrder::Newest),
                after: query.after,
            };
            let packing = session.packing()?;
            // One extra item shows whether another page follows.
            let found = packing.find_items(filter, size.0 + 1);
            let items = found.indexes.iter().map(|&index| (index, packing.view(index)));
            Ok(size.searched_page(items, found.stopped_at))
        });
    page.await?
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
    Ok(Json(
        app.engine
            .run(&id, caller.read_intent(), move |session| session.packing()?.item(index))
            .await?,
    ))
}

/// List bins
#[utoipa::path(get, path = "/v1/sessions/{id}/bins", tag = "Items", params(Paging),
    responses((status = 200, body = Page<BinView>, description = "A page of bins")))]
async fn list_bins(
    State(app): AppState,
    caller: Caller,
    Path(id): Path<String>,
    Query(paging): Query<Paging>,
) -> Result<JsonText> {
    let (first, size) = (first_index(paging.after), PageSize::of(paging.limit)?);
    let page = app.engine.run(&id, caller.read_intent().with_entries(size.0), move |session| {
        Ok(size.page(session.packing()?.bins(first).map(|bin| (bin.bin, bin))))
    });
    page.await?
}

/// Get a bin
#[utoipa::path(get, path = "/v1/sessions/{id}/bins/{n}", tag = "Items",
    responses((status = 200, body = BinView, description = "The bin")))]
async fn get_bin(
    State(app): AppState,
    caller: Caller,
    Path((id, n)): Path<(String, u64)>,
    _: Query<NoParams>,
) -> Result<Json<BinView>> {
    Ok(Json(
        app.engine.run(&id, caller.read_intent(), move |session| session.packing()?.bin(n)).await?,
    ))
}

/// List a bin's cuts
///
/// This needs a session with `guillotine`. The cuts free every item and trim it to size. They are
/// for the bin as it is now, and another item may change all of them.
#[utoipa::path(get, path = "/v1/sessions/{id}/bins/{n}/cuts", tag = "Items",
    responses((status = 200, body = Page<CutView>, description = "All cuts, in an order that a saw can follow")))]
async fn list_cuts(
    State(app): AppState,
    caller: Caller,
    Path((id, n)): Path<(String, u64)>,
    _: Query<NoParams>,
) -> Result<JsonText> {
    let cuts =
        app.engine.run(&id, caller.read_intent().with_entries(MAX_CUT_ITEMS), move |session| {
            Ok(JsonText::of(&Page::whole(session.packing()?.cuts(n)?)))
        });
    cuts.await?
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
