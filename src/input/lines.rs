//! Lines of bytes, streamed in constant memory.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use memchr::{memchr, memchr_iter};

use super::decode::{Unmarked, decoded};
use crate::support::failure::{Failure, Fallible, refuse};

pub(super) const MAX_LINE: usize = 1 << 20;

/// Small enough to stay in the cache between reading and routing.
const CHUNK: usize = 1 << 16;

/// Removes a byte-order mark and line ends, and nothing else: a blank line is an empty key.
pub struct LineReader {
    path: PathBuf,
    source: Box<dyn Read>,
    buffer: Vec<u8>,
    filled: usize,
    /// Unknown until the first line feed. A file with none may end its lines with carriage returns alone.
    line_end: Option<u8>,
    lines: u64,
    finished: bool,
    /// Whether the last line had no line end.
    pub(super) ended_abruptly: bool,
}

impl LineReader {
    /// Opens a key file. `-` is standard input.
    pub fn open(path: &Path) -> Fallible<Self> {
        Self::open_as(path, Unmarked::Bytes)
    }

    pub(super) fn open_as(path: &Path, unmarked: Unmarked) -> Fallible<Self> {
        if path == Path::new("-") {
            return Self::new(Path::new("standard input"), Box::new(io::stdin()), unmarked);
        }
        Self::new(path, Box::new(File::open(path).map_err(|error| Failure::reading(path, error))?), unmarked)
    }

    pub(super) fn new(path: &Path, source: Box<dyn Read>, unmarked: Unmarked) -> Fallible<Self> {
        let source = decoded(source, unmarked).map_err(|error| Failure::reading(path, error))?;
        Ok(Self {
            path: path.into(),
            source,
            buffer: Vec::new(),
            filled: 0,
            line_end: None,
            lines: 0,
            finished: false,
            ended_abruptly: false,
        })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Visits every line.
    pub fn each(&mut self, mut visit: impl FnMut(&[u8]) -> Fallible) -> Fallible {
        while self.next_chunk(&mut visit)? {}
        Ok(())
    }

    /// Reads once, and visits the lines that this completes. Returns whether there may be more.
    #[inline]
    pub fn next_chunk(&mut self, mut visit: impl FnMut(&[u8]) -> Fallible) -> Fallible<bool> {
        let scanned = self.filled;
        self.fill()?;
        let data = &self.buffer[..self.filled];
        let from = if self.line_end.is_some() { scanned } else { 0 };
        if self.line_end.is_none() {
            let seen_enough = self.finished || data.len() > MAX_LINE + 1;
            self.line_end = memchr(b'\n', &data[scanned..]).map(|_| b'\n').or(seen_enough.then_some(b'\r'));
        }
        let Some(line_end) = self.line_end else { return Ok(true) };
        let mut start = 0;
        let unended = (self.finished && data.last().is_some_and(|&last| last != line_end)).then_some(data.len());
        self.ended_abruptly |= unended.is_some();
        for end in memchr_iter(line_end, &data[from..]).map(|at| from + at).chain(unended) {
            let line = &data[start..end];
            let line = line.strip_suffix(b"\r").unwrap_or(line);
            self.check_length(line.len())?;
            self.lines += 1;
            visit(line)?;
            start = data.len().min(end + 1);
        }
        self.check_length((data.len() - start).saturating_sub(1))?;
        self.buffer.copy_within(start..self.filled, 0);
        self.filled -= start;
        Ok(!self.finished)
    }

    #[inline]
    fn check_length(&self, length: usize) -> Fallible {
        if length > MAX_LINE {
            refuse!("{}:{}: the line is longer than the limit of 1 MiB", self.path.display(), self.lines + 1);
        }
        Ok(())
    }

    fn fill(&mut self) -> Fallible {
        self.buffer.resize(self.buffer.len().max(self.filled + CHUNK), 0);
        loop {
            match self.source.read(&mut self.buffer[self.filled..][..CHUNK]) {
                Ok(read) => {
                    self.filled += read;
                    self.finished = read == 0;
                    return Ok(());
                }
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(Failure::reading(&self.path, error)),
            }
        }
    }
}
