//! Studies of several structures: what moves when nodes come and go, or when clients disagree about them.

use super::trial::{Sample, Study, Trial, Value, too_few_nodes};
use crate::analysis::Spread;
use crate::backend::{Family, Feature};
use crate::results::Metric;
use crate::suite::stop::Outcome;
use crate::suite::worker::registration::TimedBackend;
use crate::{Backend, Error, Node};

/// For spread and load: how many clients there are, each seeing four fifths of the nodes, and how many keys.
const CLIENTS: u64 = 8;
const CLIENT_KEYS: usize = 16_384;

pub const ONE_CHANGE: Study =
    Study { run: one_change, clusters: Sample::HalfOfPlenty, builds: 2, lookups: |keys| 4 * keys };
pub const MASS_REMOVAL: Study =
    Study { run: mass_removal, clusters: Sample::HalfOfFew, builds: 2, lookups: |keys| 3 * keys };
pub const VIEWS: Study =
    Study { run: views, clusters: Sample::HalfOfFew, builds: CLIENTS, lookups: |_| CLIENTS as usize * CLIENT_KEYS };

/// A second backend, changed from the trial's nodes to these. One that cannot change is built from the new list.
fn changed_to(trial: &Trial, nodes: &[Node]) -> Outcome<Box<dyn TimedBackend>> {
    let mut backend = match trial.backend.boxed_duplicate() {
        Some(copy) => copy,
        None => trial.spec.build(trial.nodes)?,
    };
    // A backend that cannot insert may still know how best to rebuild itself, such as with the same table size.
    match backend.update(nodes) {
        Ok(()) => Ok(backend),
        Err(Error::Unsupported(_)) if !trial.spec.has(Feature::Resize) => trial.spec.build(nodes),
        Err(error) => Err(error.into()),
    }
}

/// One node joins; and, apart from that, one leaves: any, or the newest where no other can.
fn one_change(trial: &Trial) -> Outcome<Vec<Value>> {
    let Trial { spec, cluster, backend: old, .. } = *trial;
    let larger = changed_to(trial, &[trial.nodes, &[cluster.node(spec.nodes)]].concat())?;
    let joined = trial.movement(old, &*larger).ok_or_else(too_few_nodes)?;
    drop(larger);
    let mut values =
        vec![trial.value(Metric::MovedOnInsert, joined.moved), trial.value(Metric::MovedNeedlessly, joined.needless)];

    let is_rebuilt_from_names = !spec.has(Feature::Resize) && spec.backend.info.family != Family::Numbered;
    let can_any_leave = spec.has(Feature::RemoveAny) || is_rebuilt_from_names;
    let mut others = trial.nodes.to_vec();
    let leaver = others.remove(if can_any_leave { cluster.shuffled(spec.nodes)[0] } else { spec.nodes - 1 } as usize);
    let Some(left) = trial.movement(old, &*changed_to(trial, &others)?) else { return Ok(values) };
    values.push(trial.value(Metric::MovedOnRemove, left.moved));
    values.push(trial.value(Metric::MovedNeedlessly, left.needless));
    let leaver = old.nodes().id(leaver.name());
    let inherited: Vec<f64> =
        left.flows.iter().filter(|flow| Some(flow.from) == leaver).map(|flow| flow.share).collect();
    if let Some(largest) = inherited.first() {
        values.push(trial.value(Metric::FailureShare, largest / inherited.iter().sum::<f64>()));
    }
    Ok(values)
}

fn mass_removal(trial: &Trial) -> Outcome<Vec<Value>> {
    let whole = trial.spec.build(trial.nodes)?;
    let moved = trial.movement(&*whole, trial.backend).ok_or_else(too_few_nodes)?.moved;
    Ok(vec![
        trial.value(Metric::CvAfterRemoval, trial.balance(trial.backend)?.cv),
        trial.value(Metric::MovedAfterRemoval, moved),
    ])
}

/// Where it can, a client starts from the whole list and removes what it does not see. That is the best case for the
/// algorithms that keep a history.
fn views(trial: &Trial) -> Outcome<Vec<Value>> {
    let view = |number: u64| {
        let mut seen = trial.cluster.client(number).shuffled(trial.spec.nodes).split_off(trial.nodes.len() / 5);
        seen.sort_unstable();
        let seen: Vec<Node> = seen.into_iter().map(|index| trial.nodes[index as usize].clone()).collect();
        if trial.spec.has(Feature::RemoveAny) { changed_to(trial, &seen) } else { trial.spec.build(&seen) }
    };
    let views = (0..CLIENTS).map(view).collect::<Outcome<Vec<_>>>()?;
    let views: Vec<&dyn Backend> = views.iter().map(|view| &**view as &dyn Backend).collect();
    let keys = trial.worker.random_keys.iter().take(CLIENT_KEYS);
    let spread = Spread::counted(&views, keys).ok_or_else(too_few_nodes)?;
    Ok(vec![
        trial.value(Metric::Spread, spread.nodes_per_key),
        trial.value(Metric::Load, spread.most_keys_per_node as f64),
    ])
}
