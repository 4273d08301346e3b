//! YAML as a tree of text, with its line numbers and with limits.

use yaml_rust2::parser::{Event, Parser};

use crate::input::rows::Rows;
use crate::support::failure::Fallible;

const MOST_BYTES: usize = 16 << 20;
const MOST_DEPTH: usize = 8;

pub struct Item {
    pub line: usize,
    pub value: Value,
}

pub enum Value {
    Text(String),
    List(Vec<Item>),
    Map(Vec<Member>),
}

pub struct Member {
    pub line: usize,
    pub key: String,
    pub item: Item,
}

struct Reader<'a> {
    parser: Parser<std::str::Chars<'a>>,
    rows: &'a Rows,
}

impl Reader<'_> {
    /// `None` at the end of a list, a mapping or the file.
    fn item(&mut self, depth: usize) -> Fallible<Option<Item>> {
        let invalid = |error: yaml_rust2::ScanError| {
            self.rows.error(error.marker().line(), format_args!("this is not valid YAML: {}", error.info()))
        };
        let (event, marker) = self.parser.next_token().map_err(invalid)?;
        let line = marker.line();
        let value = match event {
            Event::StreamStart | Event::DocumentStart | Event::DocumentEnd => return self.item(depth),
            Event::SequenceEnd | Event::MappingEnd | Event::StreamEnd | Event::Nothing => return Ok(None),
            _ if depth > MOST_DEPTH => {
                return Err(self.rows.error(line, format_args!("the YAML is nested more than {MOST_DEPTH} deep")));
            }
            Event::Scalar(text, _, 0, None) => Value::Text(text),
            Event::SequenceStart(0, None) => {
                Value::List(std::iter::from_fn(|| self.item(depth + 1).transpose()).collect::<Fallible<_>>()?)
            }
            Event::MappingStart(0, None) => Value::Map(self.members(depth + 1)?),
            _ => {
                return Err(self
                    .rows
                    .error(line, "nutcracker rejects YAML's anchors, aliases and tags; write the value out"));
            }
        };
        Ok(Some(Item { line, value }))
    }

    fn members(&mut self, depth: usize) -> Fallible<Vec<Member>> {
        let mut members: Vec<Member> = Vec::new();
        let mut keys = std::collections::HashSet::new();
        while let Some(Item { line, value }) = self.item(depth)? {
            let (Value::Text(key), Some(item)) = (value, self.item(depth)?) else {
                return Err(self.rows.error(line, "a name was expected here"));
            };
            if !keys.insert(key.clone()) {
                return Err(self.rows.error(line, format_args!("{key:?} appears twice; remove one")));
            }
            members.push(Member { line, key, item });
        }
        Ok(members)
    }
}

/// The members of a file that is one mapping.
pub fn parse(text: &str, rows: &Rows) -> Fallible<Vec<Member>> {
    if text.len() > MOST_BYTES {
        return Err(rows.error(1, "the YAML is larger than the limit of 16 MiB"));
    }
    let mut reader = Reader { parser: Parser::new_from_str(text), rows };
    let Some(Item { value: Value::Map(members), .. }) = reader.item(0)? else {
        return Err(rows.error(1, "the YAML is not a mapping from names to pools"));
    };
    match reader.item(0)? {
        Some(another) => Err(rows.error(another.line, "a second YAML document starts here; keep one")),
        None => Ok(members),
    }
}
