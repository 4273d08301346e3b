use std::io::{Cursor, Read};
use std::path::Path;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::decode::Unmarked;
use super::lines::MAX_LINE;
use super::{LineReader, NodeList, Wanted};
use crate::Node;

pub(super) fn parse(bytes: impl AsRef<[u8]>, pool: Option<&str>) -> Result<NodeList, String> {
    let source = Box::new(Cursor::new(bytes.as_ref().to_vec()));
    LineReader::new(Path::new("nodes.txt"), source, Unmarked::Utf16)
        .and_then(|reader| NodeList::parse(reader, Wanted { pool, layout: None }))
        .map_err(|failure| failure.to_string())
}

fn nodes(bytes: impl AsRef<[u8]>) -> Vec<Node> {
    parse(&bytes, None).unwrap_or_else(|error| panic!("{error} in {}", bytes.as_ref().escape_ascii())).nodes
}

/// Gives one byte at a time, as a slow pipe may.
struct Trickle(Cursor<Vec<u8>>);

impl Read for Trickle {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        self.0.read(&mut buffer[..1])
    }
}

fn keys_from(source: Box<dyn Read>) -> Result<Vec<Vec<u8>>, String> {
    let mut keys = Vec::new();
    let reader = LineReader::new(Path::new("keys.txt"), source, Unmarked::Bytes);
    let read = reader.and_then(|mut reader| {
        reader.each(|key| {
            keys.push(key.to_vec());
            Ok(())
        })
    });
    read.map(|()| keys).map_err(|failure| failure.to_string())
}

fn keys(bytes: impl AsRef<[u8]>) -> Result<Vec<Vec<u8>>, String> {
    keys_from(Box::new(Cursor::new(bytes.as_ref().to_vec())))
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn rows_that_are_not_nodes_do_not_pass_in_silence() {
    assert!(
        parse("name,weight\na,1\nb,2\nTotal,3\n", None).err().unwrap().contains("nodes.txt:4: this looks like a total")
    );
    assert!(parse("a,1\n```\n", None).err().unwrap().contains("nodes.txt:2: this is a Markdown fence"));
    assert!(parse("Our caches\na,1\nb,2\n", None).unwrap().notes[0].contains("if it is a title"));
    assert_eq!(nodes("a,1\nb,2\ntotal,2\n").len(), 3);
}

#[test]
fn every_way_of_saving_a_list_gives_the_same_nodes() {
    let expected = [Node::new("a:1"), Node::weighted("节点-1", 2), Node::weighted("c#1", 3)];
    for text in [
        "a:1\n节点-1 2\nc#1 3",
        "\u{FEFF}# the cluster\r\n  a:1 # old, slow; \"retire\r\n\r\n节点-1\t 2.0\r\nc#1\u{A0}3 \r\n",
        "a:1\r节点-1 2\rc#1 3\r",
        "a:1,\n节点-1,2\n,,\nc#1 , 3,\n",
        "a:1;1\n节点-1;2,0\nc#1;3",
        "a:1\t\t1\n\t节点-1  2\nc#1\t3\t# big",
        "sep=;\nName;Weight\n\"a:1\";\"1\"\n \"节点-1\" ; 2\n“c#1”;3",
        "Cache nodes, March 2026\n\nWEIGHT\tNode\n1\ta:1\n2\t节点-1\n3\tc#1",
        "Servers,,\nname,weight,notes\na:1,,\"two\nlines\"\n节点-1,2,x\nc#1,3,",
        "Our cache nodes\nname weight\na:1 1\n节点-1 2\nc#1 3",
        ",name,weight\n0,a:1,1\n1,节点-1,2\n2,c#1,3",
        "host,port,weight\na,1,1\n节点-1,,2\nc#1,,3",
        "Our cache nodes\nname\na:1\n节点-1 2\nc#1 3",
        "http { upstream u\n{ hash ${a}b consistent; server a:1;\nserver '节点-1'\n weight=2 max_fails=1; # x\nserver c#1 weight=3; }}",
        "server a:1;\nserver 节点-1 weight=2;\nserver c#1 weight=3;",
    ] {
        assert_eq!(nodes(text), expected, "{text}");
        let bare = text.trim_start_matches('\u{FEFF}');
        for bytes in [u16::to_le_bytes, u16::to_be_bytes] {
            assert_eq!(nodes(utf16(&format!("\u{FEFF}{bare}"), bytes)), expected, "{text}");
            assert_eq!(nodes(utf16(bare, bytes)), expected, "{text}");
        }
    }
}

#[test]
fn odd_names_are_kept() {
    let names = ["<script>", "=1+1", "a|b", "server", "[::1]:80", "'tis"];
    assert_eq!(nodes(names.join("\n")), names.map(Node::new));
    assert_eq!(nodes("[::1]\n"), [Node::new("[::1]")]);
    assert_eq!(nodes("\"rack 1, \"\"a\"\"\" 2"), [Node::weighted("rack 1, \"a\"", 2)]);
    assert_eq!(nodes("rack 1,2\nrack 2,3"), [Node::weighted("rack 1", 2), Node::weighted("rack 2", 3)]);
    assert_eq!(nodes(b"# caf\xE9\na"), [Node::new("a")]);
}

#[test]
fn what_is_ambiguous_is_refused_with_its_line_and_cause() {
    for (text, expected) in [
        (&b"a\nb ten"[..], "nodes.txt:2: weight \"ten\" of \"b\" is not a whole number"),
        (b"a 0", "nodes.txt:1: weight \"0\" of \"a\" is zero"),
        (b"a -1", "nodes.txt:1: weight \"-1\" of \"a\" is negative"),
        (b"a,1.5", "nodes.txt:1: weight \"1.5\" of \"a\" is not a whole"),
        (b"a;1,000", "nodes.txt:1: weight \"1,000\" of \"a\" may have decimals or thousands"),
        (b"a 99999999999", "nodes.txt:1: weight \"99999999999\" of \"a\" is above"),
        (b"a\n\nb\na 2", "nodes.txt:4: duplicate name \"a\", first on line 1"),
        (b"a\ncaf\xE9", "nodes.txt:2: name \"caf\u{FFFD}\" is not UTF-8"),
        (b"a 1,5\nb 2", "nodes.txt:2: \"b 2\" may be a name or a name and a weight"),
        (b"a 1 2", "nodes.txt:1: unexpected field \"2\""),
        (b"a,1\nname,weight\nb,2", "nodes.txt:1: this may be a node"),
        (b"name,weight,Weight\na,1,2", "nodes.txt:1: two columns are called"),
        (b"name,weight\n,2", "nodes.txt:2: the name is empty"),
        (b"\"a\nb", "nodes.txt:1: a quote is never closed"),
        (b"PK\x03\x04\0\0", "nodes.txt:1: this is not a text file"),
        (b"[\"a\", \"b\"]", "nodes.txt:1: this looks like JSON"),
        (b"weight\n1\n2\n", "nodes.txt:1: this table has no column of names"),
        (b"Our caches\n\"Weight\",\n1,\n2,\n", "nodes.txt:2: this table has no column of names"),
        (b"port;weight\n11211;1\n", "nodes.txt:1: this table has no column of names"),
        (b"a,ten", "nodes.txt:1: weight \"ten\" of \"a\" is not a whole number"),
        (b"static_resources:\n  clusters:\n  - name: a\n", "nodes.txt:1: this is Envoy's configuration"),
        (b"{\n\"lb_policy\": \"RING_HASH\"\n}", "nodes.txt:2: this is Envoy's configuration"),
        (b"# nothing\n", "nodes.txt lists no nodes"),
        (b"upstream u {\nserver a\nserver b;\n}", "nodes.txt:2: cannot tell how \"server\""),
        (b"upstream u {\ninclude x;\n}", "nodes.txt:2: include is not followed"),
        (b"upstream u {\nserver a;", "nodes.txt:1: upstream u is never closed"),
        (b"http { server { listen 80; } }", "nodes.txt has no upstream block"),
    ] {
        let error = parse(text, None).unwrap_err();
        assert!(error.starts_with(expected), "{error}");
    }
}

#[test]
fn an_upstream_is_chosen_by_name_and_idle_servers_are_left_out_aloud() {
    let text =
        "upstream one { server a; }\nupstream two { server b; server c down; server d backup; hash $k consistent; }";
    assert!(parse(text, None).unwrap_err().contains("\"one\" and \"two\"; choose one with --upstream or --pool"));
    assert!(parse(text, Some("three")).unwrap_err().contains("no upstream \"three\""));
    assert!(parse(text, Some("one")).unwrap_err().contains("no \"hash ... consistent\""));
    let two = parse(text, Some("two")).unwrap();
    assert_eq!(two.nodes, [Node::new("b")]);
    assert!(two.notes[0].contains("c is marked down") && two.notes[1].contains("d is marked backup"));
}

#[test]
fn keys_lose_only_a_mark_and_line_ends() {
    let expected = [&b" a "[..], b"", b"#b\t\"", b"c\rd", b"\xFF"].map(<[u8]>::to_vec);
    assert_eq!(keys(b"\xEF\xBB\xBF a \r\n\n#b\t\"\nc\rd\n\xFF").unwrap(), expected);
    assert_eq!(keys("a\rb\r").unwrap(), [b"a", b"b"]);
    assert_eq!(keys(utf16("\u{FEFF}é🙂\r\n", u16::to_be_bytes)).unwrap(), ["é🙂".as_bytes()]);
    assert_eq!(keys("").unwrap().len(), 0);
    assert!(keys(b"\xFF\xFEa\0b").unwrap_err().contains("damaged or cut short"));
}

#[test]
fn a_line_may_have_one_mebibyte_and_no_more() {
    let line = "x".repeat(MAX_LINE);
    assert_eq!(keys(format!("{line}\r\n{line}\r\n")).unwrap().len(), 2);
    assert!(keys(format!("a\n{line}x\n")).unwrap_err().starts_with("keys.txt:2: the line is longer"));
    assert!(keys_from(Box::new(std::io::repeat(b'x'))).unwrap_err().starts_with("keys.txt:1: the line is longer"));
}

fn likely_bytes() -> impl Strategy<Value = Vec<u8>> {
    let words =
        "upstream|server|name|weight|weight=|port|sep=|down|a|é|“|”|\u{A0}|1|2.0|-|#|\"|'|\\|${|{|}|;|,|\t| |\n|\r";
    let word = proptest::sample::select(words.split('|').map(|word| word.as_bytes().to_vec()).collect::<Vec<_>>());
    let piece = prop_oneof![30 => word, 1 => any::<u8>().prop_map(|byte| vec![byte])];
    let mark = proptest::sample::select(vec![&b""[..], b"", b"", b"\xFF\xFE", b"\xFE\xFF", b"\xEF\xBB\xBF"]);
    (mark, proptest::collection::vec(piece, 0..30)).prop_map(|(mark, pieces)| [mark, &pieces.concat()].concat())
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 3000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn any_file_gives_valid_nodes_or_an_error_that_names_it(bytes in likely_bytes()) {
        match parse(&bytes, None) {
            Ok(list) => prop_assert!(crate::NodeSet::new(&list.nodes).is_ok()),
            Err(error) => prop_assert!(error.contains("nodes.txt"), "{}", error),
        }
    }

    #[test]
    fn keys_do_not_depend_on_how_the_bytes_arrive(bytes in likely_bytes()) {
        prop_assert_eq!(keys(&bytes), keys_from(Box::new(Trickle(Cursor::new(bytes)))));
    }
}
