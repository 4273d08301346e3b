//! The words, sections and conditions of `haproxy.cfg`.

use crate::input::document::Document;

const PROXIES: [&str; 4] = ["defaults", "frontend", "backend", "listen"];
const OTHER_SECTIONS: &str = "global peers resolvers userlist mailers program http-errors ring cache fcgi-app \
    log-forward crt-store traces acme";

pub struct Directive {
    pub line: usize,
    words: Vec<String>,
    /// The lines that open the branches of `.if` in which it stands, outermost first.
    pub conditions: Vec<usize>,
}

pub struct Section {
    /// Its first line.
    pub heading: Directive,
    /// The places of the `defaults` sections that it starts from. `None` if it names one that does not exist.
    pub inherited: Option<Vec<usize>>,
    pub directives: Vec<Directive>,
}

impl Directive {
    pub fn words(&self) -> Vec<&str> {
        self.words.iter().map(String::as_str).collect()
    }

    pub fn keyword(&self) -> &str {
        &self.words[0]
    }
}

impl Section {
    pub fn name(&self) -> &str {
        self.heading.words.get(1).map_or("", String::as_str)
    }

    pub fn is_pool(&self) -> bool {
        let has_servers = self.directives.iter().any(|each| ["server", "server-template"].contains(&each.keyword()));
        has_servers && ["backend", "listen"].contains(&self.heading.keyword())
    }
}

/// Splits at spaces and tabs outside quotes, up to a `#` outside quotes. A backslash escapes, except in single quotes.
fn words(text: &str) -> Vec<String> {
    let mut words = Vec::new();
    let mut word: Option<String> = None;
    let mut quote = None;
    let mut characters = text.chars();
    while let Some(character) = characters.next() {
        match (quote, character) {
            (None | Some('"'), '\\') => word.get_or_insert_default().extend(characters.next()),
            (Some(open), _) if open == character => quote = None,
            (None, '"' | '\'') => {
                quote = Some(character);
                word.get_or_insert_default();
            }
            (None, '#') => break,
            (None, _) if character.is_whitespace() => words.extend(word.take()),
            _ => word.get_or_insert_default().push(character),
        }
    }
    words.extend(word);
    words
}

/// A section starts from the `defaults` that it names, or else from the nearest above. A new `defaults` starts afresh.
fn inherited(heading: &Directive, above: &[Section]) -> Option<Vec<usize>> {
    let from = heading.words.iter().skip(1).skip_while(|word| *word != "from").nth(1);
    let is_parent =
        |each: &Section| each.heading.keyword() == "defaults" && from.is_none_or(|name| each.name() == name);
    let parent = above.iter().rposition(is_parent).filter(|_| from.is_some() || heading.keyword() != "defaults");
    match (from, parent) {
        (_, Some(parent)) => above[parent].inherited.as_ref().map(|earlier| [earlier, &[parent][..]].concat()),
        (None, None) => Some(Vec::new()),
        (Some(_), None) => None,
    }
}

/// Conditions nested deeper than this are counted as this deep. HAProxy allows no more.
const MOST_CONDITIONS: usize = 100;

pub fn sections(document: &Document) -> Vec<Section> {
    let mut sections: Vec<Section> = Vec::new();
    let mut conditions = Vec::new();
    for line in document.content() {
        let words = words(line.trimmed());
        let Some(keyword) = words.first().map(String::as_str) else { continue };
        if [".elif", ".else", ".endif"].contains(&keyword) {
            conditions.pop();
        }
        if [".if", ".elif", ".else"].contains(&keyword) {
            conditions.push(line.number);
        }
        let is_heading = PROXIES.contains(&keyword) || OTHER_SECTIONS.split(' ').any(|other| other == keyword);
        let conditions = conditions[..conditions.len().min(MOST_CONDITIONS)].to_vec();
        let directive = Directive { line: line.number, words, conditions };
        if is_heading {
            let inherited = inherited(&directive, &sections);
            sections.push(Section { heading: directive, inherited, directives: Vec::new() });
        } else if let Some(section) = sections.last_mut().filter(|_| !directive.keyword().starts_with('.')) {
            section.directives.push(directive);
        }
    }
    sections
}
