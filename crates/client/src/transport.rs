//! Sends requests and reads their answers. A request that fails for a transient reason is sent
//! again, so every request must be safe to repeat.

use std::fmt;
use std::sync::Arc;
use std::time::{Duration, Instant};

use serde::Serialize;
use serde::de::DeserializeOwned;
use ureq::http::{self, HeaderValue, Method, Request, Response, StatusCode, Uri, header};
use ureq::tls::{Certificate, TlsConfig};
use ureq::{Agent, AsSendBody, Body, BodyReader};

use crate::error::{Error, Result};
use crate::proxy;
use crate::received::Received;

const CONNECT_TIMEOUT: Duration = Duration::from_secs(5);
/// The pause before a retry starts at this length, and doubles up to `LONGEST_PAUSE`.
const FIRST_PAUSE: Duration = Duration::from_millis(100);
const LONGEST_PAUSE: Duration = Duration::from_secs(1);
/// The longest `Retry-After` that is obeyed. A proxy may ask for more, but a report that a job has
/// ended cannot wait that long.
const LONGEST_RETRY_AFTER: Duration = Duration::from_secs(5);
const MAX_ANSWER_BYTES: u64 = 256 << 20;

/// How the client knows that something is deleted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Deletion {
    /// The server confirmed the deletion.
    Confirmed,
    /// The answer to one attempt was lost, and a later attempt found nothing to delete. Either the
    /// first attempt deleted it, or it never existed.
    NotFoundOnRetry,
}

#[derive(Clone)]
pub struct Transport {
    agent: Agent,
    /// The server's URL, without a final slash.
    server: String,
    /// The environment variable that names the proxy, if one is used.
    proxy_variable: Option<&'static str>,
    pub authorization: Option<HeaderValue>,
    /// The longest that one attempt may take.
    pub timeout: Duration,
    /// How long to keep retrying after the first transient failure.
    pub retry_for: Duration,
}

/// Prints only the URL, because the other fields may hold the token and a proxy's password.
impl fmt::Debug for Transport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.server.fmt(f)
    }
}

impl Transport {
    pub fn new(url: &str, may_use_proxy: bool) -> Result<Self> {
        let scheme = if url.contains("://") { "" } else { "http://" };
        let server = format!("{scheme}{}", url.trim_end_matches('/'));
        let uri = server.parse().ok().filter(is_web_address);
        let uri = uri.ok_or_else(|| Error::InvalidUrl(url.into()))?;
        let (proxy_variable, proxy) =
            if may_use_proxy { proxy::for_url(&uri)? } else { None }.unzip();
        let mut config = Agent::config_builder()
            .http_status_as_error(false)
            .max_redirects(0)
            .timeout_connect(Some(CONNECT_TIMEOUT));
        if uri.scheme_str() == Some("https") || proxy.is_some() {
            config = config.tls_config(tls_with_system_roots());
        }
        Ok(Self {
            agent: config.proxy(proxy).build().into(),
            server,
            proxy_variable,
            authorization: None,
            timeout: Duration::from_secs(60),
            retry_for: Duration::from_secs(10),
        })
    }

    pub fn get<T: DeserializeOwned>(&self, path: &str) -> Result<Received<T>> {
        self.call(&Method::GET, path, &[])
    }

    pub fn post<T: DeserializeOwned>(
        &self,
        path: &str,
        body: &impl Serialize,
    ) -> Result<Received<T>> {
        self.call(&Method::POST, path, &to_json(body))
    }

    pub fn post_file<T: DeserializeOwned>(&self, path: &str, file: &[u8]) -> Result<Received<T>> {
        let send = || self.send_as(&Method::POST, path, "application/octet-stream", file);
        self.with_retries(|| self.read_json(send()?))
    }

    pub fn put<T: DeserializeOwned>(
        &self,
        path: &str,
        body: &impl Serialize,
    ) -> Result<Received<T>> {
        self.call(&Method::PUT, path, &to_json(body))
    }

    pub fn patch<T: DeserializeOwned>(
        &self,
        path: &str,
        body: &impl Serialize,
    ) -> Result<Received<T>> {
        self.call(&Method::PATCH, path, &to_json(body))
    }

    pub fn delete(&self, path: &str) -> Result<Deletion> {
        let mut may_be_gone = false;
        self.with_retries(|| match self.send_once(&Method::DELETE, path, &[]) {
            Ok(_) => Ok(Deletion::Confirmed),
            Err(error) if error.is_not_found() && may_be_gone => Ok(Deletion::NotFoundOnRetry),
            Err(error) => {
                may_be_gone |= error.may_have_acted();
                Err(error)
            }
        })
    }

    /// Sends a request without a body, whose answer has none either.
    pub fn call_without_answer(&self, method: &Method, path: &str) -> Result<()> {
        self.with_retries(|| self.send_once(method, path, &[]).map(drop))
    }

    pub fn get_text(&self, path: &str) -> Result<String> {
        let body =
            self.with_retries(|| self.read_body(self.send_once(&Method::GET, path, &[])?))?;
        Ok(String::from_utf8_lossy(&body).into_owned())
    }

    /// Returns an answer's body, to be read as it arrives. Reading fails once `timeout` has passed.
    pub fn stream(&self, path: &str) -> Result<BodyReader<'static>> {
        let response = self.with_retries(|| self.send_once(&Method::GET, path, &[]))?;
        Ok(response.into_body().into_reader())
    }

    /// Sends a request, without a body if `json` is empty, and parses its answer.
    pub fn call<T: DeserializeOwned>(
        &self,
        method: &Method,
        path: &str,
        json: &[u8],
    ) -> Result<Received<T>> {
        self.with_retries(|| {
            let response = self.send_once(method, path, json)?;
            let is_new = response.status() == StatusCode::CREATED;
            let mut answer: Received<T> = self.read_json(response)?;
            answer.is_new = is_new;
            Ok(answer)
        })
    }

    fn with_retries<T>(&self, mut attempt: impl FnMut() -> Result<T>) -> Result<T> {
        let mut result = attempt();
        let (first_failure, mut pause) = (Instant::now(), FIRST_PAUSE);
        while let Err(error) = &result
            && error.is_transient()
            && let Some(time_left) = self.retry_for.checked_sub(first_failure.elapsed())
        {
            // The jitter keeps a server's clients from all retrying at the same moment.
            let jitter = 1.0 + fastrand::f64() / 2.0;
            std::thread::sleep(pause.max(error.retry_after()).mul_f64(jitter).min(time_left));
            pause = LONGEST_PAUSE.min(2 * pause);
            result = attempt();
        }
        result
    }

    fn send_once(&self, method: &Method, path: &str, json: &[u8]) -> Result<Response<Body>> {
        self.send_as(method, path, "application/json", json)
    }

    /// Makes one attempt. Any status but a success is an error.
    fn send_as(
        &self,
        method: &Method,
        path: &str,
        media_type: &str,
        body: &[u8],
    ) -> Result<Response<Body>> {
        let mut request = Request::builder().method(method).uri(format!("{}{path}", self.server));
        if let Some(authorization) = &self.authorization {
            request = request.header(header::AUTHORIZATION, authorization);
        }
        let response = match body {
            [] => self.run(request.body(())),
            _ => self.run(request.header(header::CONTENT_TYPE, media_type).body(body)),
        };
        let response = response.map_err(|error| self.network_error(error))?;
        let (status, retry_after) = (response.status(), retry_after(&response));
        if status.is_success() {
            return Ok(response);
        }
        let (server, had_token) = (self.server.clone(), self.authorization.is_some());
        let problem = self.read_json(response)?;
        Err(Error::Problem { server, status, problem, had_token, retry_after })
    }

    fn run(
        &self,
        request: http::Result<Request<impl AsSendBody>>,
    ) -> Result<Response<Body>, ureq::Error> {
        let request = self.agent.configure_request(request?).timeout_global(Some(self.timeout));
        self.agent.run(request.build())
    }

    fn read_body(&self, response: Response<Body>) -> Result<Vec<u8>> {
        let body = response.into_body().into_with_config().limit(MAX_ANSWER_BYTES).read_to_vec();
        body.map_err(|error| self.network_error(error))
    }

    fn read_json<T: DeserializeOwned>(&self, response: Response<Body>) -> Result<T> {
        let (status, retry_after) = (response.status(), retry_after(&response));
        serde_json::from_slice(&self.read_body(response)?).map_err(|error| {
            if error.is_data() && status.is_success() {
                return self.unreadable_answer(error);
            }
            Error::ForeignAnswer { server: self.server.clone(), status, retry_after }
        })
    }

    pub fn unreadable_answer(&self, source: serde_json::Error) -> Error {
        Error::UnreadableAnswer { server: self.server.clone(), source }
    }

    fn network_error(&self, error: ureq::Error) -> Error {
        let (server, proxy_variable) = (self.server.clone(), self.proxy_variable);
        if is_bad_certificate(&error) {
            return Error::Untrusted { server, reason: error.to_string() };
        }
        let was_connected = !has_failed_to_connect(&error);
        Error::Unreachable { server, proxy_variable, was_connected, source: error.into_io() }
    }
}

/// Returns `bytes` random bytes in hexadecimal, for an id or a key that makes a retry safe.
pub fn random_hex(bytes: usize) -> Result<String> {
    let mut random = vec![0; bytes];
    getrandom::fill(&mut random).map_err(|error| Error::NoRandomNumbers(error.to_string()))?;
    Ok(random.iter().map(|byte| format!("{byte:02x}")).collect())
}

/// Returns `id`, or a random id of 96 bits in place of a missing one.
pub fn id_or_random<Id: Clone + From<String>>(id: Option<&Id>) -> Result<Option<Id>> {
    id.cloned().map_or_else(|| random_hex(12).map(Id::from), Ok).map(Some)
}

fn to_json(body: &impl Serialize) -> Vec<u8> {
    serde_json::to_vec(body).expect("a request is plain data with text keys")
}

/// Reads `Retry-After` in seconds. A date, which only a proxy would send, is ignored.
fn retry_after(response: &Response<Body>) -> Duration {
    let header = response.headers().get(header::RETRY_AFTER);
    let seconds = header.and_then(|value| value.to_str().ok()?.parse().ok());
    Duration::from_secs(seconds.unwrap_or(0)).min(LONGEST_RETRY_AFTER)
}

fn has_failed_to_connect(error: &ureq::Error) -> bool {
    use ureq::Error::{ConnectionFailed, HostNotFound, Io, Timeout};
    match error {
        Io(error) => error.kind() == std::io::ErrorKind::ConnectionRefused,
        Timeout(ureq::Timeout::Resolve | ureq::Timeout::Connect) => true,
        other => matches!(other, HostNotFound | ConnectionFailed),
    }
}

/// Trusts the system's authorities, or those in `SSL_CERT_FILE` and `SSL_CERT_DIR` if either is set.
fn tls_with_system_roots() -> TlsConfig {
    let roots = rustls_native_certs::load_native_certs().certs;
    #[expect(deprecated, reason = "sqlx uses this provider, and panics if a second is built in")]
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

/// Whether the URL is an `http` or `https` URL without a query. A mistyped port is refused too: it
/// parses as no port, so the token would be sent to the default port.
fn is_web_address(url: &Uri) -> bool {
    let ends_in_host =
        url.authority().is_some_and(|authority| authority.as_str().ends_with(authority.host()));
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
            assert!(Transport::new(url, false).is_ok(), "{url}");
        }
        for url in
            ["localhost:808o", "localhost:80800", "ftp://localhost", "localhost/?a", "a b", ""]
        {
            assert!(matches!(Transport::new(url, false), Err(Error::InvalidUrl(_))), "{url}");
        }
    }
}
