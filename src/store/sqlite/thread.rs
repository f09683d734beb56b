//! A thread for blocking calls. tokio's pool would give each call to the thread that has slept the
//! longest, whose stack and heap are no longer in the processor's caches.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc;

use tokio::sync::oneshot;

use crate::store::error::{Error, Result};

type Call = Box<dyn FnOnce() + Send>;

/// The thread ends when the last clone is dropped.
#[derive(Clone)]
pub struct Thread(mpsc::Sender<Call>);

impl Thread {
    pub fn start() -> Result<Self> {
        let (calls, queue) = mpsc::channel::<Call>();
        let serve =
            || queue.into_iter().for_each(|call| drop(catch_unwind(AssertUnwindSafe(call))));
        match std::thread::Builder::new().name("sqlite".into()).spawn(serve) {
            Ok(_) => Ok(Self(calls)),
            Err(error) => Err(Error::Unavailable(format!("no thread can be started: {error}"))),
        }
    }

    /// `work` runs to its end even if nobody waits for it, and is dropped before its result is sent.
    pub async fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let (reply, result) = oneshot::channel();
        drop(self.0.send(Box::new(move || drop(reply.send(work())))));
        result.await.map_err(|_| Error::Unavailable("a call to SQLite broke off".into()))?
    }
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
}
