//! What happens when clients disagree about which nodes are up.

use rustc_hash::FxHashMap;

use crate::Backend;

/// Karger's *spread* and *load*, over several views of one cluster. Nodes are matched by name.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Spread {
    /// How many distinct nodes a key goes to across the views, on average. 1 is ideal.
    pub nodes_per_key: f64,
    /// How many of the keys go to the busiest node in at least one view.
    pub most_keys_per_node: u64,
}

impl Spread {
    /// Routes every key in every view. `None` if no key found a node.
    pub fn counted<B: Backend + ?Sized>(
        views: &[&B],
        keys: impl IntoIterator<Item = impl AsRef<[u8]>>,
    ) -> Option<Self> {
        let mut loads: FxHashMap<&str, u64> = FxHashMap::default();
        let mut names = Vec::new();
        let mut total = 0;
        for key in keys {
            names.clear();
            names.extend(views.iter().filter_map(|view| Some(view.route(key.as_ref())?.name())));
            names.sort_unstable();
            names.dedup();
            names.iter().for_each(|name| *loads.entry(name).or_default() += 1);
            total += 1;
        }
        let most_keys_per_node = *loads.values().max()?;
        Some(Self { nodes_per_key: loads.values().sum::<u64>() as f64 / f64::from(total), most_keys_per_node })
    }
}
