//! Packs a whole list in one call, and stores nothing.

use axum::extract::State;
use packline_api::{
    ItemRequest, PackFields, PackRequest, PackSettingsJson, PackingView, SessionRequest,
};
use packline_core::packing::Sides;
use packline_session::{Accepted, CopyIds, PackingSettings};
use serde_json::value::RawValue;
use utoipa_axum::routes;

use super::batch::{Batch, read_items};
use super::body::{RawBody, parse};
use super::examples::Example;
use super::pages::JsonText;
use super::params::{IdempotencyKey, NoParams, Query};
use super::{Action, App, AppState, Caller, Result, Routes};

const EXAMPLE: &str = r#"{"container": [10, 10], "items": [{"size": [3, 2], "quantity": 4}]}"#;

pub fn routes() -> Routes {
    Routes::new().allow(Action::Submit, routes!(pack))
}

impl Example for PackFields<&RawValue> {
    const JSON: &'static str = EXAMPLE;
}

impl Example for PackSettingsJson {
    const JSON: &'static str = EXAMPLE;
}

/// A request whose settings are checked, and whose quantities are expanded.
struct List {
    settings: PackingSettings,
    items: Batch<ItemRequest>,
    reorder: bool,
    min_offcut: Option<Sides>,
}

/// Pack a list
///
/// Nothing is stored, so the request is safe to repeat, and its work stops if the client disconnects.
/// A refused item does not stop the others.
#[utoipa::path(post, path = "/v1/pack", tag = "Items", request_body = PackRequest,
    responses((status = 200, body = PackingView, description = "Each item's answer, and the bins")))]
async fn pack(
    State(app): AppState,
    caller: Caller,
    _: Query<NoParams>,
    body: RawBody,
) -> Result<JsonText> {
    let mut list = List::read(&app, body).await?;
    let bytes = list.items.take_bytes();
    let answer = app.engine.pack_list(caller.id(), list.items.len(), move |must_stop| {
        let _bytes = &bytes;
        list.answer(must_stop).transpose()
    });
    answer.await?
}

impl List {
    async fn read(app: &App, mut body: RawBody) -> Result<Self> {
        let holder = body.holder;
        let parsing = body.read(app, |json, permit| {
            let PackFields::<&RawValue> { items, reorder, min_offcut } = parse(json)?;
            let PackSettingsJson(settings) = parse(json)?;
            let settings: SessionRequest = parse(settings.as_bytes())?;
            let settings = PackingSettings::of_whole_list(&settings)?;
            let min_offcut = min_offcut.map(|min| settings.min_offcut("min_offcut", Some(&min)));
            let min_offcut = min_offcut.transpose()?;
            let ids = (IdempotencyKey(None), CopyIds::Repeated);
            let items = read_items(app, holder, &items, ids, permit)?;
            Ok(Self { settings, items, reorder: reorder.unwrap_or(true), min_offcut })
        });
        parsing.await
    }

    /// Packs the list. Returns `None` if `must_stop` becomes true first.
    fn answer(&self, must_stop: &dyn Fn() -> bool) -> Result<Option<JsonText>> {
        let packed = self.settings.pack_list(&self.items.valid_items(), self.reorder, must_stop)?;
        let Some(packed) = packed else { return Ok(None) };
        let bins = packed.bins(self.min_offcut).map(|bin| (!must_stop()).then_some(bin));
        let Some(bins) = bins.collect() else { return Ok(None) };
        let (stats, guarantee) = (packed.stats(), packed.guarantee());
        let as_new = |value| Accepted { value, is_new: true };
        let answers = packed.results.into_iter().map(|result| result.map(as_new));
        let results = self.items.results(answers).collect();
        JsonText::of(&PackingView { results, bins, stats, guarantee, _non_exhaustive: () })
            .map(Some)
    }
}
