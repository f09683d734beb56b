//! Tests of the scheduler through its public calls. `cases`, `refusals` and `flat` use the flat
//! types of `mesh`, and the other modules use those of `scheduling`.

mod arrays;
mod builders;
mod cases;
mod claims;
mod cluster_histories;
mod dependencies;
mod drains;
mod ends;
mod extensions;
mod flat;
mod flexible;
mod force;
mod histories;
mod hosts;
mod limits;
mod promises;
mod refusals;
mod sharing;
mod waits;
