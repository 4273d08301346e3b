//! The pages in a real browser, at desktop and phone width.

use serde_json::Value;

use crate::chromium::{drive, probe};
use crate::common::{AWKWARD_NAMES, Desk, column, lines};

/// What the probe found in each page at each width, and what the pages wrote to the console.
fn visit(desk: &Desk, pages: &[&str]) -> (Vec<Value>, Vec<String>) {
    let frames = pages.iter().flat_map(|page| {
        [1366, 390, 360].map(|width| format!(r#"<iframe src="{page}/index.html" width="{width}"></iframe>"#))
    });
    probe(desk, &lines(frames))
}

#[test]
#[ignore = "needs chromium"]
fn pages_load_cleanly_fit_and_sort() {
    let desk = Desk::with_nodes(&lines(AWKWARD_NAMES.map(String::from).into_iter().chain(["long".repeat(100)])));
    desk.write("many", lines((0..10_000).map(|node| format!("node-{node}"))));
    desk.sample("results-1.json", "results.json");
    desk.write("hostile.json", desk.read("results.json").replace("btree", "<\\u002fscript><b>"));
    desk.write("reference.json", crate::reference_run());
    desk.sample("history-1.jsonl", "reports/history.jsonl");
    let commands = [
        ("run", "report results.json"),
        ("single", "run --preset smoke --backends btree --metrics lookup --nodes 10 --replicas 1"),
        ("skipped", "run --preset smoke --backends jump --metrics weighted-share"),
        ("balance", "balance nodes.txt"),
        ("large", "balance many --replicas 10"),
        ("moves", "moves nodes.txt many --replicas 10"),
        ("advise", "advise nodes.txt"),
        ("history", "history report"),
        ("hostile", "report hostile.json"),
        ("reference", "report reference.json"),
    ];
    commands.iter().for_each(|(out, command)| _ = desk.ok(&format!("{command} --out {out}")));
    let (found, console) = visit(&desk, &commands.map(|(out, _)| out));
    assert_eq!((found.len(), console), (3 * commands.len(), Vec::new()));
    for page in &found {
        let charts = desk.path(page["page"].as_str().unwrap()).with_file_name("charts");
        let files = std::fs::read_dir(charts).map_or(0, Iterator::count);
        assert_eq!(
            (&page["faults"], &page["charts"]),
            (&Value::Array(Vec::new()), &(files / 2).into()),
            "{}",
            page["page"]
        );
    }
    assert!(found[27]["charts"].as_u64().is_some_and(|charts| (12..=24).contains(&charts)), "{}", found[27]["charts"]);
    assert!(AWKWARD_NAMES.iter().all(|name| found[9]["text"].as_str().unwrap().contains(name)));

    assert!(found[24]["text"].as_str().unwrap().contains("</script><b>"));

    // The same checks must fail a page that is broken.
    let broken = r#"<div style="width: 2000px"><img src="picture.png"><script>missing()</script><script>return;"#;
    desk.write("broken/index.html", desk.read("balance/index.html").replace("<script>", broken));
    let (found, console) = visit(&desk, &["broken"]);
    assert_eq!(
        found[0]["faults"],
        serde_json::json!([
            "scrolls sideways",
            "loads something",
            "does not sort",
            "does not sort",
            "has no table that sorts"
        ])
    );
    assert!(
        ["picture.png", "missing"].iter().all(|word| console.iter().any(|line| line.contains(word))),
        "{console:?}"
    );
}

/// The number at the start of a figure as the page shows it, in the unit of `results.json`.
fn number(shown: &str) -> f64 {
    let (digits, rest) = shown.split_at(shown.find(|c: char| !"0123456789.,".contains(c)).unwrap_or(shown.len()));
    let units = [(" µs", 1e3), (" ms", 1e6), (" s", 1e9), (" kB", 1e3), (" MB", 1e6), ("%", 0.01)];
    let unit = units.into_iter().find(|(name, _)| rest.starts_with(name)).map_or(1.0, |(_, unit)| unit);
    digits.replace(',', "").parse::<f64>().unwrap() * unit
}

/// That a shown number is a field of a row, give or take the digits that the row's range does not support.
#[track_caller]
fn assert_shows(shown: &str, row: &Value, [value, low, high]: [&str; 3]) {
    let [value, low, high] = [value, low, high].map(|field| row[field].as_f64().unwrap());
    assert!((number(shown) - value).abs() <= (high - low) / 4.0 + value * 0.006, "{shown} for {row}");
}

#[test]
#[ignore = "needs chromium"]
fn the_explorer_shows_what_results_json_holds() {
    let desk = Desk::new();
    desk.ok("run --preset smoke --backends sorted-vec,btree,linear,jump,bucketed,maglev --budget 100 --out run");
    let results = desk.json("run/results.json");
    let rows = results["measurements"].as_array().unwrap();
    let seen = drive(&desk, "explorer", "run/index.html", "");

    let reached = seen["reached"].as_array().unwrap();
    let unreached: Vec<Value> =
        column(&results["measurements"], "id").into_iter().filter(|id| !reached.contains(id)).collect();
    assert_eq!((unreached, reached.len(), &seen["misplaced"]), (Vec::new(), rows.len(), &Value::Array(Vec::new())));
    let row = rows.iter().find(|row| row["id"] == seen["readout"]["id"]).unwrap();
    let readout = seen["readout"]["text"].as_str().unwrap();
    assert_shows(readout.split_once(": ").unwrap().1, row, ["value", "low", "high"]);
    assert_shows(
        readout.split_once("Over sorted-vec: ").unwrap().1,
        row,
        ["relative", "relative_low", "relative_high"],
    );

    // The switches need no script.
    let overview = |lookup: &str, axis: &str| {
        Value::from([lookup, "insert", "balance"].map(|what| format!("overview-{what}-by-{axis}")))
    };
    let plain = drive(&desk, "opening", "run/index.html", crate::WITHOUT_SCRIPTS);
    assert_eq!(
        [&plain["charts"], &plain["againstReplicas"]],
        [&overview("lookup", "nodes"), &overview("lookup", "replicas")]
    );
    assert_eq!(seen["charts"], overview("busy", "nodes"));

    // Someone who is sent the address sees the same.
    let sent = drive(&desk, "opening", &format!("run/index.html{}", seen["fragment"].as_str().unwrap()), "");
    assert_eq!([&sent["plotted"], &sent["charts"]], [&seen["plotted"], &seen["charts"]]);
}
