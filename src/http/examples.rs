//! Example bodies, for the error that a client gets when its body is not a JSON object.

use packline_api::{
    ClaimRequest, ClockRequest, ExtendRequest, ItemRequest, JobRequest, LeaseRequest,
    OutageRequest, PlanRequest, PruneRequest, ReportRequest, SessionPatch, SessionRequest,
    TokenRequest,
};

use super::params::NoParams;

pub trait Example {
    /// A short body of this type.
    const JSON: &str;
}

macro_rules! examples {
    ($($body:ty: $json:literal,)+) => {$(
        impl Example for $body {
            const JSON: &str = $json;
        }
    )+};
}

examples! {
    NoParams: "{}",
    SessionRequest: r#"{"container": [10, 10]}"#,
    SessionPatch: r#"{"on_expiry": "fail"}"#,
    PruneRequest: r#"{"before": "2027-01-31T09:00:00Z"}"#,
    ItemRequest: r#"{"size": [3, 2]}"#,
    PlanRequest: r#"{"list": {"text": "3,2"}, "container": "10x10"}"#,
    JobRequest: r#"{"processors": 4, "duration": 60}"#,
    ReportRequest: r#"{"message": "why it ended"}"#,
    ExtendRequest: r#"{"duration": 120}"#,
    LeaseRequest: r#"{"host": "a", "process": "a:4711"}"#,
    ClaimRequest: r#"{"attempt": 1, "start": 60, "part": 0, "key": "RANDOM", "process": "a:4711"}"#,
    ClockRequest: r#"{"now": 60}"#,
    OutageRequest: r#"{"position": [0, 0], "size": [1, 1]}"#,
    TokenRequest: r#"{"name": "team-a", "role": "user"}"#,
}
