//! The numbers that identify a session, its events and its history, each with a type of its own.
//!
//! A *rewind* is a loss of the database's newest commits, in a restore or a failover.

use std::fmt;
use std::ops::{Add, Sub};

use packline_core::scheduling::Millis;

/// The database's number for a session. Unlike an id, it is not used again after a delete.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SessionKey(pub u64);

/// The number by which clients identify a session's history. It changes with each rewind.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Incarnation(pub u64);

/// When a rewind was last detected, in Unix microseconds, or 0 if there has been none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct LastRewind(pub u64);

/// Counts a session's events from 1. Number 0 is the session's creation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct EventNumber(pub u64);

/// A random number for one copy of a session in memory. A copy writes each event number only once.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct WriterId(pub u64);

/// A point in a session's history. After a rewind, event numbers are used again, but by another
/// writer, so a position is never repeated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub event: EventNumber,
    /// The copy of the session that wrote `event`.
    pub writer: WriterId,
}

impl Incarnation {
    /// Adds the key and the time of the last rewind. The sum is unique, because the microseconds
    /// between two rewinds outnumber the sessions.
    pub fn of(key: SessionKey, last_rewind: LastRewind) -> Self {
        Self(key.0.saturating_add(last_rewind.0))
    }
}

impl LastRewind {
    pub fn time(self) -> Millis {
        self.0 / 1000
    }
}

impl Add<u64> for EventNumber {
    type Output = Self;

    fn add(self, events: u64) -> Self {
        Self(self.0 + events)
    }
}

impl Sub for EventNumber {
    type Output = u64;

    /// The number of events after `earlier`, up to and including `self`.
    fn sub(self, earlier: Self) -> u64 {
        self.0.saturating_sub(earlier.0)
    }
}

macro_rules! display_as_number {
    ($($type:ty),+) => {$(
        impl fmt::Display for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(f)
            }
        }
    )+};
}

display_as_number!(SessionKey, Incarnation, EventNumber);
