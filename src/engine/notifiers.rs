//! Wakes the feed of a session when the session is written.

use std::collections::HashMap;

use packline_session::SessionKey;
use parking_lot::Mutex;
use tokio::sync::watch;

#[derive(Default)]
pub struct Notifiers(Mutex<HashMap<SessionKey, watch::Sender<()>>>);

impl Notifiers {
    pub fn subscribe(&self, session: SessionKey) -> watch::Receiver<()> {
        self.0.lock().entry(session).or_default().subscribe()
    }

    pub fn wake(&self, session: SessionKey) {
        if let Some(notifier) = self.0.lock().get(&session) {
            notifier.send_replace(());
        }
    }

    pub fn drop_unsubscribed(&self) {
        self.0.lock().retain(|_, notifier| !notifier.is_closed());
    }
}
