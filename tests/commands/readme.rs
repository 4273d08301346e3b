//! The README repeats the reference run's advice and a few of its figures. They must be that run's.

use std::collections::HashMap;
use std::path::Path;

use crate::common::Desk;

fn read(file: &str) -> String {
    std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(file)).unwrap()
}

/// The text as it reads, without its markup and line breaks.
fn plain(markdown: &str) -> String {
    markdown.replace(['`', '*', '\\'], "").split_whitespace().collect::<Vec<_>>().join(" ")
}

/// What today's code makes of the reference run's figures.
fn report() -> String {
    let desk = Desk::new();
    desk.write("results.json", read("reports/reference/results.json"));
    desk.ok("report results.json --out out");
    desk.read("out/report.md")
}

fn section<'a>(markdown: &'a str, heading: &str) -> &'a str {
    let rest = markdown.split_once(&format!("\n## {heading}")).unwrap().1;
    rest.split("\n## ").next().unwrap().split_once('\n').unwrap().1
}

/// By backend and column, the cells of the section's table.
fn cells(section: &str) -> HashMap<(String, String), String> {
    let row = |line: &str| line.trim_matches('|').split('|').map(plain).collect::<Vec<_>>();
    let rows: Vec<Vec<String>> = section.lines().filter(|line| line.starts_with('|')).map(row).collect();
    let mut cells = HashMap::new();
    for row in &rows[2..] {
        let backend = row[0].split(',').next().unwrap();
        cells.extend(
            rows[0].iter().zip(row).skip(1).map(|(column, cell)| ((backend.into(), column.clone()), cell.clone())),
        );
    }
    cells
}

#[test]
fn the_readme_gives_the_reference_runs_advice_and_figures() {
    let (readme, report) = (read("README.md"), report());
    assert!(report == read("reports/reference/report.md"), "draw the reference report again");

    let is_prose = |paragraph: &&str| !paragraph.starts_with(['<', '|']) && !paragraph.trim().is_empty();
    let advice: Vec<String> = section(&readme, "Which to use").split("\n\n").filter(is_prose).map(plain).collect();
    let first_screen = report.split("\n\n").skip(2).filter(|paragraph| !paragraph.starts_with('>'));
    assert_eq!(advice, first_screen.take_while(is_prose).map(plain).collect::<Vec<_>>());

    let figures = section(&readme, "Figures");
    let (repeated, measured) = (cells(figures), cells(section(&report, "Every backend")));
    assert!(repeated.len() >= 16);
    for (place, cell) in &repeated {
        assert_eq!(Some(cell), measured.get(place), "{place:?}");
    }
    // Any other figure would go stale unseen.
    let prose = plain(&figures.split("\n\n").filter(is_prose).collect::<String>());
    assert!(![" ns", " µs", " ms", " kB", " MB", "×", "%"].iter().any(|unit| prose.contains(unit)), "{prose}");
}
