//! The history file: one run a line, only ever appended to.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::compare::Thresholds;
use super::comparison::Verdict;
use super::file::{FORMAT, decode, json};
use super::{Case, Environment, Figure, Measurement, Metric, Results, Settings, peak, roles};
use crate::support::failure::{Failure, Fallible};
use crate::support::files;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Entry {
    format: u64,
    pub environment: Environment,
    pub settings: Settings,
    /// Value, low and high, by id.
    figures: BTreeMap<String, [f64; 3]>,
    /// The same of each time's ratio to the reference store's.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    relatives: BTreeMap<String, [f64; 3]>,
}

/// How every line starts, by which a torn line is told from a foreign one.
const OPENING: &[u8] = b"{\"format\":";

impl Entry {
    pub fn new(results: &Results) -> Self {
        let by_id = |figure: fn(&Measurement) -> Option<Figure>| {
            let stored = |row: &Measurement| figure(row).map(|it| (row.id.clone(), [it.value, it.low, it.high]));
            results.measurements.iter().filter(|row| !results.is_chance(row)).filter_map(stored).collect()
        };
        Self {
            format: FORMAT,
            environment: results.environment.clone(),
            settings: results.settings.clone(),
            figures: by_id(|row| Some(row.figure)),
            relatives: by_id(|row| row.relative().filter(|_| row.case.backend() != roles::REFERENCE)),
        }
    }

    pub fn ids(&self) -> impl Iterator<Item = &str> {
        self.figures.keys().map(String::as_str)
    }

    /// Whether two runs have the same settings and kind of build, so that their ratios can be compared.
    fn is_alike(&self, other: &Self) -> bool {
        self.settings.mismatch(&other.settings).is_none()
            && self.environment.debug_build == other.environment.debug_build
    }
}

pub fn metric_of(id: &str) -> Option<Metric> {
    id.split('/').next()?.parse().ok()
}

/// As much of a counted case as tells whether its peak is chance. Earlier releases kept such peaks.
fn counted_case(id: &str) -> Option<Case> {
    let part = |label: &str| id.split('/').find_map(|part| part.strip_prefix(label));
    Some(Case { nodes: part("nodes=")?.parse().ok(), keys: part("keys=")?.parse().ok(), ..Case::new(metric_of(id)?) })
}

#[derive(Debug, Default)]
pub struct History {
    pub entries: Vec<Entry>,
    /// The lines that a killed writer left unfinished.
    pub torn: Vec<usize>,
}

/// A change between one run and the last before it that has the figure.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Step {
    pub run: usize,
    pub ratio: f64,
}

/// Runs that can be compared.
pub struct Track<'a> {
    pub entries: Vec<&'a Entry>,
    /// Whether it follows ratios to the reference store across machines, and not one machine's own figures.
    pub is_relative: bool,
}

impl<'a> Track<'a> {
    fn stored(&self, entry: &'a Entry) -> &'a BTreeMap<String, [f64; 3]> {
        if self.is_relative { &entry.relatives } else { &entry.figures }
    }

    /// Every id that any of its runs has.
    pub fn ids(&self) -> BTreeSet<&'a str> {
        self.entries.iter().flat_map(|entry| self.stored(entry).keys()).map(String::as_str).collect()
    }

    /// A case's figure in each run that has it, with the number of the run.
    pub fn figures(&self, id: &str) -> Vec<(usize, Figure)> {
        let figure = |entry: &&'a Entry| {
            let &[value, low, high] = self.stored(entry).get(id)?;
            let is_chance =
                counted_case(id).is_some_and(|case| peak::doubt(&case, value, entry.settings.keys).is_some());
            (!is_chance).then_some(Figure { value, low, high })
        };
        let figures = self.entries.iter().map(figure).enumerate();
        figures.filter_map(|(run, figure)| Some((run, figure.filter(|figure| figure.is_sound())?))).collect()
    }

    pub fn steps(&self, id: &str) -> Vec<Step> {
        let Some(metric) = metric_of(id).filter(|metric| metric.is_judged()) else { return Vec::new() };
        let step = |pair: &[(usize, Figure)]| {
            let settings = [pair[0].0, pair[1].0].map(|run| &self.entries[run].settings);
            let (ratio, verdict) = Thresholds::STORED.judge(metric, [pair[0].1, pair[1].1], settings);
            matches!(verdict, Verdict::Regression | Verdict::Improvement)
                .then_some(Step { run: pair[1].0, ratio: ratio.value })
        };
        self.figures(id).windows(2).filter_map(step).collect()
    }
}

impl History {
    pub fn read(path: &Path) -> Fallible<Self> {
        let file = File::open(path).and_then(|file| file.lock_shared().map(|()| file));
        Self::parse(&file.map_err(|error| Failure::reading(path, error))?).map_err(|why| Failure::reading(path, why))
    }

    pub(super) fn parse(source: impl Read) -> Result<Self, String> {
        let mut history = Self::default();
        for (number, line) in (1..).zip(BufReader::new(source).split(b'\n')) {
            let line = line.map_err(|error| error.to_string())?;
            let line = line.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(&line).trim_ascii_end();
            // A lone brace is more likely the first line of a results file than a write torn after one byte.
            let is_ours = line.starts_with(OPENING) || OPENING.starts_with(line) && (number > 1 || line.len() > 1);
            match serde_json::from_slice(line) {
                _ if line.is_empty() => {}
                Ok(value) => history
                    .entries
                    .push(decode(value, "figures", "history").map_err(|why| format!("line {number}: {why}"))?),
                Err(_) if is_ours => history.torn.push(number),
                Err(_) => return Err(format!("line {number}: it is not a ringbench history file")),
            }
        }
        Ok(history)
    }

    /// Adds a run at the end, unless that very run is there already. Returns whether it was added.
    pub fn append(path: &Path, entry: &Entry) -> Fallible<bool> {
        let mut file = files::lock(path)?;
        if Self::parse(&file).map_err(|why| Failure::reading(path, why))?.entries.contains(entry) {
            return Ok(false);
        }
        let mut attempt = || -> io::Result<()> {
            let length = file.metadata()?.len();
            let mut last = [b'\n'];
            if length > 0 {
                file.seek(SeekFrom::End(-1))?;
                file.read_exact(&mut last)?;
            }
            let line = format!("{}{}\n", if last == [b'\n'] { "" } else { "\n" }, json(entry));
            file.write_all(line.as_bytes()).and_then(|()| file.sync_all()).inspect_err(|_| _ = file.set_len(length))
        };
        attempt().map(|()| true).map_err(|error| Failure::writing(path, error))
    }

    /// First the tracks of ratios, where runs differ in their machine. Then one for each machine and its settings.
    pub fn tracks(&self) -> Vec<Track<'_>> {
        let is_same_machine = |a: &Entry, b: &Entry| a.environment.machine() == b.environment.machine();
        let with_ratios = self.entries.iter().filter(|entry| !entry.relatives.is_empty());
        // A faster reference store raises every ratio, and would pass for every other backend's regression.
        let mut tracks = gather(with_ratios, true, |a, b| a.is_alike(b) && a.settings.method == b.settings.method);
        tracks.retain(|track| track.entries.iter().any(|entry| !is_same_machine(entry, track.entries[0])));
        tracks.extend(gather(self.entries.iter(), false, |a, b| a.is_alike(b) && is_same_machine(a, b)));
        tracks
    }
}

fn gather<'a>(
    entries: impl Iterator<Item = &'a Entry>,
    is_relative: bool,
    belong_together: impl Fn(&Entry, &Entry) -> bool,
) -> Vec<Track<'a>> {
    let mut tracks: Vec<Track> = Vec::new();
    for entry in entries {
        match tracks.iter_mut().find(|track| belong_together(track.entries[0], entry)) {
            Some(track) => track.entries.push(entry),
            None => tracks.push(Track { entries: vec![entry], is_relative }),
        }
    }
    tracks
}
