//! The ways in which memcached's clients put several servers on one line.

use std::sync::LazyLock;

use regex::Regex;

/// `NAME=value` or `name: value`, as in a shell, a Dockerfile, an INI file or YAML.
static SETTING: LazyLock<Option<Regex>> = LazyLock::new(|| {
    Regex::new(r#"^(?:- +|(?i:export|set|env) +)?["']?[$A-Za-z_][\w.-]*["']?(?: *= *|: +)["']?(.*?)["']?[;,]?$"#).ok()
});

/// libmemcached's options that change no route while every server is up.
const HARMLESS: &str = "BINARY-PROTOCOL BUFFER-REQUESTS CONNECT-TIMEOUT NOREPLY POLL-TIMEOUT POOL-MAX POOL-MIN \
    RCV-TIMEOUT RETRY-TIMEOUT SND-TIMEOUT SUPPORT-CAS TCP-KEEPALIVE TCP-NODELAY VERIFY-KEY";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Form {
    /// One server, or several between commas or semicolons.
    Commas,
    Spaces,
    /// An item of a YAML list, as in `nutcracker.yml`.
    YamlItem,
    /// A list that is the value of a setting.
    Setting,
    /// libmemcached's `--SERVER=host:port/?weight`.
    Options,
}

pub struct Listing<'a> {
    pub form: Form,
    pub entries: Vec<&'a str>,
    /// Each entry's weight, in a form that keeps weights apart.
    pub weights: Vec<Option<&'a str>>,
}

fn unquoted(text: &str) -> &str {
    ['"', '\''].into_iter().find_map(|quote| text.strip_prefix(quote)?.strip_suffix(quote)).unwrap_or(text)
}

/// Whether the words of an entry are several servers, and not one server with its weight or its alias.
fn are_servers(entry: &str) -> bool {
    let colons = |word: &str| word.rsplit(']').next().map_or(0, |end| end.matches(':').count());
    match entry.split_whitespace().map(colons).collect::<Vec<_>>()[..] {
        // An alias after `host:port:weight` may itself be an address.
        [_] | [2, 1] => false,
        ref counts => counts.iter().all(|count| (1..=2).contains(count)),
    }
}

impl<'a> Listing<'a> {
    /// An error names a form that cannot be followed.
    pub fn of(line: &'a str) -> Result<Self, String> {
        let value = SETTING
            .as_ref()
            .filter(|_| line.contains('=') || line.contains(": "))
            .and_then(|setting| setting.captures(line)?.get(1))
            .map(|value| value.as_str());
        let list = value.unwrap_or(line);
        if list.starts_with("tcp://") && (list.contains('?') || list.matches("tcp://").count() > 1) {
            return Err(
                "tcp://host:port?weight=N is the form of PHP's memcache extension, whose ring is not covered; \
                for the memcached extension, write host:port:weight between commas"
                    .into(),
            );
        }
        if list.contains("--")
            && ["--SERVER=", "--SOCKET="].iter().any(|option| list.to_ascii_uppercase().contains(option))
        {
            return Self::of_options(unquoted(list));
        }
        if let Some(item) = line.strip_prefix("- ").filter(|_| value.is_none()) {
            return Ok(Self { form: Form::YamlItem, entries: vec![unquoted(item.trim())], weights: Vec::new() });
        }
        let mut form = Form::Commas;
        let mut entries = Vec::new();
        for entry in list.split([',', ';']).map(str::trim).filter(|entry| !entry.is_empty()) {
            if entry.contains(char::is_whitespace) && are_servers(entry) {
                form = Form::Spaces;
                entries.extend(entry.split_whitespace());
            } else {
                entries.push(entry);
            }
        }
        Ok(Self { form: if value.is_some() { Form::Setting } else { form }, entries, weights: Vec::new() })
    }

    fn of_options(line: &'a str) -> Result<Self, String> {
        let mut listing = Self { form: Form::Options, entries: Vec::new(), weights: Vec::new() };
        for option in line.split_whitespace() {
            let (name, value) = option.split_once('=').unwrap_or((option, ""));
            let name = name.trim_start_matches('-').to_ascii_uppercase();
            if name == "SERVER" || name == "SOCKET" {
                let (server, weight) =
                    value.split_once("/?").map_or((value, None), |(server, weight)| (server, Some(weight)));
                listing.entries.push(unquoted(server));
                listing.weights.push(weight);
            } else if !HARMLESS.split(' ').any(|harmless| harmless == name) {
                return Err(format!(
                    "in libmemcached's string of options, {option} may change routing; keep only --SERVER and --SOCKET, and name the ring with --layout"
                ));
            }
        }
        Ok(listing)
    }
}
