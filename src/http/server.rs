//! Accepts connections, and limits their number, headers and idle time, which `axum::serve` cannot
//! do.

use std::io;
use std::net::SocketAddr;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use axum::{Extension, Router};
use futures_util::future::{Either, select};
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use tokio::io::AsyncWriteExt;
use tokio::net::{TcpListener, TcpSocket, TcpStream};
use tokio::sync::Semaphore;
use tokio::time::timeout;
use tokio_io_timeout::TimeoutStream;
use tokio_util::sync::CancellationToken;
use tokio_util::task::{AbortOnDropHandle, TaskTracker};
use tower::Layer;

use super::layers::{CountedConnection, new_request_id};
use super::problem::MEDIA_TYPE;
use super::{App, HttpLimits, Problem, router};

const SHUTDOWN_GRACE: Duration = Duration::from_secs(6);
const LINGER_TIME: Duration = Duration::from_secs(1);
const MAX_HEAD_BYTES: usize = 64 * 1024;
/// When the server is at `max_connections`, this many further connections at a time get a 503. The
/// others are closed without an answer.
const MAX_REFUSALS: usize = 64;

/// Listens with a queue as long as `max_connections`. `TcpListener::bind` queues only 128 new
/// connections. If one client opened more at once, the kernel would drop other clients' attempts
/// too, and they would retry only after a second.
pub fn listen(address: SocketAddr, limits: &HttpLimits) -> io::Result<TcpListener> {
    let socket = if address.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
    // On Windows, `SO_REUSEADDR` would let another program take the port.
    socket.set_reuseaddr(cfg!(unix))?;
    socket.bind(address)?;
    socket.listen(limits.connections.clamp(128, u16::MAX.into()) as u32)
}

/// Serves until `stop` is cancelled, and then gives the requests under way a few seconds.
pub async fn serve(listener: TcpListener, app: Arc<App>, stop: CancellationToken) {
    let (router, limits) = (router(app.clone()), app.limits);
    let _tokens = (!app.access.is_anonymous()).then(|| {
        let app = app.clone();
        AbortOnDropHandle::new(tokio::spawn(async move {
            app.tokens.keep_current(app.engine.store()).await
        }))
    });
    let permits = Arc::new(Semaphore::new(limits.connections));
    let (refusals, connections) = (Arc::new(Semaphore::new(MAX_REFUSALS)), TaskTracker::new());
    while let Some(accepted) = stop.run_until_cancelled(listener.accept()).await {
        let stream = match accepted {
            Ok((stream, _)) => stream,
            Err(error) => {
                tracing::warn!(%error, "a connection could not be accepted");
                tokio::time::sleep(Duration::from_millis(50)).await;
                continue;
            }
        };
        if let Ok(permit) = permits.clone().try_acquire_owned() {
            let (router, stop) = (router.clone(), stop.child_token());
            connections.spawn(async move {
                serve_connection(stream, router, limits, stop).await;
                drop(permit);
            });
        } else if let Ok(permit) = refusals.clone().try_acquire_owned() {
            tokio::spawn(async move {
                refuse_connection(stream, limits.connections).await;
                drop(permit);
            });
        }
    }
    drop(listener);
    app.engine.end_streams();
    connections.close();
    if timeout(SHUTDOWN_GRACE, connections.wait()).await.is_err() {
        tracing::warn!(connections = connections.len(), "gave up waiting for connections");
    }
}

async fn serve_connection(
    mut stream: TcpStream,
    router: Router,
    limits: HttpLimits,
    stop: CancellationToken,
) {
    let service = TowerToHyperService::new(Extension(CountedConnection::default()).layer(router));
    drop(stream.set_nodelay(true));
    let ended = {
        // The write timeout disconnects a subscriber, or any other client, that stops reading.
        let mut io = TimeoutStream::new(&mut stream);
        io.set_write_timeout(Some(limits.send_time));
        let connection = http1::Builder::new()
            .timer(TokioTimer::new())
            .header_read_timeout(limits.header_time)
            .max_buf_size(MAX_HEAD_BYTES)
            .serve_connection(TokioIo::new(Box::pin(io)), service);
        // A separate task waits for the stop, because polling the token here would take six locks
        // for each request.
        let stopped = AbortOnDropHandle::new(tokio::spawn(stop.clone().cancelled_owned()));
        match select(pin!(connection), stopped).await {
            Either::Left((ended, _)) => ended,
            Either::Right((_, mut connection)) => {
                connection.as_mut().graceful_shutdown();
                connection.await
            }
        }
    };
    match ended {
        Ok(()) => drop(stop.run_until_cancelled(linger(stream)).await),
        Err(error) => tracing::debug!(%error, "a connection broke"),
    }
}

/// Reads and discards what the client still sends. Closing a socket with unread input resets the
/// connection, and the client might then never see its refusal.
async fn linger(stream: TcpStream) {
    let discard_all = async {
        while stream.readable().await.is_ok() && discard_some(&stream) {
            // Yielding stops hundreds of refused uploads from delaying other requests.
            tokio::task::yield_now().await;
        }
    };
    drop(timeout(LINGER_TIME, discard_all).await);
}

/// Discards the bytes that have arrived, and returns whether more may come.
fn discard_some(stream: &TcpStream) -> bool {
    match stream.try_read(&mut [0; 64 * 1024]) {
        Ok(bytes) => bytes > 0,
        Err(error) => error.kind() == io::ErrorKind::WouldBlock,
    }
}

async fn refuse_connection(mut stream: TcpStream, limit: usize) {
    let problem = Problem::overloaded(format!("the server is at max_connections ({limit})"));
    let (body, id) = (serde_json::json!(problem.document).to_string(), new_request_id());
    let request_id = id.to_str().unwrap_or_default();
    tracing::warn!(request_id, detail = problem.document.detail, "failed");
    let answer = format!(
        "HTTP/1.1 503 Service Unavailable\r\ncontent-type: {MEDIA_TYPE}\r\ncontent-length: {}\r\n\
         retry-after: 1\r\nx-request-id: {request_id}\r\nconnection: close\r\n\r\n{body}",
        body.len()
    );
    if stream.write_all(answer.as_bytes()).await.is_ok() && stream.shutdown().await.is_ok() {
        linger(stream).await;
    }
}
