//! Helpers for the `check()` methods, which verify a whole data structure. Only tests call them.

/// The result of a check. An error describes the first invariant that does not hold.
pub type CheckResult = Result<(), &'static str>;

pub fn ensure(holds: bool, message: &'static str) -> CheckResult {
    if holds { Ok(()) } else { Err(message) }
}
