//! A frozen client of the released API. It names every public item with its type, so a break stops it compiling.
//! Add to it after a release, and change nothing in it.

#[path = "released_api/second.rs"]
mod second;

use std::alloc::GlobalAlloc;
use std::fmt::{Debug, Display};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::process::ExitCode;
use std::str::FromStr;

use ringbench::analysis::{
    Balance, Flow, KeyTally, MoveTally, MovedRange, Movement, NodeShare, Spread, moved_ranges, theory,
};
use ringbench::backend::contract::{self, Violation};
use ringbench::backend::store::{self, Store};
use ringbench::backend::{self, Arc, Arcs, BoundedLoads, Family, Feature, Info};
use ringbench::{Backend, Config, CountingAllocator, Error, Hash, Layout, Node, NodeId, NodeSet, Ring, Suite};

type Built<T> = Result<T, Error>;

fn plain<T: Debug + Clone + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe>() {}
fn comparable<T: Debug + Clone + PartialEq + Send + Sync>() {}
fn ordered<T: Copy + Ord + std::hash::Hash + Debug>() {}

/// A backend that has only the required methods, so a new one would break it.
struct Least(NodeSet);

impl Backend for Least {
    fn info() -> Info {
        const INFO: Info = Info::new("least", "", &[])
            .with_family(Family::Other)
            .with_version("1")
            .with_layout(Layout::Default)
            .with_counterpart("jump");
        INFO
    }
    fn build(nodes: &[Node], _: &Config) -> Built<Self> {
        NodeSet::new(nodes).map(Self)
    }
    fn nodes(&self) -> &NodeSet {
        &self.0
    }
}

fn backend<B: Backend + Debug + Clone + UnwindSafe + RefUnwindSafe + Unpin>() -> &'static str {
    let _: fn(&[Node], &Config) -> Built<B> = B::build;
    let _: fn(&B) -> &NodeSet = B::nodes;
    let _: fn(&B, &[u8]) -> u64 = B::position;
    let _: fn(&B, u64) -> Option<NodeId> = B::search;
    let _: fn(&B, &[u64], &mut [Option<NodeId>]) = B::search_batch;
    let _: fn(&B, &[u8]) -> Option<NodeId> = B::lookup;
    let _: for<'a> fn(&'a B, &[u8]) -> Option<&'a Node> = B::route;
    let _: fn(&B, &[u8], usize, &mut Vec<NodeId>) -> Built<()> = B::copies;
    let _: fn(&mut B, Node) -> Built<NodeId> = B::insert;
    let _: fn(&mut B, &str) -> Built<()> = B::remove;
    let _: fn(&mut B, &[Node]) -> Built<()> = B::update;
    let _: fn(&B) -> Option<Arcs> = B::arcs;
    let _: fn() -> Result<(), Violation> = contract::check::<B>;
    let _: fn(&Config) -> Result<(), Violation> = contract::check_with::<B>;
    B::info().name
}

fn ring<S: Store + Copy + Debug>(_: S) -> &'static str {
    Ring::<S>::info().name
}

#[test]
fn backends() {
    let stores = [
        ring(store::Linear),
        ring(store::SortedScan),
        ring(store::LinkedList),
        ring(store::SortedVec),
        ring(store::MapAndKeys),
        ring(store::BTree),
        ring(store::BTreeSlab),
        ring(store::Eytzinger),
        ring(store::Bucketed),
    ];
    assert_eq!(
        stores.join(" "),
        "linear sorted-scan linked-list sorted-vec map-and-keys btree btree-slab eytzinger bucketed"
    );
    let others = [
        backend::<Ring>(),
        backend::<backend::Modulo>(),
        backend::<backend::Jump>(),
        backend::<backend::JumpBack>(),
        backend::<backend::Memento>(),
        backend::<backend::Dx>(),
        backend::<backend::Slots>(),
        backend::<backend::Maglev>(),
        backend::<backend::Rendezvous>(),
        backend::<backend::MultiProbe>(),
    ];
    assert_eq!(others.join(" "), "bucketed modulo jump jumpback memento dx slots maglev rendezvous multi-probe");
    let _: fn(&[Node]) -> Built<Ring<store::Bucketed>> = Ring::new;
    let _: fn(&[Node], &Config, usize) -> Built<backend::Dx> = backend::Dx::with_capacity;
    let _: fn(&[Node], &Config, usize) -> Built<backend::Maglev> = backend::Maglev::with_table_size;
    let _: Vec<Info> = backend::all();
    let _: Built<Box<dyn Backend>> = backend::build("jump", &[], &Config::default());
    let _: fn(Suite) -> ExitCode = Suite::main;
    let _: [Suite; 2] = [Suite::new().with_backend::<Least>().clone(), Suite::default()];
    let _: &dyn GlobalAlloc = &CountingAllocator;

    let Info { name, about, features, family, version, layout, counterpart, .. } = Least::info();
    let _: (&str, &str, &[Feature], Family) = (name, about, features, family);
    let _: (Option<&str>, Option<Layout>, Option<&str>) = (version, layout, counterpart);
    let _: fn(&Info, Feature) -> bool = Info::has;
    let _: fn(&Info, &[Node], &Config) -> Built<()> = Info::check;
    let _: fn(&Info, &Node) -> Built<()> = Info::check_node;
    comparable::<(Info, Violation, Arc, Arcs)>();
}

/// These must keep their order and their names.
fn names<T: Copy + Ord + std::hash::Hash + Debug + Display + FromStr<Err = Error>>(
    released: &[T],
    all: &[T],
) -> String {
    assert!(all.starts_with(released) && released.is_sorted());
    assert!(released.iter().all(|value| value.to_string().parse() == Ok(*value)));
    released.iter().map(T::to_string).collect::<Vec<_>>().join(" ")
}

#[test]
fn named_choices() {
    use Feature::*;
    use Layout::*;
    let layouts = [
        Default,
        Ketama,
        Spymemcached,
        Twemproxy,
        Nginx,
        OpenFalcon,
        Serialx,
        Groupcache,
        JavaFnv,
        JavaFnvPlain,
        JavaHashCode,
        GoXxhash,
        GoMurmur3,
        PythonMd5,
    ];
    assert_eq!(
        names(&layouts, Layout::ALL),
        "default ketama spymemcached twemproxy nginx open-falcon serialx groupcache java-fnv java-fnv-plain \
         java-hashcode go-xxhash go-murmur3 python-md5"
    );
    let hashes = [
        Hash::Crc32,
        Hash::Md5,
        Hash::Fnv1a,
        Hash::FnvMixed,
        Hash::JavaHashCode,
        Hash::Murmur3,
        Hash::Xxh64,
        Hash::Xxh3,
    ];
    assert_eq!(names(&hashes, Hash::ALL), "crc32 md5 fnv1a fnv-mixed java-hashcode murmur3 xxh64 xxh3");
    let features = [
        Weights, Replicas, Hashes, Layouts, Search, Arcs, Resize, RemoveAny, Copies, OrderFree, Stateless, Consistent,
        Monotone,
    ];
    assert_eq!(
        names(&features, Feature::ALL),
        "weights replicas hashes layouts search arcs resize remove-any copies order-free stateless consistent monotone"
    );
    let families = [Family::ScannedRing, Family::IndexedRing, Family::Numbered, Family::TableOrScore, Family::Other];
    assert_eq!(names(&families, Family::ALL), "scanned-ring indexed-ring numbered table-or-score other");
    let _: [fn(Layout) -> bool; 3] = [Layout::takes_weights, Layout::takes_replicas, Layout::takes_hash];
    let _: (u32, u64, u32) = (Ketama.default_replicas(), Hash::Md5.hash(b"key"), const { Hash::Md5.bits() });
    assert_eq!([Layout::default().name(), Hash::default().name()], ["default", "xxh3"]);
}

#[test]
fn nodes_and_options() -> Built<()> {
    const CONFIG: Config = Config::new()
        .with_layout(Layout::Default)
        .with_replicas(3)
        .with_hash(Hash::Md5)
        .with_max_points(Config::MAX_POINTS);
    let Config { layout, replicas, hash, max_points, .. } = CONFIG;
    assert_eq!((layout, replicas, hash, max_points), (Layout::Default, Some(3u32), Some(Hash::Md5), 100_000_000u64));
    let mut nodes = NodeSet::new(&[Node::new("a"), Node::weighted(String::from("b"), 2)])?;
    let id: NodeId = nodes.insert(Node::new("c"))?;
    assert_eq!((nodes.id("c"), nodes.get(id).map(Node::name)), (Some(const { NodeId::from_index(2) }), Some("c")));
    assert_eq!(nodes.remove("c")?, (id, Node::new("c")));
    assert_eq!(
        nodes.iter().map(|(id, node)| (id.index(), node.weight())).collect::<Vec<_>>(),
        [(0usize, 1u32), (1, 2)]
    );
    assert_eq!((nodes.len(), nodes.is_empty(), nodes.total_weight(), nodes.to_vec().len()), (2, false, 3u64, 2));
    assert!(NodeSet::default().index_bound() < NodeSet::MAX_NODES);
    plain::<(Node, NodeSet, Config, Error)>();
    comparable::<(Config, Error)>();
    ordered::<NodeId>();
    assert_eq!(std::collections::HashSet::from([Node::new("a"), Node::weighted("a", 1)]).len(), 1);

    let error = nodes.remove("c").unwrap_err();
    let _: &dyn std::error::Error = &error;
    let _: [fn(String) -> Error; 4] = [Error::Unsupported, Error::Invalid, Error::DuplicateNode, Error::UnknownNode];
    match error {
        Error::UnknownName { kind, name, nearest, .. } => _ = (kind.len(), name + &nearest),
        Error::TooManyNodes { nodes, limit, .. } => _ = usize::max(nodes, limit),
        Error::TooManyPoints { points, limit, .. } => _ = u64::max(points, limit),
        Error::TooManyCopies { copies, nodes, .. } => _ = usize::max(copies, nodes),
        other => assert_eq!(other, Error::UnknownNode("c".into())),
    }
    Ok(())
}

#[test]
fn analysis() {
    analyse().unwrap();
}

fn analyse() -> Option<()> {
    let old = Ring::new(&[Node::new("a")]).ok()?;
    let new = Ring::new(&[Node::new("b")]).ok()?;
    let first = NodeId::from_index(0);
    let keys = ["x", "y"];

    let mut tally: KeyTally<'_, dyn Backend> = KeyTally::new(&old);
    tally.add(b"x");
    assert_eq!((tally.count(first), tally.total()), (1u64, 1u64));
    for Balance { cv, peak, nodes, .. } in [Balance::exact(&old)?, Balance::counted(&old, keys)?, tally.balance()?] {
        let NodeShare { id, share, due, .. } = nodes[0];
        assert_eq!((cv, peak, id, share, due, nodes[0].ratio()), (0f64, 1f64, first, 1f64, 1f64, 1f64));
    }

    let mut tally: MoveTally<'_, Ring> = MoveTally::new(&old, &new);
    assert_eq!((tally.add(b"x"), tally.total(), tally.moved()), (Some((first, first)), 1u64, 1u64));
    for movement in [Movement::exact(&old, &new)?, Movement::counted(&old, &new, keys)?, tally.movement()?] {
        let Movement { moved, minimum, needless, flows, .. } = movement;
        let Flow { from, to, share, .. } = flows[0];
        assert_eq!((moved, minimum, needless, from, to, share), (1f64, 1f64, 0f64, first, first, 1f64));
    }
    let MovedRange { first: start, last, from, to, .. } = moved_ranges(&old, &new)?[0];
    assert_eq!((start, last, from, to), (0u64, u64::from(u32::MAX), first, first));
    let Spread { nodes_per_key, most_keys_per_node, .. } = Spread::counted(&[&old, &new], keys)?;
    assert_eq!((nodes_per_key, most_keys_per_node), (2f64, 2u64));
    let _: [f64; 3] =
        [theory::ring_cv(1usize, 1u32), theory::counting_cv(1usize, 1u64), theory::least_moved(1usize, 2usize)];
    comparable::<(Balance, NodeShare, Movement, Flow, MovedRange, Spread)>();

    let arcs = Arcs::new(vec![(9, first)]).ok()?;
    let Arc { first: start, last, owner, .. } = arcs.iter().next()?;
    assert_eq!((start, last, arcs.last(), arcs.owner(3)), (0u64, 9u64, 9u64, Some(owner)));
    let _: [u64; 2] = [arcs.points(first), arcs.collisions()];

    let mut loads: BoundedLoads<'_> = BoundedLoads::new(&old, 1.25).ok()?;
    assert_eq!((loads.assign(b"x"), loads.clone().load(first)), (Some(first), 1u64));
    loads.release(first);
    Some(())
}
