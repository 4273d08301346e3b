//! Giving a replaced table's memory back a little at a time. All at once, it would be the ring's longest pause.

use std::collections::hash_map::IntoValues;

use super::buckets::Buckets;
use crate::backend::ring::point::Point;

/// What one change gives back: a mebibyte of lanes, and this many overflows, which are an allocation each.
const LANES_AT_ONCE: usize = 1 << 18;
const OVERFLOWS_AT_ONCE: usize = 512;

pub(super) struct Retired<P> {
    lanes: Vec<i32>,
    overflows: IntoValues<usize, Vec<Point<P>>>,
}

impl<P> Retired<P> {
    pub fn new(buckets: Buckets<P>) -> Self {
        Self { lanes: buckets.lines.into_memory(), overflows: buckets.overflow.into_values() }
    }

    /// Returns whether any is left.
    pub fn release_some(&mut self) -> bool {
        self.lanes.truncate(self.lanes.len().saturating_sub(LANES_AT_ONCE));
        self.lanes.shrink_to_fit();
        self.overflows.by_ref().take(OVERFLOWS_AT_ONCE).for_each(drop);
        !self.lanes.is_empty() || self.overflows.len() > 0
    }
}

#[cfg(test)]
impl<P> Retired<P> {
    pub fn bytes_of_lanes(&self) -> usize {
        self.lanes.capacity() * size_of::<i32>()
    }
}

/// A copy of a ring has no need of what the original is about to free.
impl<P> Clone for Retired<P> {
    fn clone(&self) -> Self {
        Self { lanes: Vec::new(), overflows: IntoValues::default() }
    }
}
