//! Wakes the feed of a session when the session is written.

use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

use packline_session::SessionKey;
use tokio::sync::watch;

#[derive(Default)]
pub struct Notifiers(Mutex<HashMap<SessionKey, watch::Sender<()>>>);

impl Notifiers {
    fn lock(&self) -> MutexGuard<'_, HashMap<SessionKey, watch::Sender<()>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn subscribe(&self, session: SessionKey) -> watch::Receiver<()> {
        self.lock().entry(session).or_default().subscribe()
    }

    pub fn wake(&self, session: SessionKey) {
        if let Some(notifier) = self.lock().get(&session) {
            notifier.send_replace(());
        }
    }

    pub fn drop_unsubscribed(&self) {
        self.lock().retain(|_, notifier| !notifier.is_closed());
    }
}
