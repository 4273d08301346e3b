//! The verdict and the main table, for a terminal and for GitHub.

use super::chooser::Chooser;
use super::overview::{featured, terms};
use super::view::View;
use super::{record, verdict};
use crate::report::page::Tab;
use crate::report::site::MARKDOWN_SIGNATURE;
use crate::results::Results;
use crate::support::text;

pub const TITLE: &str = "Consistent hashing, measured";

pub fn summary(results: &Results) -> String {
    let view = View::new(results);
    let verdict: Vec<String> = verdict::sentences(view).iter().map(|sentence| text::printable(sentence)).collect();
    let table = Chooser::new(view).table_of(&featured(view)).filter(|(_, table)| !table.rows.is_empty());
    let table = table.map(|(size, table)| format!("\n\nAt {size}:\n{}", table.for_terminal()));
    verdict.join("\n") + &table.unwrap_or_default()
}

pub(super) fn markdown(view: View, tabs: &[Tab], chooser: &Chooser) -> String {
    let mut blocks = vec![format!("{MARKDOWN_SIGNATURE}\n# {TITLE}"), text::markdown(&record::byline(view))];
    blocks.extend(view.warnings().iter().map(|warning| format!("> **Warning:** {}", text::markdown(warning))));
    blocks.push(text::markdown(&verdict::sentences(view).join(" ")));
    for tab in tabs {
        let images = tab.charts.iter().map(|chart| {
            format!(r#"<img src="charts/{}.png" alt="{}" width="32%">"#, chart.heading.name, chart.heading.title)
        });
        blocks.push(images.collect::<Vec<_>>().join(" "));
    }
    let term =
        |(term, meaning): (String, String)| format!("- **{}**: {}", text::markdown(&term), text::markdown(&meaning));
    blocks.push(terms(view).into_iter().map(term).collect::<Vec<_>>().join("\n"));
    if let Some((size, recommendation, table)) = chooser.at_usual_size() {
        blocks.push(format!("## Every backend at {size}"));
        blocks.push(text::markdown(&recommendation.join(" ")));
        blocks.push(table.for_markdown().trim_end().into());
        blocks.push("Less is better in every column. Peak load is the busiest node's keys over its fair share.".into());
    }
    blocks.push("Open `index.html` in a browser to choose other sizes and needs, and to read the findings.".into());
    blocks.join("\n\n") + "\n"
}
