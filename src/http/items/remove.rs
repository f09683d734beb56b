//! Removes items.

use axum::extract::State;
use axum::http::StatusCode;
use packline_api::{BatchResult, BatchResults, ItemRef, ItemRemovals};
use packline_session::{NamedItem, Session};
use utoipa_axum::routes;

use crate::engine::{Cost, Intent};
use crate::http::batch::{BatchEntry, read_entries, submit_batch};
use crate::http::body::{NoInput, RawBody, parse};
use crate::http::examples::Example;
use crate::http::pages::JsonText;
use crate::http::params::{NoParams, Path, Query};
use crate::http::{Action, AppState, Caller, Problem, Result, Routes};

pub fn routes() -> Routes {
    Routes::new()
        .allow(Action::Submit, routes!(remove_item))
        .allow(Action::Submit, routes!(remove_items))
}

struct Removal(ItemRef);

impl BatchEntry for Removal {
    const FIELD: &str = "items";
    /// A removal's result is short. This much stands for the rows that it reads and writes, which
    /// keeps a slice's commit short.
    const BYTES: usize = 256;

    fn declare(&self, intent: &mut Intent) {
        intent.items.push(NamedItem { item: self.0.clone(), is_to_be_removed: true });
        intent.needs_dynamic_packer = true;
        // A removal may read a whole closed bin, however small the session is.
        intent.cost = Cost::Short;
    }

    fn apply(&self, session: &mut Session) -> Option<BatchResult> {
        if session.as_packing().is_some_and(|packing| packing.is_removal_postponed(&self.0)) {
            return None;
        }
        let status = StatusCode::NO_CONTENT.as_u16();
        Some(match session.packing_mut().and_then(|packing| packing.remove(&self.0)) {
            Ok(()) => BatchResult { status, ..BatchResult::default() },
            Err(refusal) => Problem::from(refusal).into(),
        })
    }
}

/// Remove an item
///
/// Its room and its `id` are free again, and its index is never used again. This needs the algorithm
/// `adaptive`. Under `support`, the items above it must be removed first.
#[utoipa::path(delete, path = "/v1/sessions/{id}/items/{index}", tag = "Items",
    responses((status = 204, description = "The item is removed, by this request or an earlier one")))]
async fn remove_item(
    State(app): AppState,
    caller: Caller,
    Path((id, index)): Path<(String, u64)>,
    _: NoInput,
) -> Result<StatusCode> {
    let (removal, mut intent) = (Removal(ItemRef::Index(index)), caller.write_intent());
    removal.declare(&mut intent);
    app.engine.run(&id, intent, move |session| session.packing_mut()?.remove(&removal.0)).await?;
    Ok(StatusCode::NO_CONTENT)
}

impl Example for ItemRemovals<'_> {
    const JSON: &'static str = r#"{"items": [0, "logo"]}"#;
}

/// Remove many items
///
/// The items are removed in order, each exactly as if it were sent alone. An id stands for the
/// newest item that was sent with it.
#[utoipa::path(post, path = "/v1/sessions/{id}/items/remove", tag = "Items", request_body = ItemRemovals,
    responses((status = 200, body = BatchResults, description = "Each item's answer")))]
async fn remove_items(
    State(app): AppState,
    caller: Caller,
    Path(id): Path<String>,
    _: Query<NoParams>,
    mut body: RawBody,
) -> Result<JsonText> {
    let holder = body.holder;
    let parsing = body.read(&app, |json, permit| {
        let ItemRemovals { items } = parse(json)?;
        read_entries(&app, holder, (&items, 0), permit, |position, json| {
            serde_json::from_str(json.get()).map(Removal).map_err(|_| {
                let advice = "give an item's id as text, or its index as a whole number";
                Problem::invalid_field(
                    &format!("items[{position}]"),
                    format!("is {json}: {advice}"),
                )
            })
        })
    });
    submit_batch(&app, &caller, &id, parsing.await?).await
}
