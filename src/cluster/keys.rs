//! Checking the user's keys against what the system hashes.

use std::path::PathBuf;

use crate::input::{KeyFault, KeyRule, LineReader};
use crate::support::failure::{Fallible, refuse};
use crate::support::text;

pub struct KeyCheck<'a> {
    rules: Vec<&'a KeyRule>,
    /// Whether no rule can object to a key that is not empty.
    is_plain: bool,
    path: PathBuf,
    lines: usize,
    blank: usize,
    without_route: usize,
    without_prefix: usize,
}

impl<'a> KeyCheck<'a> {
    pub fn new(rules: &[&'a KeyRule], keys: &LineReader) -> Self {
        let mut rules = rules.to_vec();
        rules.dedup();
        Self {
            is_plain: rules.iter().all(|rule| rule.steps.is_empty() && rule.prefix.is_empty()),
            rules,
            path: keys.path().into(),
            lines: 0,
            blank: 0,
            without_route: 0,
            without_prefix: 0,
        }
    }

    /// Whether the next key has a fixed route under every rule.
    #[inline]
    pub fn has_route(&mut self, key: &[u8]) -> Fallible<bool> {
        self.lines += 1;
        if self.is_plain && !key.is_empty() { Ok(true) } else { self.examine(key) }
    }

    fn examine(&mut self, key: &[u8]) -> Fallible<bool> {
        for rule in &self.rules {
            match rule.apply(key) {
                Ok(_) => {}
                Err(KeyFault::NoFixedRoute) => {
                    self.without_route += 1;
                    return Ok(false);
                }
                Err(KeyFault::NotAnAddress) => refuse!(
                    "{}:{}: {:?} is not an IP address, and a key is {}; write one such as 192.0.2.7, with no port",
                    self.path.display(),
                    self.lines,
                    text::clipped(&String::from_utf8_lossy(key), 60),
                    rule.meaning
                ),
            }
        }
        self.blank += usize::from(key.is_empty());
        self.without_prefix += usize::from(self.rules.iter().any(|rule| !key.starts_with(rule.prefix.as_bytes())));
        Ok(true)
    }

    /// `treatment` says what was done with the keys that have no fixed route.
    pub fn warnings(&self, treatment: &str) -> Vec<String> {
        let mut warnings = Vec::new();
        if self.blank > 0 {
            warnings
                .push(format!("{} taken as the empty key, like any other", text::counted(self.blank, "blank line")));
        }
        if self.without_route > 0 {
            warnings.push(format!(
                "no fixed route for {}: where the part to hash is empty or missing, the system serves round-robin; {treatment}",
                text::counted(self.without_route, "key")
            ));
        }
        if let Some(rule) = self.rules.iter().find(|rule| !rule.prefix.is_empty() && self.without_prefix > 0) {
            let keys = text::counted(self.without_prefix, "key");
            warnings.push(format!(
                "{:?} is missing from the start of {keys}, though a key is {}",
                rule.prefix, rule.meaning
            ));
        }
        warnings
    }
}

/// Visits every key that has a fixed route, and returns any warnings about them.
pub fn each(
    rules: &[&KeyRule],
    keys: &mut LineReader,
    mut visit: impl FnMut(&[u8]) -> Fallible,
) -> Fallible<Vec<String>> {
    let mut check = KeyCheck::new(rules, keys);
    keys.each(|key| if check.has_route(key)? { visit(key) } else { Ok(()) })?;
    if check.lines == 0 {
        refuse!("{} has no keys; write one a line", keys.path().display());
    }
    if check.lines == check.without_route {
        refuse!(
            "no key in {} has a fixed route, since the part to hash is empty or missing in each",
            keys.path().display()
        );
    }
    Ok(check.warnings("such keys are left out"))
}
