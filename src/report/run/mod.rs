//! The report of a run: the verdict and overview first, then the chooser, the explorer, the findings and the record.

mod chooser;
mod explorer;
mod findings;
mod overview;
mod recommendation;
mod record;
mod summary;
mod verdict;
mod view;

pub use summary::summary;

use self::chooser::Chooser;
use self::explorer::Explorer;
use self::view::View;
use super::Site;
use super::page::{Block, Page, Section};
use crate::results::Results;
use crate::results::export::{Format, export};
use crate::support::failure::Fallible;

pub fn of_run(results: &Results, with_charts: bool) -> Fallible<Site> {
    let view = View::new(results);
    let tabs = overview::tabs(view);
    let chooser = Chooser::new(view);
    let markdown = summary::markdown(view, if with_charts { &tabs } else { &[] }, &chooser);
    let mut explorer = Explorer::new(view);
    let chooser_data = chooser.data(&mut explorer);
    let has_figures = !results.measurements.is_empty();
    let page = Page {
        title: summary::TITLE.into(),
        byline: record::byline(view),
        warnings: results.warnings(),
        answer: verdict::sentences(view),
        sections: vec![
            Section::new("").with([Block::Tabs(tabs), Block::Terms(overview::terms(view))]),
            chooser.section(),
            Section::new("Explore every figure").with(has_figures.then_some(Block::Explorer)),
            findings::section(view),
            record::section(view),
        ],
        data: has_figures.then(|| explorer.data(chooser_data)),
        downloads: vec![
            ("report.md", markdown.into_bytes()),
            ("results.json", results.to_json().into_bytes()),
            ("results.csv", export(results, Format::Csv)),
        ],
        leaves_charts_out: !with_charts,
        ..Page::default()
    };
    page.into_site()
}
