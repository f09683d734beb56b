//! The `detail` of a problem in parts, from which a client can write it in its user's words.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::exact::Decimal;

/// Some words of a problem's `detail`. Another field, if there is one, says what they stand for.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct DetailPart {
    pub text: String,
    /// A field of the request, or a setting of the session.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub field: Option<String>,
    /// A time on the mesh's clock, in seconds.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time: Option<Decimal>,
    /// In seconds.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub duration: Option<Decimal>,
    /// A job's index.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub job: Option<u64>,
    /// With `job`: its id, if it has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub id: Option<Arc<str>>,
    /// An outage's index.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub outage: Option<u64>,
}
