//! The controller against a real control plane and a real server, with only the rights that the
//! manifests give it. There is no kubelet, so the tests set the status of nodes and pods.
//!
//! Build the server, and run `.ci/kube-check target/debug/packline`.

mod faults;
mod groups;
mod nodes;
mod pods;
mod problems;
mod support;
