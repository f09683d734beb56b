//! `packline serve`

use std::io::{self, Write};
use std::time::Duration;

use tokio_util::sync::CancellationToken;

use super::logging::Log;
use super::postgres_environment::restart_with_clean_environment;
use super::server_settings::{Everything, Flags, ServerSettings};
use super::{Failure, block_on, demo};
use crate::engine::{Engine, system_clock};
use crate::http;
use crate::store::{Location, OpenMode, Store};

/// How long the engine gets to stop. With the time that connections get to finish, a stop takes
/// less than the ten seconds that container runtimes allow.
const ENGINE_STOP_TIMEOUT: Duration = Duration::from_secs(3);

/// Run the service
#[derive(clap::Args)]
#[command(after_help = "\
Each setting is also a variable (PACKLINE_MAX_ITEMS) and a key of the --config file (max_items).
Flags override variables, which override the file. Tokens have no flags: list them, with commas,
in PACKLINE_WRITE_TOKENS and PACKLINE_READ_TOKENS.

Examples:
  packline serve
  packline serve --demo
  PACKLINE_WRITE_TOKENS=$(cat token) packline serve --listen 0.0.0.0:8080 --database /data/packline.db")]
pub struct Args {
    #[command(flatten)]
    settings: Flags<Everything>,
    /// Start on a throw-away database, with a few sessions that keep filling
    #[arg(long, conflicts_with = "database")]
    demo: bool,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let mut settings = args.settings.resolve()?;
    let address = settings.address();
    let is_local = address.ip().to_canonical().is_loopback();
    if !is_local && settings.access().is_anonymous() && !settings.allow_anonymous.0 {
        return Err(Failure::Usage(format!(
            "setting listen is {address}, which other machines can reach, and there are no tokens: \
             set PACKLINE_WRITE_TOKENS, or pass --allow-anonymous"
        )));
    }
    if !args.demo {
        restart_with_clean_environment(&[&settings.database], args.settings.file())?;
    }
    // On many systems the default limit on open files is lower than max_connections.
    drop(rlimit::increase_nofile_limit(u64::from(settings.max_connections.0) + 256));
    let demo_folder = args.demo.then(tempfile::tempdir).transpose()?;
    if let Some(folder) = &demo_folder {
        settings.database = Location::Sqlite(folder.path().join("demo.db"));
    }
    let log = Log::start(settings.log_level.0, &settings.log_format);
    let outcome = block_on(serve(&settings, &log, args.demo));
    log.flush();
    outcome
}

async fn serve(settings: &ServerSettings, log: &Log, is_demo: bool) -> Result<(), Failure> {
    let (stop, address, database) = (stop_on_signal()?, settings.address(), &settings.database);
    let opening =
        Store::open(database, OpenMode::Serve { max_wal_bytes: settings.max_wal_bytes.0 });
    let Some(store) = stop.run_until_cancelled(opening).await else { return Ok(()) };
    let store = store.map_err(|error| Failure::of_database(database, &error))?;
    let listener = http::listen(address, &settings.http_limits()).map_err(|error| {
        Failure::Failed(format!("cannot listen on {address} ({error}): set listen to another"))
    })?;
    let engine = Engine::start(store, settings.engine_limits(), system_clock()).await;
    let engine = engine.map_err(|error| Failure::of_database(database, &error))?;
    if is_demo {
        demo::start(&engine).await.map_err(|error| Failure::Failed(format!("demo: {error}")))?;
    }

    let address = listener.local_addr()?;
    tracing::info!(%address, %database, version = env!("CARGO_PKG_VERSION"), "started");
    if let Location::Postgres(url) = database {
        url.unused().iter().for_each(|warning| tracing::warn!("{warning}"));
    }
    let (access, limits) = (settings.access(), settings.http_limits());
    if access.is_anonymous() && engine.store().reader().count_tokens().await.is_ok_and(|n| n > 0) {
        tracing::warn!(
            "the named tokens have no effect, and everyone is an admin: set write_tokens"
        );
    }
    // Another thread writes this, because standard output may be a full pipe.
    tokio::task::spawn_blocking(move || {
        drop(writeln!(io::stdout(), "Packline is listening on http://{address}"));
    });
    let app = http::App::new(engine.clone(), access, limits, log.dropped.clone());
    http::serve(listener, app, stop).await;

    match tokio::time::timeout(ENGINE_STOP_TIMEOUT, engine.stop()).await {
        Ok(()) => tracing::info!("stopped"),
        Err(_) => tracing::warn!("stopped with work under way, none of it answered"),
    }
    Ok(())
}

fn stop_on_signal() -> io::Result<CancellationToken> {
    let stop = CancellationToken::new();
    #[cfg(unix)]
    let signalled = {
        use tokio::signal::unix::{SignalKind, signal};
        let (mut term, mut int) =
            (signal(SignalKind::terminate())?, signal(SignalKind::interrupt())?);
        // With SIGXFSZ handled, a write past the limit on file size fails as on a full disk, and
        // does not kill the server.
        drop(signal(SignalKind::from_raw(libc::SIGXFSZ))?);
        async move {
            tokio::select! { _ = term.recv() => {}, _ = int.recv() => {} }
        }
    };
    #[cfg(not(unix))]
    let signalled = async { drop(tokio::signal::ctrl_c().await) };
    let trigger = stop.clone();
    tokio::spawn(async move {
        signalled.await;
        tracing::info!("stopping");
        trigger.cancel();
    });
    Ok(stop)
}
