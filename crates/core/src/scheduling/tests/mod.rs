//! The scheduler, through its calls. `cases`, `refusals` and `flat` use the library's interface,
//! and the rest the model that the service uses.

mod cases;
mod dependencies;
mod drains;
mod ends;
mod extensions;
mod flat;
mod flexible;
mod force;
mod histories;
mod limits;
mod promises;
mod refusals;
mod story;
mod waits;
