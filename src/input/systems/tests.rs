//! Properties of every system's reader, on the recorded files in `tests/cases`.

use std::io::Cursor;
use std::path::Path;
use std::sync::LazyLock;

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::Node;
use crate::input::decode::Unmarked;
use crate::input::{LineReader, NodeList, Routing, Wanted};

#[derive(Debug, Clone)]
struct Recorded {
    name: String,
    text: String,
    options: String,
}

static RECORDED: LazyLock<Vec<Recorded>> = LazyLock::new(|| {
    let entries = |path: &Path| std::fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path());
    let recorded = |case: std::path::PathBuf| Recorded {
        name: case.file_name().unwrap().to_string_lossy().into(),
        text: std::fs::read_to_string(entries(&case).find(|file| file.file_stem().unwrap() == "cluster").unwrap())
            .unwrap(),
        options: std::fs::read_to_string(case.join("options")).unwrap(),
    };
    let cases = entries(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases"));
    let mut all: Vec<Recorded> = cases.filter(|case| case.join("routes.tsv").exists()).map(recorded).collect();
    all.sort_by(|a, b| a.name.cmp(&b.name));
    all
});

impl Recorded {
    fn read(&self, bytes: impl Into<Vec<u8>>) -> Result<(Vec<Node>, Routing), String> {
        let option = |name: &str| self.options.split_whitespace().skip_while(|word| *word != name).nth(1);
        let wanted = Wanted { pool: option("--pool"), layout: option("--layout").map(|name| name.parse().unwrap()) };
        let reader = LineReader::new(Path::new("cluster"), Box::new(Cursor::new(bytes.into())), Unmarked::Utf16);
        let list = reader.and_then(|reader| NodeList::parse(reader, wanted)).map_err(|failure| failure.to_string())?;
        Ok((list.nodes, list.routing))
    }

    /// libketama itself reads a line's last byte as part of the weight, so there every byte counts.
    fn ignores_spacing(&self) -> bool {
        !self.name.starts_with("libketama")
    }
}

#[test]
fn every_way_of_saving_a_systems_file_gives_the_same_cluster() {
    assert!(RECORDED.len() > 70);
    for file in RECORDED.iter() {
        let text = &file.text;
        let expected = file.read(text.as_str()).unwrap();
        let mut saved = vec![
            format!("\u{FEFF}{text}").into_bytes(),
            format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
            format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
            format!("$ cat cluster\n{text}").into_bytes(),
            text.replace('\n', "\r\n").into_bytes(),
        ];
        saved.extend(
            file.ignores_spacing().then(|| format!("ops@web-1:~$ cat cluster\n{text}\nops@web-1:~$ ").into_bytes()),
        );
        for (way, bytes) in saved.into_iter().enumerate() {
            assert_eq!(file.read(bytes).as_ref(), Ok(&expected), "{}, way {way}", file.name);
        }
    }
}

#[test]
fn yaml_is_refused_beyond_its_limits() {
    let file = Recorded { name: String::new(), text: String::new(), options: String::new() };
    let pool = |setting: &str| format!("pool:\n  {setting}\n  servers:\n    - a:1:1\n");
    assert!(file.read(pool("timeout: 400")).is_ok());
    for (setting, cause) in [
        ("timeout: &a 400".to_owned(), "aliases"),
        (format!("timeout: {}{}", "[".repeat(20), "]".repeat(20)), "nested more than"),
        (format!("# {}\n", "x".repeat(1 << 19)).repeat(33), "larger than the limit"),
    ] {
        assert!(file.read(pool(&setting)).unwrap_err().contains(cause), "{cause}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1500, rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn spacing_and_comments_change_nothing(
        file in select(&RECORDED[..]).prop_filter("every byte counts", Recorded::ignores_spacing),
        edits in prop::collection::vec((any::<Index>(), select(&["  ", "\n", "\n\n", "\n# server x:1 {", " # note"][..])), 1..6),
    ) {
        let mut lines: Vec<String> = file.text.lines().map(String::from).collect();
        let has_comments = !file.name.starts_with("falcon");
        for (line, addition) in edits.into_iter().filter(|(_, addition)| has_comments || !addition.contains('#')) {
            line.get_mut(&mut lines).push_str(addition);
        }
        prop_assert_eq!(file.read(lines.join("\n")), file.read(file.text.as_str()));
    }

    #[test]
    fn a_damaged_file_gives_valid_nodes_or_an_error_that_names_it(
        file in select(&RECORDED[..]),
        edits in prop::collection::vec(
            (any::<Index>(), select("| |\n|:|-|0|-1|99999999999|{|}|[|]|\"|'|\\|;|,|#|&a |*a |é|server |id |from ".split('|').collect::<Vec<_>>())),
            1..5,
        ),
    ) {
        let mut tokens: Vec<&str> = file.text.split_inclusive([' ', ':', '\n', '-']).collect();
        for (place, scrap) in edits {
            *place.get_mut(&mut tokens) = scrap;
        }
        match file.read(tokens.concat()) {
            Ok((nodes, _)) => prop_assert!(crate::NodeSet::new(&nodes).is_ok()),
            Err(error) => prop_assert!(error.contains("cluster"), "{}", error),
        }
    }
}
