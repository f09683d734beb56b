//! What the `check()` methods share. Each walks a whole data structure, and only tests call them.

/// The first invariant that does not hold, if there is one.
pub type Checked = Result<(), &'static str>;

pub fn ensure(holds: bool, otherwise: &'static str) -> Checked {
    if holds { Ok(()) } else { Err(otherwise) }
}
