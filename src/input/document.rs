//! A cluster's file as numbered lines, without the shell prompts that were pasted along with it.

use std::sync::LazyLock;

use regex::Regex;

use super::LineReader;
use super::fields::is_blank;
use super::rows::Rows;
use crate::NodeSet;
use crate::support::failure::Fallible;

/// Room for comments, titles, or the rest of a configuration.
const MOST_LINES: usize = 3 * NodeSet::MAX_NODES;

/// `$`, `user@host:~$`, `[root@host ~]#`, `user@mac ~ %`, `PS C:\>` or `10.0.0.1:7000>`, alone or before a command.
static PROMPT: LazyLock<Option<Regex>> = LazyLock::new(|| {
    let prompt =
        r"[$%❯>]|\[[^\]]+@[^\]]+\] ?[$#%]|\S+@\S+[$#%]|\S+@\S+ \S+ ?[$%]|\w+-[\d.]+[$#]|PS [^>]*>|\S+:\S+>|redis>";
    Regex::new(&format!(r"^(\(\S+\) )?({prompt})( +[A-Za-z./].*)?$")).ok()
});

#[derive(Debug, Clone)]
pub struct Line {
    pub number: usize,
    pub text: String,
}

impl Line {
    pub fn trimmed(&self) -> &str {
        self.text.trim_matches(is_blank)
    }

    /// Trimmed, and without a comment: a `#` at the start or after a blank begins one.
    pub fn code(&self) -> &str {
        let text = self.trimmed();
        let comment = text.match_indices('#').find(|&(at, _)| at == 0 || text[..at].ends_with(is_blank));
        text[..comment.map_or(text.len(), |(at, _)| at)].trim_end_matches(is_blank)
    }

    fn is_prompt(&self) -> bool {
        PROMPT.as_ref().is_some_and(|prompt| prompt.is_match(self.trimmed()))
    }
}

pub struct Document {
    /// Every line, blank ones and comments too. A prompt's line is blank.
    pub lines: Vec<Line>,
    /// The number of the last line, if it has no line end.
    pub unended_line: Option<usize>,
}

impl Document {
    pub fn read(mut reader: LineReader, rows: &mut Rows) -> Fallible<Self> {
        let mut lines = Vec::new();
        let mut filled = 0;
        reader.each(|bytes| {
            let number = lines.len() + 1;
            if bytes.contains(&0) {
                return Err(rows.error(number, "this is not a text file; save it as CSV or plain text"));
            }
            // Bytes that are not UTF-8 matter only in a name, and are refused there.
            let line = Line { number, text: String::from_utf8_lossy(bytes).into_owned() };
            filled += usize::from(!line.code().is_empty());
            lines.push(line);
            if number > MOST_LINES || filled > NodeSet::MAX_NODES + 10_000 {
                Err(rows.too_many(number))
            } else {
                Ok(())
            }
        })?;
        let mut document = Self { unended_line: reader.ended_abruptly.then_some(lines.len()), lines };
        document.drop_prompts(rows);
        Ok(document)
    }

    /// A command may stand before the file's text, and the next prompt after it.
    fn drop_prompts(&mut self, rows: &mut Rows) {
        let mut filled = self.lines.iter_mut().filter(|line| !line.trimmed().is_empty());
        let Some(first) = filled.next().filter(|line| line.is_prompt() && line.trimmed().contains(' ')) else { return };
        rows.note(first.number, "this line is a shell prompt, and was left out");
        first.text.clear();
        filled.rev().take_while(|line| line.is_prompt()).for_each(|line| line.text.clear());
    }

    /// The lines that hold more than a comment.
    pub fn content(&self) -> impl Iterator<Item = &Line> + Clone {
        self.lines.iter().filter(|line| !line.code().is_empty())
    }

    pub fn text(&self) -> String {
        self.lines.iter().flat_map(|line| [line.text.trim_start_matches('\u{FEFF}'), "\n"]).collect()
    }
}
