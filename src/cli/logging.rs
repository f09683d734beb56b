//! The server's log. A separate thread writes it, so the server does not block when nobody reads
//! standard error.

use std::io::{self, BufWriter, IsTerminal, Stderr, Write};
use std::sync::mpsc;
use std::time::Duration;

use tracing_appender::non_blocking::{ErrorCounter, NonBlockingBuilder, WorkerGuard};
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

use super::server_settings::LogFormat;

/// Lines beyond this number are dropped. A request can put about 1 KiB in a line, so the queue
/// holds about 10 MB at most.
const MAX_QUEUED_LINES: usize = 8192;
/// How long the exit waits for the last lines to be written.
const FLUSH_TIMEOUT: Duration = Duration::from_millis(500);
const PAUSE_AFTER_WRITING: Duration = Duration::from_millis(2);

pub struct Log {
    pub dropped: ErrorCounter,
    writer: WorkerGuard,
}

impl Log {
    pub fn start(level: tracing::Level, format: &LogFormat) -> Self {
        let (queue, writer) = NonBlockingBuilder::default()
            .lossy(true)
            .buffered_lines_limit(MAX_QUEUED_LINES)
            .thread_name("log")
            .finish(Batched(BufWriter::new(io::stderr())));
        let dropped = queue.error_counter();
        let layer = tracing_subscriber::fmt::layer()
            .with_writer(queue)
            .with_target(false)
            .log_internal_errors(false);
        let layer = match format {
            LogFormat::Text => layer.with_ansi(io::stderr().is_terminal()).boxed(),
            LogFormat::Json => layer.json().flatten_event(true).boxed(),
        };
        // Only Packline's own lines are logged, because a library's lines may quote a connection's
        // parameters.
        let own_targets = Targets::new().with_target(env!("CARGO_CRATE_NAME"), level);
        tracing_subscriber::registry().with(layer.with_filter(own_targets)).init();
        // The default hook writes to standard error itself, and so can block.
        std::panic::set_hook(Box::new(|panic| tracing::error!(%panic, "a thread panicked")));
        Self { dropped, writer }
    }

    /// Writes the queued lines, unless that takes long.
    pub fn flush(self) {
        // Dropping `writer` flushes the queue. That is done on another thread, because with a full
        // queue it prints to standard output, which can be the same blocked pipe.
        let (done, wait) = mpsc::channel::<()>();
        std::thread::spawn(move || drop((self.writer, done)));
        let _ = wait.recv_timeout(FLUSH_TIMEOUT);
    }
}

/// Standard error, with a pause after each flush. The log's thread flushes whenever its queue is
/// empty, and without the pause each line of a busy server would cost a wake-up and a system call.
struct Batched(BufWriter<Stderr>);

impl Write for Batched {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        self.0.write(line)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()?;
        std::thread::sleep(PAUSE_AFTER_WRITING);
        Ok(())
    }
}
