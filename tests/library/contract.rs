use ringbench::backend::{self, Feature, Info, contract, store};
use ringbench::{Backend, Config, Error, Hash, Layout, Node, NodeId, NodeSet, Ring};

#[test]
fn every_backend_keeps_the_contract_with_every_hash() {
    fn check<B: Backend>() -> &'static str {
        contract::check::<B>().unwrap_or_else(|violation| panic!("{}: {violation}", B::info().name));
        for &hash in Hash::ALL.iter().filter(|_| B::info().has(Feature::Hashes)) {
            let outcome = contract::check_with::<B>(&Config::new().with_hash(hash));
            outcome.unwrap_or_else(|violation| panic!("{} with {hash}: {violation}", B::info().name));
        }
        B::info().name
    }
    let checked = [
        check::<Ring<store::Linear>>(),
        check::<Ring<store::SortedScan>>(),
        check::<Ring<store::LinkedList>>(),
        check::<Ring<store::SortedVec>>(),
        check::<Ring<store::MapAndKeys>>(),
        check::<Ring<store::BTree>>(),
        check::<Ring<store::BTreeSlab>>(),
        check::<Ring<store::Eytzinger>>(),
        check::<Ring<store::STree>>(),
        check::<Ring<store::PrefixIndex>>(),
        check::<Ring<store::Bucketed>>(),
        check::<backend::Modulo>(),
        check::<backend::Jump>(),
        check::<backend::JumpBack>(),
        check::<backend::Memento>(),
        check::<backend::Dx>(),
        check::<backend::Slots>(),
        check::<backend::Maglev>(),
        check::<backend::Rendezvous>(),
        check::<backend::MultiProbe>(),
    ];
    assert_eq!(backend::all().iter().map(|info| info.name).collect::<Vec<_>>(), checked);
}

/// The contract's clusters are too small to outgrow a backend's first capacity.
#[test]
fn a_backend_that_claims_to_be_monotone_stays_so_as_it_grows() {
    let needless = |name: &str| {
        let nodes = crate::cluster(20);
        let old = backend::build(name, &nodes[..8], &Config::new()).unwrap();
        let mut new = backend::build(name, &nodes[..8], &Config::new()).unwrap();
        nodes[8..].iter().for_each(|node| _ = new.insert(node.clone()).unwrap());
        ringbench::analysis::Movement::counted(&*old, &*new, crate::keys(2000)).unwrap().needless
    };
    for info in backend::all() {
        assert_eq!(info.has(Feature::Monotone), needless(info.name) == 0.0, "{}", info.name);
    }
}

#[test]
fn the_ring_keeps_the_contract_under_every_layout() {
    for &layout in Layout::ALL {
        contract::check_with::<Ring>(&crate::layout(layout))
            .unwrap_or_else(|violation| panic!("{layout}: {violation}"));
    }
}

/// Modulo, with one lie or fault.
struct Faulty<const FAULT: usize>(backend::Modulo);

impl<const FAULT: usize> Backend for Faulty<FAULT> {
    fn info() -> Info {
        use Feature::*;
        let claims: [&'static [Feature]; 6] = [&[], &[], &[Resize, Monotone], &[OrderFree], &[Layouts], &[Search]];
        Info::new("faulty", "", claims[FAULT])
    }
    fn build(nodes: &[Node], config: &Config) -> Result<Self, Error> {
        backend::Modulo::build(nodes, config).map(Self)
    }
    fn nodes(&self) -> &NodeSet {
        self.0.nodes()
    }
    fn lookup(&self, key: &[u8]) -> Option<NodeId> {
        self.0.lookup(key).map(|id| [NodeId::from_index(0), NodeId::from_index(99), id][FAULT.min(2)])
    }
    fn insert(&mut self, node: Node) -> Result<NodeId, Error> {
        self.0.insert(node)
    }
}

#[test]
fn the_contract_names_each_kind_of_fault() {
    let says = |outcome: Result<(), contract::Violation>, words: &str| {
        let message = outcome.unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    };
    says(contract::check::<Faulty<0>>(), "got none of");
    says(contract::check::<Faulty<1>>(), "not present");
    says(contract::check::<Faulty<2>>(), "between other nodes");
    says(contract::check::<Faulty<3>>(), "order of the list");
    says(contract::check::<Faulty<4>>(), "owner of its arc");
    says(contract::check::<Faulty<5>>(), "search and lookup differ");
}
