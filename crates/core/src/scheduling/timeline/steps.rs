//! What the parts of a search cost, in steps.
//!
//! Work is counted and never timed, so that the same calls give the same schedule on any machine. A
//! step is the reading of one row, which takes a few nanoseconds. The weights below are rough
//! ratios of instruction counts. To check them, run `benches/mesh`: the calls that reach a limit
//! on steps should take about equally long on every mesh.

/// Writing consecutive rows and skipping blocks are tight loops, so several count as one step.
pub const ROWS_WRITTEN_PER_STEP: u64 = 4;
pub const BLOCKS_PASSED_PER_STEP: u64 = 4;

/// Finding the runs of some length in a row.
pub const RUN_TEST: u64 = 4;

/// Handling one block or fragment, apart from its rows.
pub const BLOCK: u64 = 4;

/// Updating a job's record and all that is derived from it.
pub const MOVE: u64 = 200;

/// Comparing a place with one neighbour.
pub const PAIR: u64 = 2;

/// Intersecting 512 processors of one interval of the profile with those of other intervals.
pub const PROFILE_CHUNK: u64 = 2;

/// Looking at one host, apart from the intervals of its profile.
pub const HOST: u64 = 12;

/// Trying one pattern on a host's name.
pub const PATTERN: u64 = 8;

/// Adding a block to one host's profile, or removing it.
pub const PROFILE_EDIT: u64 = 60;
