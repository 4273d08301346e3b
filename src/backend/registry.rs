//! The list of built-in backends.

use super::{
    Dx, Info, Jump, JumpBack, Maglev, Memento, Modulo, MultiProbe, Rendezvous, RendezvousSimd, RendezvousTable, Slots,
    store,
};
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
    visitor.visit::<RendezvousSimd>();
    visitor.visit::<RendezvousTable>();
    visitor.visit::<MultiProbe>();
}

type Build = fn(&[Node], &Config) -> Result<Box<dyn Backend>, Error>;

/// Builds backends of one type, for code that does not know the type.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Constructor {
    pub info: Info,
    pub build: Build,
}

impl Constructor {
    pub fn of<B: Backend>() -> Self {
        Self { info: B::info(), build: |nodes, config| Ok(Box::new(B::build(nodes, config)?)) }
    }
}

impl Visitor for Vec<Constructor> {
    fn visit<B: Backend>(&mut self) {
        self.push(Constructor::of::<B>());
    }
}

fn constructors() -> Vec<Constructor> {
    let mut constructors = Vec::new();
    each(&mut constructors);
    constructors
}

/// Describes every built-in backend.
pub fn all() -> Vec<Info> {
    constructors().into_iter().map(|constructor| constructor.info).collect()
}

/// Builds the built-in backend called `name`.
///
/// # Errors
/// If there is none of that name, and as for [`Backend::build`].
pub fn build(name: &str, nodes: &[Node], config: &Config) -> Result<Box<dyn Backend>, Error> {
    let constructors = constructors();
    match constructors.iter().find(|constructor| constructor.info.name == name) {
        Some(constructor) => (constructor.build)(nodes, config),
        None => Err(names::unknown("backend", name, constructors.iter().map(|constructor| constructor.info.name))),
    }
}
