//! The words and blocks of an nginx configuration.

use crate::input::document::Document;
use crate::input::rows::Rows;
use crate::support::failure::Fallible;

/// The size of the buffer that nginx reads its configuration with.
const MAX_WORD: usize = 4096;

/// Words up to `;`, `{` or `}`.
pub struct Directive {
    pub line: usize,
    pub words: Vec<String>,
    end: char,
}

pub struct Upstream {
    /// Empty for a file that is included from inside a block, and so has only directives.
    pub name: String,
    pub line: usize,
    pub directives: Vec<Directive>,
}

fn directives(document: &Document, rows: &Rows) -> Fallible<Vec<Directive>> {
    let mut found = Vec::new();
    let mut words = Vec::new();
    let mut word = String::new();
    let mut quote = None;
    let mut start = 0;
    for line in &document.lines {
        let mut characters = line.text.chars().chain(['\n']);
        while let Some(character) = characters.next() {
            if words.is_empty() && word.is_empty() && quote.is_none() {
                start = line.number;
            }
            let in_variable = word.rsplit_once("${").is_some_and(|(_, name)| !name.contains('}'));
            match character {
                '\\' => word.extend(characters.next()),
                _ if quote == Some(character) => quote = None,
                _ if quote.is_some() => word.push(character),
                '"' | '\'' if word.is_empty() => quote = Some(character),
                '#' if word.is_empty() => break,
                '{' if word.ends_with('$') => word.push(character),
                '}' if in_variable => word.push(character),
                _ if character.is_whitespace() || ";{}".contains(character) => {
                    words.extend((!word.is_empty()).then(|| std::mem::take(&mut word)));
                    if !character.is_whitespace() {
                        found.push(Directive { line: start, words: std::mem::take(&mut words), end: character });
                    }
                }
                _ => word.push(character),
            }
            if word.len() > MAX_WORD {
                return Err(rows.error(start, "a word is longer than nginx allows; is a quote left open?"));
            }
        }
    }
    if quote.is_some() || !words.is_empty() {
        return Err(rows.error(start, "the file ends in the middle of a directive; is a \";\" or a quote missing?"));
    }
    Ok(found)
}

pub fn upstreams(document: &Document, rows: &Rows) -> Fallible<Vec<Upstream>> {
    let directives = directives(document, rows)?;
    if directives.iter().all(|directive| directive.end == ';') {
        return Ok(vec![Upstream { name: String::new(), line: 1, directives }]);
    }
    let mut found = Vec::new();
    let mut open: Option<Upstream> = None;
    for directive in directives {
        match (&mut open, &directive.words[..], directive.end) {
            (None, [keyword, name], '{') if keyword == "upstream" => {
                open = Some(Upstream { name: name.clone(), line: directive.line, directives: Vec::new() });
            }
            (None, ..) => {}
            (Some(upstream), _, ';') => upstream.directives.push(directive),
            (Some(_), [], '}') => found.extend(open.take()),
            (Some(_), ..) => return Err(rows.error(directive.line, "this directive does not end with \";\"")),
        }
    }
    match open {
        Some(upstream) => Err(rows.error(upstream.line, format_args!("upstream {} is never closed", upstream.name))),
        None => Ok(found),
    }
}
