//! Requests to a server. Every one that `pack` makes is safe to repeat.

use std::sync::Arc;
use std::time::Duration;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use ureq::Agent;
use ureq::http::{HeaderValue, Request, StatusCode, Uri, header};
use ureq::tls::{Certificate, TlsConfig};

use crate::cli::Failure;

const TIMEOUT: Duration = Duration::from_secs(60);
/// The pauses before each new try, when the server is out of reach or overloaded.
const PAUSES: [Duration; 3] =
    [Duration::from_millis(250), Duration::from_secs(1), Duration::from_secs(2)];

pub struct Client {
    agent: Agent,
    base: String,
    authorization: Option<HeaderValue>,
}

#[derive(Deserialize)]
pub struct Problem {
    pub code: String,
    pub detail: String,
}

impl Client {
    pub fn new(server: &str, token: Option<&str>) -> Result<Self, Failure> {
        let scheme = if server.contains("://") { "" } else { "http://" };
        let base = format!("{scheme}{}", server.trim_end_matches('/'));
        if !base.parse().is_ok_and(|url| is_web_address(&url)) {
            return Err(Failure::usage(format!(
                "--server is {server:?}: give a URL such as http://127.0.0.1:8080"
            )));
        }
        let token = token.map(str::trim).filter(|token| !token.is_empty());
        let authorization =
            token.map(|token| HeaderValue::try_from(format!("Bearer {token}"))).transpose();
        let authorization =
            authorization.map_err(|_| Failure::usage("the token has a control character in it"))?;
        let config = Agent::config_builder()
            .tls_config(trusting_the_system())
            .http_status_as_error(false)
            .max_redirects(0)
            .timeout_global(Some(TIMEOUT));
        Ok(Self { agent: config.build().into(), base, authorization })
    }

    pub fn get<T: DeserializeOwned>(&self, path: &str) -> Result<T, Failure> {
        self.call("GET", path, &[])
    }

    pub fn post<T: DeserializeOwned>(
        &self,
        path: &str,
        body: &impl Serialize,
    ) -> Result<T, Failure> {
        self.call("POST", path, &serde_json::to_vec(body).map_err(Failure::failed)?)
    }

    fn call<T: DeserializeOwned>(
        &self,
        method: &str,
        path: &str,
        body: &[u8],
    ) -> Result<T, Failure> {
        let mut answer = self.send(method, path, body);
        for pause in PAUSES {
            let is_final = match &answer {
                Ok((status, _)) => !status.is_server_error(),
                Err(error) => is_bad_certificate(error),
            };
            if is_final {
                break;
            }
            std::thread::sleep(pause);
            answer = self.send(method, path, body);
        }
        let base = &self.base;
        let (status, body) = answer.map_err(|error| {
            if is_bad_certificate(&error) {
                return Failure::failed(format!(
                    "cannot trust {base}: {error}; to trust a private authority, add it to the \
                     system's or name its file in SSL_CERT_FILE"
                ));
            }
            Failure::failed(format!("cannot reach {base}: {error}; run this again when it is up, and nothing is placed twice"))
        })?;
        let foreign = |_| {
            Failure::failed(format!(
                "{base} answered {status}, and not as Packline does: check --server"
            ))
        };
        if status.is_success() {
            return serde_json::from_slice(&body).map_err(foreign);
        }
        let Problem { detail, .. } = serde_json::from_slice(&body).map_err(foreign)?;
        Err(match status.as_u16() {
            401 | 403 => Failure::failed(format!(
                "{detail} (give a write token with --token or PACKLINE_TOKEN)"
            )),
            404 => Failure::failed(format!(
                "{detail} (with --container, a missing session is created)"
            )),
            409 | 422 => Failure::usage(detail),
            _ => Failure::failed(format!("{base} answered {status}: {detail}")),
        })
    }

    fn send(
        &self,
        method: &str,
        path: &str,
        body: &[u8],
    ) -> Result<(StatusCode, Vec<u8>), ureq::Error> {
        let mut request = Request::builder().method(method).uri(format!("{}{path}", self.base));
        if let Some(authorization) = &self.authorization {
            request = request.header(header::AUTHORIZATION, authorization);
        }
        let mut response = match body {
            [] => self.agent.run(request.body(())?),
            json => {
                self.agent.run(request.header(header::CONTENT_TYPE, "application/json").body(json)?)
            }
        }?;
        Ok((response.status(), response.body_mut().read_to_vec()?))
    }
}

/// The system's authorities, or those in `SSL_CERT_FILE` and `SSL_CERT_DIR` if either is set.
fn trusting_the_system() -> TlsConfig {
    let roots = rustls_native_certs::load_native_certs().certs;
    #[expect(deprecated, reason = "it is sqlx's provider, and with a second built in sqlx panics")]
    let provider = rustls::crypto::ring::default_provider();
    TlsConfig::builder()
        .unversioned_rustls_crypto_provider(Arc::new(provider))
        .root_certs(roots.iter().map(|root| Certificate::from_der(root).to_owned()).into())
        .build()
}

fn is_bad_certificate(error: &ureq::Error) -> bool {
    let ureq::Error::Io(error) = error else { return false };
    let cause = error.get_ref().and_then(|cause| cause.downcast_ref());
    matches!(cause, Some(rustls::Error::InvalidCertificate(_)))
}

/// A mistyped port parses as none, and would send the token to the default one.
fn is_web_address(url: &Uri) -> bool {
    let ends_in_host = url.authority().is_some_and(|all| all.as_str().ends_with(all.host()));
    matches!(url.scheme_str(), Some("http" | "https"))
        && (url.port_u16().is_some() || ends_in_host)
        && url.query().is_none()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mistyped_url_is_refused_before_anything_is_sent() {
        for url in ["localhost:8080", "http://[::1]", "https://localhost/packline/"] {
            assert!(Client::new(url, None).is_ok(), "{url}");
        }
        for url in
            ["localhost:808o", "localhost:80800", "ftp://localhost", "localhost/?a", "a b", ""]
        {
            assert!(matches!(Client::new(url, None), Err(Failure::Usage(_))), "{url}");
        }
    }
}
