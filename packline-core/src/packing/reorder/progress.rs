//! Tells the caller of a reorder how far it is, and lets the caller stop it.

use std::cell::Cell;
use std::ops::ControlFlow;

pub struct Progress<'a> {
    callback: &'a dyn Fn(f32) -> ControlFlow<()>,
    done: Cell<f32>,
    is_stopped: Cell<bool>,
}

impl<'a> Progress<'a> {
    pub fn new(callback: &'a dyn Fn(f32) -> ControlFlow<()>) -> Self {
        Self { callback, done: Cell::new(0.0), is_stopped: Cell::new(false) }
    }

    /// Sets the share of the work that the next reports give.
    pub fn set(&self, done: f32) {
        self.done.set(done);
    }

    /// Gives none if the caller stops the work, or has stopped it before.
    pub fn report(&self) -> Option<()> {
        self.is_stopped.set(self.is_stopped.get() || (self.callback)(self.done.get()).is_break());
        (!self.is_stopped.get()).then_some(())
    }
}
