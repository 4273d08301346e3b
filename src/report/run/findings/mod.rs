//! The findings. Each has a headline that states its result, one chart and a short paragraph.

mod claims;
mod hashes;
mod rivals;
mod routing;

use super::view::View;
use crate::report::page::Section;

pub fn section(view: View) -> Section {
    Section::new("Findings")
        .with(routing::replicas_against_balance(view))
        .with(hashes::finding(view))
        .with(routing::keys_moved(view))
        .with(routing::real_systems(view))
        .with(rivals::worst_insert(view))
        .with(rivals::published_crates(view))
        .with(rivals::losses(view))
        .with(claims::blocks(view))
}
