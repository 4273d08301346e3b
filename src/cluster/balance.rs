//! How even is this cluster?

use serde::Serialize;
use statrs::distribution::{ChiSquared, ContinuousCDF};

use super::{Cluster, Described, caveats};
use crate::Backend;
use crate::analysis::{Balance, KeyTally, theory};
use crate::backend::Arcs;
use crate::input::LineReader;
use crate::support::failure::{Fallible, refuse};
use crate::support::table::{Cell, Table};
use crate::support::text;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Basis {
    Exact,
    Keys,
}

#[derive(Debug, Serialize)]
pub struct NodeRow {
    pub name: String,
    pub weight: u32,
    pub points: Option<u64>,
    pub share: f64,
    /// Its share of the weight.
    pub due: f64,
    pub arc_share: Option<f64>,
    pub keys: Option<u64>,
}

#[derive(Debug, Serialize)]
pub struct Answer {
    pub basis: Basis,
    pub cv: f64,
    pub peak: f64,
    pub collisions: u64,
    pub keys: Option<u64>,
    #[serde(flatten)]
    pub described: Described,
    pub nodes: Vec<NodeRow>,
    pub warnings: Vec<String>,
    #[serde(skip)]
    pub arcs: Option<Arcs>,
}

/// Reads every key, and returns any warning about them.
pub(super) fn each_key(
    cluster: &Cluster,
    keys: &mut LineReader,
    mut visit: impl FnMut(&[u8]) -> Fallible,
) -> Fallible<Option<String>> {
    let mut total = 0u64;
    let mut empty = 0;
    keys.each(|key| {
        total += 1;
        empty += u64::from(key.is_empty());
        visit(key)
    })?;
    if total == 0 {
        refuse!("{} has no keys; write one a line", keys.path().display());
    }
    Ok(caveats::of_empty_keys(cluster.config.layout, empty))
}

pub fn ask(cluster: &Cluster, keys: Option<&mut LineReader>) -> Fallible<Answer> {
    let backend = cluster.build()?;
    let mut tally = KeyTally::new(&*backend);
    let count = |key: &[u8]| {
        tally.add(key);
        Ok(())
    };
    let warning = keys.map(|keys| each_key(cluster, keys, count)).transpose()?.flatten();
    let mut answer = of_tally(cluster, &*backend, tally)?;
    answer.warnings.extend(warning);
    Ok(answer)
}

/// From the keys in `tally`. If it has none, from arcs, or else from random keys.
pub fn of_tally<'a>(
    cluster: &Cluster,
    backend: &'a dyn Backend,
    mut tally: KeyTally<'a, dyn Backend>,
) -> Fallible<Answer> {
    let arcs = backend.arcs();
    let mut warnings = Vec::new();
    let exact = arcs.as_ref().map(|arcs| Balance::of_arcs(backend.nodes(), arcs));
    if exact.is_none() && tally.total() == 0 {
        cluster.each_random_key(|key| tally.add(key));
        let noise = text::percent(theory::counting_cv(cluster.nodes.len(), tally.total()));
        let name = cluster.backend.info.name;
        let count = text::count(tally.total());
        warnings.push(format!(
            "{name} has no arcs, so {count} random keys were counted; chance alone gives a CV of {noise}"
        ));
    }
    let counted = tally.balance();
    let Some(balance) = counted.as_ref().or(exact.as_ref()) else { refuse!("the backend gave no node for any key") };
    let rows = balance.nodes.iter().enumerate().filter_map(|(i, share)| {
        let node = backend.nodes().get(share.id)?;
        Some(NodeRow {
            name: node.name().into(),
            weight: node.weight(),
            points: arcs.as_ref().map(|arcs| arcs.points(share.id)),
            share: share.share,
            due: share.due,
            arc_share: exact.as_ref().map(|exact| exact.nodes[i].share),
            keys: counted.is_some().then(|| tally.count(share.id)),
        })
    });
    let mut answer = Answer {
        basis: if counted.is_some() { Basis::Keys } else { Basis::Exact },
        cv: balance.cv,
        peak: balance.peak,
        collisions: arcs.as_ref().map_or(0, Arcs::collisions),
        keys: counted.is_some().then(|| tally.total()),
        described: cluster.described(),
        nodes: rows.collect(),
        warnings,
        arcs,
    };
    answer.warn_of_idle_nodes();
    answer.warn_of_the_hash();
    if answer.collisions > 0 && caveats::leaves_ties_open(cluster.config.layout, &cluster.nodes) {
        answer
            .warnings
            .push("where points collide, the real system does not define the winner, so a few keys may differ".into());
    }
    Ok(answer)
}

impl Answer {
    fn warn_of_idle_nodes(&mut self) {
        for (has_points, cause) in [(false, "no points"), (true, "lost every point in collisions")] {
            let idle =
                self.nodes.iter().filter(|node| node.arc_share == Some(0.0) && has_points == (node.points != Some(0)));
            let names: Vec<String> = idle.map(|node| format!("{:?}", text::clipped(&node.name, 80))).collect();
            if !names.is_empty() {
                let verb = if names.len() == 1 { "has" } else { "have" };
                self.warnings.push(format!("{} {verb} {cause}, and will get no keys", text::list(&names, 5)));
            }
        }
    }

    /// Warns if the counts stray from the arcs by more than chance would once in 100,000 times, and by enough to
    /// matter. Small nodes are pooled, since the test needs a fair count in each cell.
    fn warn_of_the_hash(&mut self) {
        let Some(total) = self.keys.map(|keys| keys as f64) else { return };
        let mut cells: Vec<(f64, f64)> = Vec::new();
        for node in &self.nodes {
            let Some(arc_share) = node.arc_share else { return };
            match cells.last_mut() {
                Some(cell) if cell.0 < 20.0 => *cell = (cell.0 + arc_share * total, cell.1 + node.share * total),
                _ => cells.push((arc_share * total, node.share * total)),
            }
        }
        let statistic: f64 = cells.iter().map(|(expected, seen)| (seen - expected).powi(2) / expected.max(20.0)).sum();
        let freedom = cells.len() as f64 - 1.0;
        let excess = ((statistic - freedom).max(0.0) / total).sqrt();
        if excess > 0.05 && ChiSquared::new(freedom).is_ok_and(|chance| chance.sf(statistic) < 1e-5) {
            self.warnings.push(format!(
                "counted load is far from the arc shares (by {} beyond chance): the hash suits these keys badly, or many keys repeat",
                text::percent(excess)
            ));
        }
    }

    pub fn summary(&self) -> String {
        let basis = self
            .keys
            .map_or("exact, from arcs".into(), |keys| format!("counted from {}", text::counted(keys as usize, "key")));
        format!(
            "The busiest node gets {:.3}× its due (the peak), and a typical one is {} from its due (the CV).\n{}, {}; {} ({basis}).",
            self.peak,
            text::percent(self.cv),
            text::counted(self.nodes.len(), "node"),
            self.described,
            text::counted(self.collisions as usize, "collision"),
        )
    }

    /// Every node in list order, or, if there are over `most`, that many of the busiest and idlest.
    pub fn table(&self, most: usize) -> Table {
        let mut nodes: Vec<&NodeRow> = self.nodes.iter().collect();
        if nodes.len() > most {
            nodes.sort_by(|a, b| (b.share / b.due).total_cmp(&(a.share / a.due)));
            nodes.drain(most / 2..self.nodes.len() - most / 2);
        }
        let counted = self.basis == Basis::Keys;
        let header = ["node", "weight", "points", "share", "due", "share/due", "keys", "arc share"];
        let mut table = Table::new(&header[..if counted { 8 } else { 6 }]);
        for node in nodes {
            let cells = [
                node.name.as_str().into(),
                Cell::count(node.weight),
                node.points.map(Cell::count).unwrap_or_default(),
                Cell::figure(node.share, text::percent),
                Cell::figure(node.due, text::percent),
                Cell::figure(node.share / node.due, |ratio| format!("{ratio:.3}")),
                node.keys.map(Cell::count).unwrap_or_default(),
                Cell::optional(node.arc_share, text::percent),
            ];
            table.push(cells.into_iter().take(table.header.len()));
        }
        table
    }
}
