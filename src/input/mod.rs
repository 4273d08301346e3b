//! Node lists, real systems' own files and key files, as people save them.

mod decode;
mod document;
mod fields;
mod lines;
mod node_list;
mod others;
mod rows;
mod systems;
mod table;
#[cfg(test)]
mod tests;

pub use decode::without_mark;
pub use lines::LineReader;
pub use node_list::NodeList;
pub use rows::{Routing, Wanted};
