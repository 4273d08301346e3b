//! libketama's server file: an address and a memory figure on each line.

use crate::Layout;
use crate::input::document::{Document, Line};
use crate::input::routing::{Routing, Wanted};
use crate::input::rows::Rows;
use crate::support::failure::Fallible;

fn fields(line: &Line) -> Option<(&str, &str)> {
    let (address, memory) = line.code().split_once([' ', '\t'])?;
    let memory = memory.trim_start();
    (memory.bytes().all(|byte| byte.is_ascii_digit()) && !address.contains([',', ';', '"']))
        .then_some((address, memory))
}

pub fn recognises(document: &Document, wanted: Wanted) -> bool {
    wanted.layout == Some(Layout::Libketama) && document.content().all(|line| fields(line).is_some())
}

/// The library throws away the last byte of each figure, taking it for the line's end. Where it is not, a digit goes.
pub fn read(document: &Document, _: Wanted, rows: &mut Rows) -> Fallible<Routing> {
    for (line, (address, written)) in document.content().filter_map(|line| Some((line, fields(line)?))) {
        let cause = if line.text.trim_start() != line.code() {
            "a space or tab follows it; end the line after the figure"
        } else if document.unended_line == Some(line.number) {
            "the file does not end with a newline; add one"
        } else {
            rows.add(line.number, address, written)?;
            continue;
        };
        let read = &written[..written.len() - 1];
        if read.is_empty() {
            return Err(rows.error(
                line.number,
                format_args!("libketama loses the figure {written} and rejects the file, because {cause}"),
            ));
        }
        rows.note(line.number, format_args!("libketama reads {written} as {read}, because {cause}"));
        rows.add(line.number, address, read)?;
    }
    Ok(Routing { layout: Some(Layout::Libketama), ..Routing::default() })
}
