//! The list of built-in backends.

use super::{Dx, Info, Jump, JumpBack, Maglev, Memento, Modulo, MultiProbe, Rendezvous, Slots, store};
use crate::{Backend, Config, Error, Node, Ring, names};

/// Something to do with each backend's type.
pub(crate) trait Visitor {
    fn visit<B: Backend>(&mut self);
}

/// Visits every built-in backend, in the order reports show them. A new backend needs one line here.
pub(crate) fn each(visitor: &mut impl Visitor) {
    visitor.visit::<Ring<store::Linear>>();
    visitor.visit::<Ring<store::SortedScan>>();
    visitor.visit::<Ring<store::LinkedList>>();
    visitor.visit::<Ring<store::SortedVec>>();
    visitor.visit::<Ring<store::MapAndKeys>>();
    visitor.visit::<Ring<store::BTree>>();
    visitor.visit::<Ring<store::BTreeSlab>>();
    visitor.visit::<Ring<store::Eytzinger>>();
    visitor.visit::<Ring<store::STree>>();
    visitor.visit::<Ring<store::PrefixIndex>>();
    visitor.visit::<Ring<store::Bucketed>>();
    visitor.visit::<Modulo>();
    visitor.visit::<Jump>();
    visitor.visit::<JumpBack>();
    visitor.visit::<Memento>();
    visitor.visit::<Dx>();
    visitor.visit::<Slots>();
    visitor.visit::<Maglev>();
    visitor.visit::<Rendezvous>();
    visitor.visit::<MultiProbe>();
}

type Builder = fn(&[Node], &Config) -> Result<Box<dyn Backend>, Error>;

impl Visitor for Vec<(Info, Builder)> {
    fn visit<B: Backend>(&mut self) {
        self.push((B::info(), |nodes, config| Ok(Box::new(B::build(nodes, config)?))));
    }
}

fn builders() -> Vec<(Info, Builder)> {
    let mut builders = Vec::new();
    each(&mut builders);
    builders
}

/// Describes every built-in backend.
pub fn all() -> Vec<Info> {
    builders().into_iter().map(|(info, _)| info).collect()
}

/// Builds the built-in backend called `name`.
///
/// # Errors
/// If there is none of that name, and as for [`Backend::build`].
pub fn build(name: &str, nodes: &[Node], config: &Config) -> Result<Box<dyn Backend>, Error> {
    let builders = builders();
    match builders.iter().find(|(info, _)| info.name == name) {
        Some((_, build)) => build(nodes, config),
        None => Err(names::unknown("backend", name, builders.iter().map(|(info, _)| info.name))),
    }
}
