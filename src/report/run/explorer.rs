//! Every figure of the run, packed for the page's scripts. `figures.js` unpacks it.

use std::collections::{HashMap, HashSet};

use serde_json::{Value, json};

use super::overview::featured;
use super::view::{View, ratio};
use crate::backend::Feature;
use crate::report::chart::Look;
use crate::results::{Case, Condition, Figure, KeyKind, Measurement, Metric, Size, roles};
use crate::support::text;

/// Texts that are stored once, and referred to by number.
#[derive(Default)]
struct Numbered {
    texts: Vec<String>,
    numbers: HashMap<String, usize>,
}

impl Numbered {
    fn number(&mut self, text: String) -> usize {
        *self.numbers.entry(text).or_insert_with_key(|text| {
            self.texts.push(text.clone());
            self.texts.len() - 1
        })
    }
}

pub struct Explorer<'a> {
    view: View<'a>,
    /// The names of lines: backends, hashes and floors.
    lines: Numbered,
    texts: Numbered,
    row_numbers: HashMap<&'a str, usize>,
}

/// Five significant digits, which is more than the page shows.
fn short(value: f64) -> f64 {
    format!("{value:.4e}").parse().unwrap_or(value)
}

/// Such as "0.41× (0.40–0.42)".
fn with_interval(figure: Figure) -> String {
    if figure.low >= figure.high {
        return text::tidy(&text::times(figure.value));
    }
    format!("{} ({}–{})", ratio(figure), text::number(figure.low), text::number(figure.high))
}

/// The name of the axis that a metric may have besides nodes and replicas.
fn extra_axis(metric: Metric) -> &'static str {
    match metric {
        Metric::Hash => "key length",
        Metric::WeightedShare => "weight",
        Metric::HotPeak | Metric::HotDisplaced => "load bound, %",
        _ => "nodes that left, %",
    }
}

impl<'a> Explorer<'a> {
    pub fn new(view: View<'a>) -> Self {
        let row_numbers = view.results.measurements.iter().map(|row| row.id.as_str()).zip(0..).collect();
        Self { view, lines: Numbered::default(), texts: Numbered::default(), row_numbers }
    }

    pub fn number_of(&self, row: &Measurement) -> Option<usize> {
        self.row_numbers.get(row.id.as_str()).copied()
    }

    pub fn line_number(&mut self, name: &str) -> usize {
        self.lines.number(name.into())
    }

    pub fn text_number(&mut self, text: String) -> usize {
        self.texts.number(text)
    }

    /// What sets a row apart from others of its metric, backend and size. Rows of one variant can share a chart.
    fn variant(&self, case: &Case, is_usual: bool) -> String {
        let is_best_count = case.keys == Some(KeyKind::Random) && !self.view.has(case.backend(), Feature::Arcs);
        let keys = match case.keys {
            None if case.metric.reads_keys() => Some("16-byte keys".into()),
            keys => keys.filter(|_| !is_best_count).map(|keys| format!("{keys} keys")),
        };
        let is_named = !is_usual && case.metric != Metric::Hash;
        let layout = case.layout.as_ref().filter(|_| is_named).map(|layout| format!("layout {layout}"));
        let hash = case.hash.as_ref().filter(|_| is_named).map(|hash| format!("hash {hash}"));
        let scenario = match case.condition {
            Condition::Plain | Condition::KeyLength(_) | Condition::Weight(_) => None,
            Condition::Weighted => Some("weighted".into()),
            Condition::Removal { order, .. } => Some(order.to_string()),
            Condition::Sharing(sharing) => Some(sharing.to_string()),
            Condition::LoadBound { .. } => Some("bounded loads".into()),
        };
        let parts: Vec<String> = [layout, hash, keys, scenario].into_iter().flatten().collect();
        if parts.is_empty() { "usual".into() } else { parts.join(", ") }
    }

    /// A time has its ratio stored. Memory and routing are set against the reference store's here.
    fn relative(&self, row: &Measurement, is_usual: bool) -> Option<Figure> {
        let Case { metric, nodes, setting, .. } = row.case;
        if metric.is_timed() || !is_usual {
            return row.relative();
        }
        let size = Size { nodes: nodes?, replicas: setting.replicas().unwrap_or(self.view.settings.replicas) };
        self.view.row(metric, row.case.backend(), size).filter(|plain| plain.id == row.id)?;
        let reference = self.view.row(metric, roles::REFERENCE, size)?;
        Some(Figure::exactly(row.figure.value / reference.figure.value)).filter(|ratio| ratio.value.is_finite())
    }

    fn row(&mut self, row: &Measurement, metric: usize, is_usual: bool) -> Value {
        let case = &row.case;
        let name = case.backend.as_deref().or(case.hash.as_deref().filter(|_| case.metric == Metric::Hash));
        let line = self.line_number(name.unwrap_or(case.metric.name()));
        let variant = self.text_number(self.variant(case, is_usual));
        // Most of an id is shared with other sizes, so it is stored as what comes before the size and what comes after.
        let size = Case { nodes: case.nodes, setting: case.setting, ..Case::new(case.metric) }.id();
        let size = &size[case.metric.name().len()..];
        let id_parts = row.id.rsplit_once(size).map_or(vec![&*row.id], |(start, end)| vec![start, end]);
        let id_parts: Vec<usize> = id_parts.into_iter().map(|part| self.text_number(part.into())).collect();
        let extra = match case.condition {
            Condition::KeyLength(extra)
            | Condition::Weight(extra)
            | Condition::Removal { percent: extra, .. }
            | Condition::LoadBound { percent: extra } => Some(extra),
            Condition::Plain | Condition::Weighted | Condition::Sharing(_) => None,
        };
        let Figure { value, low, high } = row.figure.map(short);
        let relative = self.relative(row, is_usual).map(with_interval).unwrap_or_default();
        json!([
            metric,
            line,
            variant,
            id_parts,
            case.nodes,
            case.replicas(),
            extra,
            value,
            low,
            high,
            row.shown(),
            relative
        ])
    }

    pub fn data(mut self, chooser: Value) -> Value {
        let view = self.view;
        let metrics: Vec<Metric> =
            Metric::ALL.iter().copied().filter(|&metric| view.rows(metric).next().is_some()).collect();
        let usual: HashSet<&str> =
            metrics.iter().flat_map(|&metric| view.results.usual_rows(metric)).map(|row| row.id.as_str()).collect();
        let rows = view.results.measurements.iter().map(|row| {
            let metric = metrics.iter().position(|&metric| metric == row.case.metric).unwrap_or(0);
            self.row(row, metric, usual.contains(row.id.as_str()))
        });
        let rows: Vec<Value> = rows.collect();
        let featured = featured(view);
        let line = |(number, name): (usize, &String)| {
            let look = if view.backend(name).is_some() { view.look(name) } else { Look::neutral(number) };
            json!({"name": name, "colour": look.css(), "marker": look.marker, "featured": featured.contains(&name.as_str())})
        };
        let describe = |&metric: &Metric| {
            let shared = if metric.is_routing() { ". Every store routes alike, so one stands for all" } else { "" };
            json!({
                "name": metric, "about": format!("{}{shared}", metric.about()), "style": metric.facts().style,
                "logarithmic": !metric.is_routing(), "extraAxis": extra_axis(metric),
            })
        };
        json!({
            "rows": rows,
            "metrics": metrics.iter().map(describe).collect::<Vec<_>>(),
            "lines": self.lines.texts.iter().enumerate().map(line).collect::<Vec<_>>(),
            "texts": self.texts.texts,
            "usual": {"nodes": view.focus.nodes, "replicas": view.focus.replicas},
            "reference": roles::REFERENCE,
            // Runs from before the paired method kept the least and the greatest round.
            "timeRange": if view.precision.is_some() { "95% interval" } else { "range of rounds" },
            "chooser": chooser,
        })
    }
}
