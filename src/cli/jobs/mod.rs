//! The commands that book and manage jobs on a server's mesh.

pub mod describe;
pub mod drain;
pub mod end;
pub mod extend;
pub mod mesh;
pub mod queue;
pub mod report;
pub mod request;
pub mod resume;
pub mod session;
pub mod submit;
pub mod times;
pub mod wait;
pub mod when;
