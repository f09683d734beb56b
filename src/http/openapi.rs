//! The OpenAPI document, completed with what all routes share, and its viewer.

use axum::Router;
use utoipa::openapi::path::{Operation, ParameterBuilder, ParameterIn};
use utoipa::openapi::security::{Http, HttpAuthScheme, SecurityRequirement, SecurityScheme};
use utoipa::openapi::{Content, Info, OpenApi, Ref, Required, ResponseBuilder};
use utoipa::{PartialSchema, ToSchema};
use utoipa_swagger_ui::{Config, SwaggerUi};

use super::access::needs_token;
use super::problem::{MEDIA_TYPE, Problem};

pub fn routes<S: Clone + Send + Sync + 'static>(mut document: OpenApi) -> Router<S> {
    document.info = Info::new("Packline", env!("CARGO_PKG_VERSION"));
    document.info.description = Some(
        "On-line packing and job scheduling. Open a session, send one item or job a request, \
         and get a placement that is durable and final."
            .into(),
    );
    let components = document.components.get_or_insert_default();
    components.schemas.insert(Problem::name().into(), Problem::schema());
    components
        .add_security_scheme("token", SecurityScheme::Http(Http::new(HttpAuthScheme::Bearer)));
    for (path, item) in &mut document.paths.paths {
        let operations = [
            (&mut item.get, false),
            (&mut item.post, true),
            (&mut item.patch, true),
            (&mut item.delete, true),
        ];
        for (operation, is_write) in operations {
            let Some(operation) = operation else { continue };
            add_path_parameters(path, operation);
            add_problems(path, operation, is_write);
        }
    }
    // Without a validator the viewer asks nothing of another host.
    let viewer = Config::default().use_base_layout().validator_url("none");
    SwaggerUi::new("/docs").url("/openapi.json", document).config(viewer).into()
}

fn add_path_parameters(path: &str, operation: &mut Operation) {
    let names = path.split('/').filter_map(|part| part.strip_prefix('{')?.strip_suffix('}'));
    let parameters = names.map(|name| {
        let (schema, description) = match name {
            "id" => (String::schema(), "The session's id."),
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
    let (is_guarded, has_body) = (needs_token(path), operation.request_body.is_some());
    let is_of_sessions = path.starts_with("/v1/sessions");
    let problems = [
        (400, is_write, "The body cannot be read"),
        (401, is_guarded, "The token is missing or unknown"),
        (403, is_guarded, "The token may only read, or the request came from another site"),
        (404, path.contains('{'), "There is no such thing"),
        (408, is_write, "The body came too slowly"),
        (409, is_of_sessions, "It conflicts with the session's state"),
        (413, is_write, "The body is too large"),
        (415, has_body, "The body is not application/json"),
        (422, path.starts_with("/v1/"), "It is not valid"),
        (503, true, "Overloaded, or storage is down; see Retry-After"),
    ];
    for (status, _, description) in problems.into_iter().filter(|&(_, applies, _)| applies) {
        let content = Content::new(Some(Ref::from_schema_name(Problem::name())));
        let response = ResponseBuilder::new().description(description).content(MEDIA_TYPE, content);
        operation.responses.responses.insert(status.to_string(), response.build().into());
    }
    if is_guarded {
        let token = SecurityRequirement::new("token", Vec::<String>::new());
        operation.security = Some(vec![token, SecurityRequirement::default()]);
    }
}
