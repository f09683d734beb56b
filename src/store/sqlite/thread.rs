//! A thread for blocking calls. tokio's pool would give each call to the thread that has slept the
//! longest, whose stack and heap are no longer in the processor's caches.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{LazyLock, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use tokio::sync::oneshot;

use crate::store::error::{Error, Result};

/// Long enough for a client on the same machine to read an answer and send its next request.
const LONGEST_POLL: Duration = Duration::from_micros(250);
/// With one core, polling would only use up time that the next request needs.
static HAS_SPARE_CORE: LazyLock<bool> =
    LazyLock::new(|| thread::available_parallelism().is_ok_and(|cores| cores.get() > 1));

/// What the thread does after a call, until the next.
#[derive(Clone, Copy, PartialEq)]
pub enum Afterwards {
    Sleep,
    /// It polls briefly before it sleeps, so that a call that follows at once need not wake it.
    Poll,
}

type Call = (Box<dyn FnOnce() + Send>, Afterwards);

/// The thread ends when the last clone is dropped.
#[derive(Clone)]
pub struct Thread(mpsc::Sender<Call>);

impl Thread {
    pub fn start() -> Result<Self> {
        let (calls, queue) = mpsc::channel::<Call>();
        match thread::Builder::new().name("sqlite".into()).spawn(move || serve(&queue)) {
            Ok(_) => Ok(Self(calls)),
            Err(error) => Err(Error::Unavailable(format!("no thread can be started: {error}"))),
        }
    }

    /// `work` runs to its end even if nobody waits for it, and is dropped before its result is sent.
    pub async fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> Result<T> + Send + 'static,
    ) -> Result<T> {
        self.run_and(Afterwards::Sleep, work).await
    }

    pub async fn run_and<T: Send + 'static>(
        &self,
        afterwards: Afterwards,
        work: impl FnOnce() -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let (reply, result) = oneshot::channel();
        drop(self.0.send((Box::new(move || drop(reply.send(work()))), afterwards)));
        result.await.map_err(|_| Error::Unavailable("a call to SQLite broke off".into()))?
    }
}

fn serve(queue: &mpsc::Receiver<Call>) {
    let mut next = None;
    while let Some((work, afterwards)) = next.or_else(|| queue.recv().ok()) {
        drop(catch_unwind(AssertUnwindSafe(work)));
        next = (afterwards == Afterwards::Poll && *HAS_SPARE_CORE).then(|| poll(queue)).flatten();
    }
}

fn poll(queue: &mpsc::Receiver<Call>) -> Option<Call> {
    let began = Instant::now();
    while began.elapsed() < LONGEST_POLL {
        if let Ok(call) = queue.try_recv() {
            return Some(call);
        }
        // Any thread that has work goes first.
        thread::yield_now();
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn a_call_that_panics_fails_alone() {
        let thread = Thread::start().unwrap();
        assert!(thread.run::<()>(|| panic!("on purpose")).await.is_err());
        assert_eq!(thread.run(|| Ok(1)).await.unwrap(), 1);
    }

    #[tokio::test]
    async fn a_call_is_run_whether_it_comes_during_the_poll_or_after_it() {
        let thread = Thread::start().unwrap();
        for pause in [0, 0, 4, 0] {
            assert_eq!(thread.run_and(Afterwards::Poll, move || Ok(pause)).await.unwrap(), pause);
            thread::sleep(LONGEST_POLL * pause);
        }
    }
}
