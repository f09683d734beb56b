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

use super::body::{Body, NoInput};
use super::pages::{JsonText, PageSize};
use super::params::{NoParams, Path, Query};
use super::{Action, App, AppState, Code, Problem, Result, Routes};
use crate::engine::system_clock;
use crate::fairness::Holder;
use crate::store::TokenCreation;
use crate::token::{MAX_TOKENS, Token, random_hex};

pub fn routes() -> Routes {
    Routes::new()
        .allow(Action::ManageTokens, routes!(create_token, list_tokens))
        .allow(Action::ManageTokens, routes!(delete_token))
}

/// Named tokens need a write token in the settings. Without one everyone is an admin, and a role
/// would restrict nothing.
fn check_enabled(app: &App) -> Result<()> {
    if app.access.write_tokens.is_empty() {
        let detail = "this server has no write token: set PACKLINE_WRITE_TOKENS and restart it";
        return Err(Problem::new(Code::NoWriteToken, detail));
    }
    Ok(())
}

/// Create a token
///
/// The token works at once, on every replica. Only its hash is stored.
///
/// There can be 10,000 tokens. A name that is in use is 409 `token-exists`, and a server without
/// `write_tokens` answers 409 `no-write-token`.
#[utoipa::path(post, path = "/v1/tokens", tag = "Tokens", request_body = TokenRequest, responses(
    (status = 201, body = NewToken, description = "Created", headers(("Location" = String))),
    (status = 200, body = NewToken, description = "A retry, with the same `retry_key`"),
))]
async fn create_token(
    State(app): AppState,
    _: Query<NoParams>,
    Body(request, _permit): Body<TokenRequest>,
) -> Result<impl IntoResponse> {
    check_enabled(&app)?;
    let new_random_hex = || {
        random_hex()
            .map_err(|error| Problem::internal(format!("there are no random numbers: {error}")))
    };
    let key = request.retry_key.clone().map_or_else(new_random_hex, Ok)?;
    let requested = Token::new(&request, &new_random_hex()?, &key, system_clock()())?;
    let (status, token) = match app.engine.store().create_token(&requested).await? {
        TokenCreation::Created => (StatusCode::CREATED, requested.clone()),
        TokenCreation::NameTaken(earlier) => (StatusCode::OK, earlier),
        TokenCreation::TooMany => {
            let detail = format!("there are {MAX_TOKENS} tokens already: delete some");
            return Err(Cause::LimitReached.with_detail(detail).into());
        }
    };
    let name = &token.name;
    let Some(secret) = token.secret(&key).filter(|_| token.has_same_rights_as(&requested)) else {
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
/// Tokens come in the order of their names. The tokens in the server's settings are not listed.
#[utoipa::path(get, path = "/v1/tokens", tag = "Tokens", params(TokenQuery),
    responses((status = 200, body = Page<TokenView>, description = "A page of tokens")))]
async fn list_tokens(
    State(app): AppState,
    holder: Holder,
    Query(query): Query<TokenQuery>,
) -> Result<JsonText> {
    check_enabled(&app)?;
    let size = PageSize::of(query.limit)?;
    let page = app.engine.read_stored(holder, async |mut store| {
        let tokens = store.tokens(query.after, size.read_limit()).await?;
        size.stored_page(tokens, |token| (token.name.clone(), token.view()))
    });
    page.await
}

/// Delete a token
///
/// Within 2 s the token stops working on every replica, and its streams and long polls end. Its
/// jobs stay.
///
/// A write whose body had arrived by then is still carried out.
#[utoipa::path(delete, path = "/v1/tokens/{name}", tag = "Tokens",
    responses((status = 204, description = "The token is deleted")))]
async fn delete_token(
    State(app): AppState,
    Path(name): Path<String>,
    _: NoInput,
) -> Result<StatusCode> {
    check_enabled(&app)?;
    let deleted = app.engine.store().delete_token(&name).await?;
    let no_such_token =
        || Cause::NotFound.with_detail(format!("there is no token {name:?}: check the name"));
    app.tokens.revoke(&deleted.ok_or_else(no_such_token)?);
    Ok(StatusCode::NO_CONTENT)
}
