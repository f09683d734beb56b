//! On-line packing and job scheduling.
