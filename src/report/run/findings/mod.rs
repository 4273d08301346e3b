//! The findings. Each has a headline that states its result, one chart and a short paragraph.

mod balance;
mod claims;
mod crates;
mod features;
mod hashes;
mod losses;
mod movement;
mod service;

use super::view::View;
use crate::report::page::{Block, Section};

pub fn section(view: View) -> Section {
    let on_keys = [
        balance::replicas_against_balance(view),
        movement::node_failure(view),
        movement::keys_moved(view),
        features::copies(view),
        features::weights(view),
        balance::hot_keys(view),
        movement::client_views(view),
        service::changes(view),
        service::memory(view),
        hashes::finding(view),
        balance::real_systems(view),
        crates::finding(view),
    ];
    Section::new("Findings")
        .with([Block::Findings(on_keys.into_iter().flatten().collect())])
        .with(losses::blocks(view))
        .with(claims::blocks(view))
}
