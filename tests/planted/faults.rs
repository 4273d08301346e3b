//! Backends with faults planted in them. The program's file name says which faults are live, so that copies of one
//! build can be the base and the head.

use std::cell::Cell;
use std::hint::black_box;
use std::sync::LazyLock;

use ringbench::backend::store::SortedVec;
use ringbench::backend::{Feature, Info};
use ringbench::{Backend, Config, Error, Hash, Node, NodeId, NodeSet, Ring, Suite};

const SLOWER: usize = 0;
const SLIGHT: usize = 1;
const MISSES: usize = 2;
const GROWING: usize = 3;
const BUSIER: usize = 4;
const FATTER: usize = 5;
const REROUTED: usize = 6;
const LARGE: usize = 7;
const NARROWER: usize = 8;
const WRONG: usize = 9;
const PANICS: usize = 10;
const ABORTS: usize = 11;

/// Each fault's name, and in how many searches of a thousand it strikes. A search is most of a lookup, so 125 extra
/// searches make lookups about 10% slower, and 36 add about 3% to the instructions.
const FAULTS: [(&str, u32); 12] = [
    ("slower", 125),
    ("slight", 63),
    ("misses", 50),
    ("growing", 0),
    ("busier", 36),
    ("fatter", 0),
    ("rerouted", 0),
    ("large", 0),
    ("narrower", 0),
    ("wrong", 500),
    ("panics", 500),
    ("aborts", 500),
];

/// Inserting into a second ring with this many replicas adds about 10% to an insert.
const SHADOW_REPLICAS: u32 = 16;

/// What follows `plant` in the file name, such as `-slower-misses`.
pub static PLANTED: LazyLock<Option<String>> = LazyLock::new(|| {
    let program = std::env::current_exe().ok()?;
    Some(program.file_stem()?.to_str()?.strip_prefix("plant-")?.to_owned())
});

fn is_live(fault: usize) -> bool {
    PLANTED.as_ref().is_some_and(|faults| faults.split('-').any(|live| live == FAULTS[fault].0))
}

/// Far larger than any cache.
static FAR: LazyLock<Vec<u8>> = LazyLock::new(|| vec![1; 64 << 20]);

thread_local!(static CREDIT: Cell<u32> = const { Cell::new(0) });

/// `sorted-vec`, named after its fault.
pub struct Planted<const FAULT: usize> {
    ring: Ring<SortedVec>,
    shadow: Option<Ring<SortedVec>>,
    is_live: bool,
    rate: u32,
    far: &'static [u8],
    _ballast: Vec<u8>,
}

impl<const FAULT: usize> Backend for Planted<FAULT> {
    fn info() -> Info {
        let features: &[Feature] = match FAULT {
            GROWING => &[Feature::Consistent, Feature::Resize],
            NARROWER if is_live(NARROWER) => &[Feature::Consistent],
            _ => &[Feature::Consistent, Feature::Search],
        };
        Info::new(FAULTS[FAULT].0, "sorted-vec with a planted fault", features)
    }

    fn build(nodes: &[Node], config: &Config) -> Result<Self, Error> {
        Self::info().check(nodes, config)?;
        let live = |fault: usize| FAULT == fault && is_live(fault);
        let hash = if live(REROUTED) || live(LARGE) && nodes.len() >= 1000 { Hash::Xxh64 } else { Hash::Xxh3 };
        Ok(Self {
            ring: Ring::build(nodes, &Config::new().with_hash(hash))?,
            shadow: (FAULT == GROWING)
                .then(|| Ring::build(nodes, &Config::new().with_replicas(SHADOW_REPLICAS)))
                .transpose()?,
            is_live: is_live(FAULT),
            rate: if is_live(FAULT) { FAULTS[FAULT].1 } else { 0 },
            far: if live(MISSES) { &FAR } else { &[] },
            _ballast: vec![0; if live(FATTER) { 100 * nodes.len() } else { 0 }],
        })
    }

    fn nodes(&self) -> &NodeSet {
        self.ring.nodes()
    }

    #[inline]
    fn position(&self, key: &[u8]) -> u64 {
        self.ring.position(key)
    }

    #[inline]
    fn search(&self, position: u64) -> Option<NodeId> {
        let credit = CREDIT.get() + self.rate;
        CREDIT.set(if credit < 1000 { credit } else { credit - 1000 });
        if credit >= 1000 {
            match FAULT {
                MISSES => _ = black_box(self.far[position as usize % (64 << 20)]),
                WRONG => return self.ring.search(!position),
                PANICS => panic!("planted"),
                ABORTS => std::process::abort(),
                _ => {
                    // The real search waits for the needless one, or the processor would overlap them.
                    let needless = self.ring.search(!position).map_or(0, NodeId::index) as u64;
                    return self.ring.search(position ^ (needless & black_box(0)));
                }
            }
        }
        self.ring.search(position)
    }

    fn insert(&mut self, node: Node) -> Result<NodeId, Error> {
        if FAULT != GROWING {
            return Err(Error::Unsupported("it cannot insert".into()));
        }
        Self::info().check_node(&node)?;
        self.shadow.iter_mut().filter(|_| self.is_live).try_for_each(|shadow| shadow.insert(node.clone()).map(drop))?;
        self.ring.insert(node)
    }

    fn remove(&mut self, name: &str) -> Result<(), Error> {
        if FAULT != GROWING {
            return Err(Error::Unsupported("it cannot remove".into()));
        }
        self.shadow.iter_mut().filter(|_| self.is_live).try_for_each(|shadow| shadow.remove(name))?;
        self.ring.remove(name)
    }
}

/// `scripts/gate_trials.py` asks for a program with only the faults that need timing or counting.
pub fn suite() -> Suite {
    let subtle = Suite::new()
        .with_backend::<Planted<SLOWER>>()
        .with_backend::<Planted<MISSES>>()
        .with_backend::<Planted<SLIGHT>>()
        .with_backend::<Planted<GROWING>>();
    if is_live(MISSES) {
        LazyLock::force(&FAR);
    }
    if PLANTED.as_ref().is_some_and(|name| name.starts_with("trial")) {
        return subtle;
    }
    let plain = subtle
        .with_backend::<Planted<BUSIER>>()
        .with_backend::<Planted<FATTER>>()
        .with_backend::<Planted<REROUTED>>()
        .with_backend::<Planted<LARGE>>()
        .with_backend::<Planted<NARROWER>>();
    plain.with_backend::<Planted<WRONG>>().with_backend::<Planted<PANICS>>().with_backend::<Planted<ABORTS>>()
}
