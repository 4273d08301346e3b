//! The pages in a real browser, at desktop and phone width.

use serde_json::Value;

use crate::common::{AWKWARD_NAMES, Desk, column, lines, outcome};

/// No host name resolves, so neither a page nor the browser itself can reach a network.
const FLAGS: &str = "--headless --no-sandbox --disable-gpu --disable-quic --no-first-run --disable-background-networking \
    --disable-component-update --disable-sync --disable-dev-shm-usage --allow-file-access-from-files --enable-logging=stderr --disable-ipc-flooding-protection --dump-dom";

/// What the probe found in each page at each width, and what the pages wrote to the console.
fn visit(desk: &Desk, pages: &[&str]) -> (Vec<Value>, Vec<String>) {
    let frames = pages.iter().flat_map(|page| {
        [1366, 360].map(|width| format!(r#"<iframe src="{page}/index.html" width="{width}"></iframe>"#))
    });
    probe(desk, &lines(frames))
}

/// What the page at this address showed as its controls were worked.
fn drive(desk: &Desk, address: &str) -> Value {
    let (mut found, console) = probe(desk, &format!(r#"<iframe src="{address}" width="1366" data-drive></iframe>"#));
    assert_eq!(console, Vec::<String>::new());
    found[0]["driven"].take()
}

fn probe(desk: &Desk, frames: &str) -> (Vec<Value>, Vec<String>) {
    desk.write(
        "probe.html",
        format!(
            r#"<!DOCTYPE html><meta charset="utf-8"><body><script>{}{}</script>{frames}"#,
            include_str!("controls.js"),
            include_str!("probe.js"),
        ),
    );
    let mut chromium = desk.command("chromium", FLAGS);
    chromium
        .arg("--host-resolver-rules=MAP * ~NOTFOUND")
        .arg(format!("--user-data-dir={}", desk.path("profile").display()));
    let seen = outcome(chromium.arg(format!("file://{}", desk.path("probe.html").display()))).exits(0).says("BEGIN[");
    let found = &seen.out[seen.out.find("BEGIN[").unwrap() + 5..seen.out.rfind("END").unwrap()];
    (
        serde_json::from_str(found).unwrap(),
        seen.err.lines().filter(|line| line.contains(":CONSOLE")).map(String::from).collect(),
    )
}

#[test]
#[ignore = "needs chromium"]
fn pages_load_cleanly_fit_and_sort() {
    let desk = Desk::with_nodes(&lines(AWKWARD_NAMES.map(String::from).into_iter().chain(["long".repeat(100)])));
    desk.write("many", lines((0..10_000).map(|node| format!("node-{node}"))));
    desk.sample("results-1.json", "results.json");
    desk.write("hostile.json", desk.read("results.json").replace("btree", "<\\u002fscript><b>"));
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
    ];
    commands.iter().for_each(|(out, command)| _ = desk.ok(&format!("{command} --out {out}")));
    let (found, console) = visit(&desk, &commands.map(|(out, _)| out));
    assert_eq!((found.len(), console), (2 * commands.len(), Vec::new()));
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
    assert!(AWKWARD_NAMES.iter().all(|name| found[6]["text"].as_str().unwrap().contains(name)));

    assert!(found[16]["text"].as_str().unwrap().contains("</script><b>"));

    // The same checks must fail a page that is broken.
    let broken = r#"<div style="width: 2000px"><img src="picture.png"><script>missing()</script><script>return;"#;
    desk.write("broken/index.html", desk.read("balance/index.html").replace("<script>", broken));
    let (found, console) = visit(&desk, &["broken"]);
    assert_eq!(
        found[0]["faults"],
        serde_json::json!(["scrolls sideways", "loads something", "has no table that sorts"])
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
fn the_controls_show_what_results_json_holds() {
    let desk = Desk::new();
    desk.ok("run --preset smoke --backends sorted-vec,btree,linear,jump,bucketed,modulo --budget 100 --out run");
    let results = desk.json("run/results.json");
    let rows = results["measurements"].as_array().unwrap();
    let row = |id: &Value| rows.iter().find(|row| row["id"] == *id).unwrap();
    let seen = drive(&desk, "run/index.html");

    let overview =
        |axis: &str| Value::from(["lookup", "insert", "balance"].map(|what| format!("overview-{what}-by-{axis}")));
    assert_eq!([&seen["opened"]["charts"], &seen["charts"]], [&overview("nodes"), &overview("replicas")]);

    for (table, nodes, backends, sorted_by) in
        [(&seen["opened"]["chooser"], 100, 6, 0), (&seen["weighted"], 10, 4, 0), (&seen["byMemory"], 10, 4, 5)]
    {
        let shown_rows = table["rows"].as_array().unwrap();
        assert_eq!(shown_rows.len(), backends);
        let values = shown_rows.iter().map(|shown| row(&shown["cells"][sorted_by]["id"])["value"].as_f64().unwrap());
        assert!(values.is_sorted());
        for cell in shown_rows.iter().flat_map(|shown| shown["cells"].as_array().unwrap()) {
            let [value, ratio] = ["value", "ratio"].map(|part| cell[part].as_str().unwrap());
            let row = row(&cell["id"]);
            assert_eq!(row["nodes"], nodes);
            if value != "even" {
                assert_shows(value, row, ["value", "low", "high"]);
            }
            if row["unit"] == "ns" {
                assert_shows(ratio, row, ["relative", "relative_low", "relative_high"]);
            }
        }
    }
    let fastest = seen["weighted"]["rows"][0]["backend"].as_str().unwrap();
    assert!(seen["weighted"]["recommendation"].as_str().unwrap().starts_with(&format!("Use {fastest}:")));

    let reached = seen["reached"].as_array().unwrap();
    let unreached: Vec<Value> =
        column(&results["measurements"], "id").into_iter().filter(|id| !reached.contains(id)).collect();
    assert_eq!((unreached, reached.len()), (Vec::new(), rows.len()));
    let readout = seen["readout"]["text"].as_str().unwrap();
    assert_shows(readout.split_once(": ").unwrap().1, row(&seen["readout"]["id"]), ["value", "low", "high"]);
    assert!(readout.contains("Over sorted-vec"), "{readout}");

    // Someone who is sent the address sees the same.
    let sent = drive(&desk, &format!("run/index.html{}", seen["fragment"].as_str().unwrap().replace('&', "&amp;")));
    let opened = &sent["opened"];
    assert_eq!(
        [&opened["plotted"], &opened["chooser"], &opened["charts"]],
        [&seen["plotted"], &seen["byMemory"], &seen["charts"]]
    );
    assert_ne!(opened["plotted"], seen["opened"]["plotted"]);
}
