//! What the controller keeps of Kubernetes' objects. Nothing here does I/O.

mod node;
mod placement;
mod pod;
mod requests;
mod workload;

pub use node::Node;
pub use pod::{Booking, Phase, Pod, Release};
pub use requests::Requests;
pub use workload::{Source, Workload, key_of, workloads};

/// The names that users write and read on a pod.
pub mod names {
    pub const GATE: &str = "packline/start";
    pub const DURATION: &str = "packline/duration";
    pub const GROUP: &str = "packline/group";
    pub const GROUP_SIZE: &str = "packline/group-size";

    pub const JOB: &str = "packline/job";
    pub const JOB_ID: &str = "packline/job-id";
    pub const PROMISED_START: &str = "packline/promised-start";
    pub const PROBLEM: &str = "packline/problem";
    pub const BIND_BY: &str = "packline/bind-by";
    pub const PART: &str = "packline/part";
    pub const RELEASED: &str = "packline/released";
}
