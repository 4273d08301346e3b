//! Reading a cluster's file of any format.

use std::path::Path;

use super::decode::Unmarked;
use super::document::Document;
use super::routing::{Routing, Wanted};
use super::rows::Rows;
use super::systems::READERS;
use super::{LineReader, others, table};
use crate::Node;
use crate::support::failure::{Fallible, refuse};

#[derive(Debug, Clone)]
pub struct NodeList {
    pub file: String,
    /// The kind of file, or `None` for a plain list.
    pub format: Option<&'static str>,
    pub pool: Option<String>,
    pub nodes: Vec<Node>,
    /// Each node's address, if the system names its servers apart from their addresses.
    pub addresses: Vec<String>,
    pub routing: Routing,
    /// What was assumed or left out, for the user to check.
    pub notes: Vec<String>,
}

impl NodeList {
    pub fn read(path: &Path, wanted: Wanted) -> Fallible<Self> {
        Self::parse(LineReader::open_as(path, Unmarked::Utf16)?, wanted)
    }

    pub(super) fn parse(source: LineReader, wanted: Wanted) -> Fallible<Self> {
        let mut rows = Rows::new(source.path().display().to_string());
        // Only its name tells libketama's file from any other list of addresses and weights.
        let is_named_for_libketama = source.path().ends_with("ketama.servers");
        let wanted =
            Wanted { layout: wanted.layout.or(is_named_for_libketama.then_some(crate::Layout::Libketama)), ..wanted };
        let document = Document::read(source, &mut rows)?;
        others::refuse_envoy(&document, &rows)?;
        let reader = READERS.iter().find(|reader| (reader.recognises)(&document, wanted));
        let routing = match reader {
            Some(reader) => (reader.read)(&document, wanted, &mut rows)?,
            None => {
                others::refuse_known_kinds(&document, &rows)?;
                table::read(&document, &mut rows).map(|()| Routing::default())?
            }
        };
        let Rows { file, nodes, addresses, pool, notes, .. } = rows;
        match (nodes.is_empty(), reader) {
            (false, _) => {
                Ok(Self { file, format: reader.map(|reader| reader.format), pool, nodes, addresses, routing, notes })
            }
            (true, Some(_)) => refuse!("{file} lists no nodes that can take keys"),
            (true, None) => refuse!("{file} lists no nodes; write one a line, such as \"cache-1:11211\""),
        }
    }
}
