//! Takes the most common request, one item with no query, past the router and its extractors.
//!
//! Those cost the server 7 to 10% more processor time. The answer is the one that
//! `items::place_item` gives.

use axum::extract::Request;
use axum::http::request::Parts;
use axum::http::{Method, header};
use axum::response::{IntoResponse, Response};
use futures_util::FutureExt;
use futures_util::future::BoxFuture;
use packline_api::ItemRequest;
use packline_session::check_session_id;

use super::around::{self, Handler};
use super::batch::enter_one;
use super::body::{RawBody, check_media_type, parse};
use super::metrics::Route;
use super::params::{EntryQuery, IdempotencyKey};
use super::{Action, App, Caller};
use crate::fairness::Holder;

const ROUTE: &str = "/v1/sessions/{id}/items";

/// A request from a web page needs the router's layer for other origins, and an id with a `%` its
/// decoding. That layer's `Vary` is not missed, since no cache keeps the answer to a POST.
pub fn takes(request: &Request) -> bool {
    request.method() == Method::POST
        && request.uri().query().is_none()
        && !request.headers().contains_key(header::ORIGIN)
        && session_in(request.uri().path()).is_some_and(|id| check_session_id(id).is_ok())
}

/// The future is boxed, or its kilobytes would be copied at each step on its way into hyper.
pub fn answer(app: &App, request: Request) -> BoxFuture<'_, Response> {
    let route = Route::new(request.method(), ROUTE.into());
    Box::pin(around::answer(app, route, Some(Action::Submit), request, PlaceItem(app)))
}

fn session_in(path: &str) -> Option<&str> {
    path.strip_prefix("/v1/sessions/")?.strip_suffix("/items")
}

struct PlaceItem<'a>(&'a App);

impl Handler for PlaceItem<'_> {
    async fn session(&self, request: &mut Request) -> Option<String> {
        session_in(request.uri().path()).map(str::to_owned)
    }

    fn handle(
        self,
        caller: Option<Caller>,
        holder: Holder,
        request: Request,
    ) -> impl Future<Output = Response> {
        // The head is dropped before the wait, so that hyper can use its read buffer again.
        let (app, (Parts { uri, headers, .. }, body)) = (self.0, request.into_parts());
        let id = session_in(uri.path()).unwrap_or_default().to_owned();
        let key =
            IdempotencyKey::of(&headers).and_then(|key| check_media_type(&headers).map(|()| key));
        let place = async move {
            let (caller, key) = (caller.ok_or_else(Caller::missing)?, key?);
            let mut body = RawBody::receive(body, &caller, holder, app).await?;
            let item = body.read(app, |json, _| parse(json)).await?;
            enter_one::<ItemRequest>(app, &caller, &id, item, key, EntryQuery::default()).await
        };
        place.map(IntoResponse::into_response)
    }
}
