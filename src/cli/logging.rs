//! The server's log. A thread of its own writes it, so a log that nobody reads blocks nothing else.

use std::io::{self, BufWriter, IsTerminal, Stderr, Write};
use std::sync::mpsc;
use std::time::Duration;

use tracing_appender::non_blocking::{ErrorCounter, NonBlockingBuilder, WorkerGuard};
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

use super::server_settings::LogFormat;

/// Further lines are dropped. What a request puts in a line is cut to about 1 KiB, so the queue
/// holds some 10 MB at worst.
const MAX_QUEUED_LINES: usize = 8192;
/// How long the exit waits for the last lines to be written.
const FLUSH_TIME: Duration = Duration::from_millis(500);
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
        let lines = tracing_subscriber::fmt::layer()
            .with_writer(queue)
            .with_target(false)
            .log_internal_errors(false);
        let lines = match format {
            LogFormat::Text => lines.with_ansi(io::stderr().is_terminal()).boxed(),
            LogFormat::Json => lines.json().flatten_event(true).boxed(),
        };
        // Only our own lines: a library's may quote a connection's parameters.
        let ours = Targets::new().with_target(env!("CARGO_CRATE_NAME"), level);
        tracing_subscriber::registry().with(lines.with_filter(ours)).init();
        // The default hook writes to standard error itself, and so can block.
        std::panic::set_hook(Box::new(|panic| tracing::error!(%panic, "a thread panicked")));
        Self { dropped, writer }
    }

    /// Writes the queued lines, unless that takes long.
    pub fn flush(self) {
        // When the queue is full, the guard's `drop` prints to standard output, which can be the
        // same blocked pipe.
        let (done, wait) = mpsc::channel::<()>();
        std::thread::spawn(move || drop((self.writer, done)));
        let _ = wait.recv_timeout(FLUSH_TIME);
    }
}

/// The thread flushes whenever its queue is empty. Pausing then lets a busy server's lines gather,
/// where each would cost a wake-up and a system call.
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
