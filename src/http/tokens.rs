//! Named tokens.

use std::sync::Arc;

use axum::Json;
use axum::extract::State;
use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use packline_api::{NewToken, Page, TokenRequest, TokenView};
use packline_session::Cause;
use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::routes;

use super::body::{Bare, Body};
use super::pages::{JsonText, PageSize};
use super::params::{NoParams, Path, Query};
use super::{Action, App, Code, Problem, Result, Routes, Shared};
use crate::engine::system_clock;
use crate::fairness::Holder;
use crate::store::TokenCreation;
use crate::token::{MAX_TOKENS, Token, random_hex};

pub fn routes() -> Routes {
    Routes::new()
        .allow(Action::ManageTokens, routes!(create_token, list_tokens))
        .allow(Action::ManageTokens, routes!(delete_token))
}

/// On a server without tokens everyone is an admin, so a role would only seem to restrict.
fn check_enabled(app: &App) -> Result<()> {
    if app.access.write_tokens.is_empty() {
        let detail = "this server has no write token: set PACKLINE_WRITE_TOKENS and restart it";
        return Err(Problem::new(Code::NoWriteToken, detail));
    }
    Ok(())
}

/// Create a token
///
/// It works at once, on every replica. Only its hash is stored.
#[utoipa::path(post, path = "/v1/tokens", tag = "Tokens", request_body = TokenRequest, responses(
    (status = 201, body = NewToken, description = "Created", headers(("Location" = String))),
    (status = 200, body = NewToken, description = "A retry, with the same `retry_key`"),
))]
async fn create_token(
    State(app): Shared,
    _: Query<NoParams>,
    Body(request, _permit): Body<TokenRequest>,
) -> Result<impl IntoResponse> {
    check_enabled(&app)?;
    let random = || {
        random_hex()
            .map_err(|error| Problem::internal(format!("there are no random numbers: {error}")))
    };
    let key = request.retry_key.clone().map_or_else(random, Ok)?;
    let asked = Token::new(&request, &random()?, &key, system_clock()())?;
    let (status, token) = match app.engine.store().create_token(&asked).await? {
        TokenCreation::Created => (StatusCode::CREATED, asked.clone()),
        TokenCreation::NameTaken(earlier) => (StatusCode::OK, earlier),
        TokenCreation::TooMany => {
            let detail = format!("there are {MAX_TOKENS} tokens already: delete some");
            return Err(Cause::LimitReached.with_detail(detail).into());
        }
    };
    let name = &token.name;
    let Some(secret) = token.secret(&key).filter(|_| token.has_the_rights_of(&asked)) else {
        let detail = format!("there is a token {name:?}: delete it first, or give another name");
        return Err(Problem::new(Code::TokenExists, detail));
    };
    let headers = [
        (header::LOCATION, format!("/v1/tokens/{name}")),
        (header::CACHE_CONTROL, "no-store".into()),
    ];
    Ok((
        status,
        headers,
        Json(NewToken { token: secret.reveal(), view: token.view(), _non_exhaustive: () }),
    ))
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct TokenQuery {
    /// 100 unless set.
    #[param(minimum = 1, maximum = 10000)]
    limit: Option<usize>,
    /// The `next` of the page before.
    after: Option<Arc<str>>,
}

/// List tokens
///
/// They come in the order of their names. Those in the server's settings are not among them.
#[utoipa::path(get, path = "/v1/tokens", tag = "Tokens", params(TokenQuery),
    responses((status = 200, body = Page<TokenView>, description = "A page of tokens")))]
async fn list_tokens(
    State(app): Shared,
    holder: Holder,
    Query(query): Query<TokenQuery>,
) -> Result<JsonText> {
    check_enabled(&app)?;
    let size = PageSize::of(query.limit)?;
    let page = app.engine.read_stored(holder, async |mut stored| {
        let tokens = stored.tokens(query.after, size.extent()).await?;
        size.stored_page(tokens, |token| (token.name.clone(), token.view()))
    });
    page.await
}

/// Delete a token
///
/// Within 2 s it works on no replica, and its streams and long polls end. Its jobs stay.
#[utoipa::path(delete, path = "/v1/tokens/{name}", tag = "Tokens",
    responses((status = 204, description = "It is gone")))]
async fn delete_token(State(app): Shared, Path(name): Path<String>, _: Bare) -> Result<StatusCode> {
    check_enabled(&app)?;
    let deleted = app.engine.store().delete_token(&name).await?;
    let missing =
        || Cause::NotFound.with_detail(format!("there is no token {name:?}: check the name"));
    app.tokens.revoke(&deleted.ok_or_else(missing)?);
    Ok(StatusCode::NO_CONTENT)
}
