//! The buckets' memory.
//!
//! Freeing ten megabytes at once takes the system half a millisecond, so a replaced table is given back in pieces.
//! A `Vec<Line>` cannot do that: Rust shrinks an over-aligned allocation by copying it. This is a vector of plain
//! numbers with one line to spare, and the lines start at its first aligned address.

use std::ops::{Deref, DerefMut};

use crate::backend::ring::line::{LANES, Line};

/// Its room is fixed when it is made, because moving would change the alignment.
pub(super) struct Lines {
    numbers: Vec<i32>,
    len: usize,
}

/// How many numbers come before the first aligned one.
#[inline(always)]
fn gap(numbers: &[i32]) -> usize {
    numbers.as_ptr().addr().wrapping_neg() % align_of::<Line>() / size_of::<i32>()
}

impl Lines {
    pub fn with_room(lines: usize) -> Self {
        let mut numbers = Vec::with_capacity((lines + 1) * LANES);
        numbers.resize(gap(&numbers), 0);
        Self { numbers, len: 0 }
    }

    pub fn filled(line: Line, count: usize) -> Self {
        let mut lines = Self::with_room(count);
        (0..count).for_each(|_| lines.push(line));
        lines
    }

    #[inline(always)]
    pub fn push(&mut self, line: Line) {
        assert!(self.numbers.capacity() - self.numbers.len() >= LANES, "more lines than there is room for");
        self.numbers.extend_from_slice(&line.0);
        self.len += 1;
    }

    pub fn into_memory(self) -> Vec<i32> {
        self.numbers
    }
}

impl Deref for Lines {
    type Target = [Line];

    #[inline(always)]
    fn deref(&self) -> &[Line] {
        // SAFETY: the vector never moves, so it holds the gap and then `len` whole lines, which are aligned.
        unsafe { std::slice::from_raw_parts(self.numbers.as_ptr().add(gap(&self.numbers)).cast(), self.len) }
    }
}

impl DerefMut for Lines {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [Line] {
        let gap = gap(&self.numbers);
        // SAFETY: as for `deref`. Any sixteen numbers are a line.
        unsafe { std::slice::from_raw_parts_mut(self.numbers.as_mut_ptr().add(gap).cast(), self.len) }
    }
}

impl Clone for Lines {
    fn clone(&self) -> Self {
        let mut copy = Self::with_room(self.numbers.capacity() / LANES - 1);
        self.iter().for_each(|&line| copy.push(line));
        copy
    }
}

#[test]
fn lines_are_aligned_and_a_copy_keeps_its_room() {
    for room in 1..40 {
        let mut lines = Lines::with_room(room + 1);
        (0..room).for_each(|number| lines.push(Line([number as i32; LANES])));
        let mut copy = lines.clone();
        copy.push(Line([room as i32; LANES]));
        assert!(lines.as_ptr().is_aligned() && copy.as_ptr().is_aligned());
        assert!(copy.iter().map(|line| line.0).eq((0..=room).map(|number| [number as i32; LANES])));
    }
}
