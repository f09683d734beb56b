//! The scheduler, through its public API.

mod brute_force;
mod cases;
mod history;
mod model;
mod refusals;

use super::{Demand, Job, Millis, Outage, Rect};
