//! What all operations share: their path parameters, their problems and their token.

use axum::http::Method;
use serde_json::json;
use utoipa::openapi::path::{Operation, ParameterBuilder, ParameterIn, PathItem};
use utoipa::openapi::security::SecurityRequirement;
use utoipa::openapi::{Content, Paths, Ref, Required, ResponseBuilder};
use utoipa::{PartialSchema, ToSchema};

use crate::http::Code;
use crate::http::access::needs_token;
use crate::http::problem::{MEDIA_TYPE, Problem};

pub fn complete(paths: &mut Paths) {
    for (path, item) in &mut paths.paths {
        for (method, operation) in operations(item) {
            add_path_parameters(path, operation);
            add_problems(path, operation, !method.is_safe());
        }
    }
}

pub fn operations(item: &mut PathItem) -> impl Iterator<Item = (Method, &mut Operation)> {
    let all = [
        (Method::GET, &mut item.get),
        (Method::HEAD, &mut item.head),
        (Method::OPTIONS, &mut item.options),
        (Method::TRACE, &mut item.trace),
        (Method::POST, &mut item.post),
        (Method::PUT, &mut item.put),
        (Method::PATCH, &mut item.patch),
        (Method::DELETE, &mut item.delete),
    ];
    all.into_iter().filter_map(|(method, operation)| Some((method, operation.as_mut()?)))
}

fn add_path_parameters(path: &str, operation: &mut Operation) {
    let names = path.split('/').filter_map(|part| part.strip_prefix('{')?.strip_suffix('}'));
    let parameters = names.map(|name| {
        let (schema, description) = match name {
            "id" => (String::schema(), "The session's id."),
            "key" => (
                String::schema(),
                "The launcher's random text: 16 to 64 letters, digits, `-` or `_`.",
            ),
            "first" => (u64::schema(), "The index of the array's first task."),
            "name" => (String::schema(), "The token's name."),
            _ => (u64::schema(), "Counted from 0."),
        };
        ParameterBuilder::new()
            .name(name)
            .parameter_in(ParameterIn::Path)
            .required(Required::True)
            .description(Some(description))
            .schema(Some(schema))
            .build()
            .into()
    });
    let others = operation.parameters.take().unwrap_or_default();
    operation.parameters = Some(parameters.chain(others).collect());
}

fn add_problems(path: &str, operation: &mut Operation, is_write: bool) {
    let has_access_check = needs_token(path);
    let takes_json = operation.request_body.is_some() && path != "/v1/read";
    let can_conflict = path.starts_with("/v1/sessions") || path.starts_with("/v1/tokens");
    let has_any = |parts: &[&str]| parts.iter().any(|part| path.contains(part));
    let can_be_gone = has_any(&["/jobs/{", "/arrays/{", "/items/{", "/bins/{", "/events"])
        || is_write && (path.ends_with("/jobs") || path.ends_with("/items"));
    let problems = [
        (Code::Unreadable, is_write, "The body cannot be read"),
        (Code::Unauthorized, has_access_check, "The token is missing or unknown"),
        (
            Code::Forbidden,
            has_access_check,
            "The token may not do this, or the request came from another site",
        ),
        (
            Code::NotFound,
            path.contains('{'),
            "There is no such thing, or the token does not see it",
        ),
        (Code::BodyTooSlow, is_write, "The body came too slowly"),
        (Code::WrongState, can_conflict, "The request conflicts with what is stored"),
        (Code::Gone, can_be_gone, "It was removed, or deleted with old history"),
        (Code::BodyTooLarge, is_write, "The body is too large"),
        (Code::NotJson, takes_json, "The body is not application/json"),
        (Code::Invalid, path.starts_with("/v1/"), "The request is not valid"),
        (Code::Internal, has_access_check, "A fault of the server, or damaged data"),
        (Code::Overloaded, true, "Overloaded, or storage is down; see Retry-After"),
    ];
    for (code, _, description) in problems.into_iter().filter(|&(_, applies, _)| applies) {
        let mut content = Content::new(Some(Ref::from_schema_name(packline_api::Problem::name())));
        // Without an example, a viewer would generate one from the schema, with the status 0.
        content.example = Some(json!(Problem::new(code, description).document));
        let response = ResponseBuilder::new().description(description).content(MEDIA_TYPE, content);
        let status = code.status().to_string();
        operation.responses.responses.insert(status, response.build().into());
    }
    if has_access_check {
        let token = SecurityRequirement::new("token", Vec::<String>::new());
        operation.security = Some(vec![token, SecurityRequirement::default()]);
    }
}
