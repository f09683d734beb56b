//! One page of a list.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// A page of a list.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct Page<T> {
    /// The entries. A page may be short or empty even if more pages follow.
    pub data: Vec<T>,
    /// The value to pass as `after` for the next page. Null on the last page.
    #[schema(required)]
    pub next: Option<String>,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}

impl<T> Page<T> {
    /// Creates the only page of a short list.
    #[doc(hidden)]
    pub fn whole(data: Vec<T>) -> Self {
        Self { data, next: None, _non_exhaustive: () }
    }
}
