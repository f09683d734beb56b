//! A copy of all objects of one kind, which a watch keeps up to date.

use std::collections::BTreeMap;
use std::fmt::Debug;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use futures_util::StreamExt;
use k8s_openapi::serde::de::DeserializeOwned;
use kube::runtime::watcher::{self, Event};
use kube::{Api, Resource, ResourceExt};
use tokio::sync::watch;

/// kube's own backoff grows to half a minute, in which starts would be missed.
const RETRY_PAUSE: Duration = Duration::from_secs(1);

/// Each watch is renewed after this many seconds, which shows whether its connection still works.
/// With kube's default, a dead connection would hide five minutes of changes.
const RENEWAL_SECONDS: u32 = 10;

/// How long a connection to the API server may be silent. Without a limit, a watch that is renewed
/// on a dead connection would wait for ever.
pub const READ_TIMEOUT: Duration = Duration::from_secs(2 * RENEWAL_SECONDS as u64);

/// The objects by namespace and name, or `None` until all have been listed.
type Objects<T> = Option<BTreeMap<(Option<String>, String), Arc<T>>>;

pub struct Watch<T>(watch::Receiver<Objects<T>>);

impl<T: Send + Sync + 'static> Watch<T> {
    /// Starts to watch, and keeps what `read` makes of each object.
    pub fn start<K>(api: Api<K>, read: impl Fn(K) -> T + Send + 'static) -> Self
    where
        K: Resource<DynamicType = ()> + Clone + DeserializeOwned + Debug + Send + 'static,
    {
        let (sender, receiver) = watch::channel(None);
        tokio::spawn(async move {
            let config = watcher::Config::default().timeout(RENEWAL_SECONDS);
            let mut events = pin!(watcher::watcher(api, config));
            let mut listed = BTreeMap::new();
            let name_of = |object: &K| (object.namespace(), object.name_any());
            while let Some(event) = events.next().await {
                match event {
                    Ok(Event::Init) => listed.clear(),
                    Ok(Event::InitApply(object)) => {
                        listed.insert(name_of(&object), Arc::new(read(object)));
                    }
                    Ok(Event::InitDone) => {
                        drop(sender.send_replace(Some(std::mem::take(&mut listed))))
                    }
                    Ok(Event::Apply(object)) => sender.send_modify(|all| {
                        all.get_or_insert_default()
                            .insert(name_of(&object), Arc::new(read(object)));
                    }),
                    Ok(Event::Delete(object)) => sender.send_modify(|all| {
                        all.get_or_insert_default().remove(&name_of(&object));
                    }),
                    Err(error) => {
                        tracing::warn!("cannot watch {}: {error}", K::plural(&()));
                        tokio::time::sleep(RETRY_PAUSE).await;
                    }
                }
            }
        });
        Self(receiver)
    }

    /// Returns all objects. The first call waits until they have been listed.
    pub async fn all(&mut self) -> Vec<Arc<T>> {
        let objects = self.0.wait_for(Option::is_some).await.expect("a watch never ends");
        objects.iter().flat_map(BTreeMap::values).cloned().collect()
    }

    /// Waits until an object has changed since the last call of `all`.
    pub async fn changed(&mut self) {
        self.0.changed().await.expect("a watch never ends");
    }
}
