//! One row of rules for each layout. `docs/layouts.md` names the versions they were recorded from.

use super::key_hash::{self, KeyHash};
use super::names::Layout;
use super::rules::{Count, Labels, Modulus, Placement, Replicas, Rules, Stem, TieRule};
use super::{haproxy, whole};
use crate::Hash;

const DEFAULT: Rules = Rules {
    placement: per_weight(Labels::Suffixed("#")),
    replicas: Replicas::Chosen { usual: 160, least: 1 },
    max_weight: u32::MAX,
    key_hash: KeyHash::Plain(Hash::Xxh3),
    menu: &[],
    hash_tags: false,
    min_ring_size: None,
    modulus: Modulus::None,
    bits: 32,
    strict: false,
    tie: TieRule::SmallestName,
};

const KETAMA: Rules = Rules {
    placement: ketama_points(Stem::Libmemcached),
    replicas: Replicas::Fixed(160),
    key_hash: KeyHash::Plain(Hash::Md5),
    tie: TieRule::FirstListed,
    ..DEFAULT
};

const TWEMPROXY: Rules = Rules {
    placement: ketama_points(Stem::Twemproxy),
    key_hash: key_hash::TWEMPROXY[0].1,
    menu: key_hash::TWEMPROXY,
    hash_tags: true,
    tie: TieRule::ShortestStem,
    ..KETAMA
};

const ENVOY: Rules = Rules {
    placement: Placement::Whole {
        place: whole::envoy,
        most_points: |sizes, totals| {
            (u64::from(sizes.min_ring_size) + totals.weight).min(whole::ENVOY_MOST_POINTS.into())
        },
    },
    replicas: Replicas::None,
    key_hash: KeyHash::Plain(Hash::Xxh64),
    min_ring_size: Some(1024),
    bits: 64,
    tie: TieRule::FirstListed,
    ..DEFAULT
};

const HAPROXY: Rules = Rules {
    placement: Placement::Whole { place: haproxy::ring, most_points: |_, totals| 16 * totals.weight },
    replicas: Replicas::Fixed(16),
    max_weight: 256,
    key_hash: key_hash::HAPROXY[0].1,
    menu: key_hash::HAPROXY,
    tie: TieRule::FirstListed,
    ..DEFAULT
};

/// Four points a digest, with the whole name in the label.
const WHOLE_NAME_DIGESTS: Labels = Labels::Digests { words: 4, stem: Stem::WholeName };

const fn ketama_points(stem: Stem) -> Placement {
    Placement::PerNode { labels: Labels::Digests { words: 4, stem }, count: Count::SinglePrecisionShare }
}

const fn per_weight(labels: Labels) -> Placement {
    Placement::PerNode { labels, count: Count::PerWeight }
}

/// A ring that fills a map node by node, so that a later node overwrites an earlier one.
const fn map_ring(labels: Labels, hash: Hash, replicas: Replicas) -> Rules {
    Rules {
        placement: per_weight(labels),
        replicas,
        max_weight: 1,
        key_hash: KeyHash::Plain(hash),
        tie: TieRule::LastListed,
        ..DEFAULT
    }
}

const fn usually(usual: u32) -> Replicas {
    Replicas::Chosen { usual, least: 1 }
}

const fn go_ring(hash: Hash) -> Rules {
    Rules { bits: 64, ..map_ring(Labels::Suffixed("#"), hash, Replicas::Chosen { usual: 100, least: 100 }) }
}

impl Layout {
    pub(super) const fn rules(self) -> Rules {
        match self {
            Self::Default => DEFAULT,
            Self::Ketama => KETAMA,
            Self::Spymemcached => map_ring(WHOLE_NAME_DIGESTS, Hash::Md5, Replicas::Fixed(160)),
            Self::Twemproxy => TWEMPROXY,
            Self::Nginx => Rules {
                max_weight: u32::MAX,
                tie: TieRule::FirstListed,
                ..map_ring(Labels::CrcChain, Hash::Crc32, Replicas::Fixed(160))
            },
            Self::OpenFalcon => Rules { strict: true, ..map_ring(Labels::Prefixed, Hash::Crc32, usually(20)) },
            Self::Serialx => Rules {
                placement: Placement::PerNode {
                    labels: Labels::Digests { words: 3, stem: Stem::WholeName },
                    count: Count::IntegerShare,
                },
                replicas: Replicas::Fixed(120),
                strict: true,
                tie: TieRule::LastListed,
                ..KETAMA
            },
            Self::Groupcache => map_ring(Labels::Prefixed, Hash::Crc32, usually(50)),
            Self::JavaFnv => map_ring(Labels::Suffixed("&&VN"), Hash::FnvMixed, usually(5)),
            Self::JavaFnvPlain => map_ring(Labels::Name, Hash::FnvMixed, Replicas::Fixed(1)),
            Self::JavaHashCode => map_ring(Labels::Name, Hash::JavaHashCode, Replicas::Fixed(1)),
            Self::GoXxhash => go_ring(Hash::Xxh64),
            Self::GoMurmur3 => go_ring(Hash::Murmur3),
            Self::PythonMd5 => Rules {
                key_hash: KeyHash::Md5BigEndian,
                bits: 64,
                ..map_ring(Labels::Suffixed("_"), Hash::Md5, usually(3))
            },
            Self::Libketama => Rules {
                placement: Placement::PerNode { labels: WHOLE_NAME_DIGESTS, count: Count::MixedPrecisionShare },
                ..KETAMA
            },
            Self::KetamaPlain => Rules {
                placement: Placement::Whole { place: whole::ketama_plain, most_points: |_, totals| 160 * totals.nodes },
                replicas: Replicas::Fixed(100),
                key_hash: key_hash::ONE_AT_A_TIME,
                ..KETAMA
            },
            Self::TwemproxyModula => Rules {
                placement: Placement::Whole { place: whole::modula, most_points: |_, totals| totals.nodes },
                replicas: Replicas::None,
                modulus: Modulus::TotalWeight,
                ..TWEMPROXY
            },
            Self::Serialx2020 => Rules {
                max_weight: u32::MAX,
                bits: 64,
                strict: true,
                ..map_ring(Labels::Suffixed("-"), Hash::Md5, Replicas::Fixed(1))
            },
            Self::Envoy => ENVOY,
            Self::EnvoyMaglev => Rules {
                placement: Placement::Whole { place: whole::envoy_maglev, most_points: |_, _| whole::ENVOY_TABLE },
                min_ring_size: None,
                modulus: Modulus::Fixed(whole::ENVOY_TABLE),
                ..ENVOY
            },
            Self::Haproxy => HAPROXY,
            Self::Haproxy30 => Rules {
                placement: Placement::Whole { place: haproxy::ring_3_0, most_points: |_, totals| 16 * totals.weight },
                ..HAPROXY
            },
            Self::HaproxyMap => Rules {
                placement: Placement::Whole { place: haproxy::map, most_points: |_, totals| totals.weight },
                replicas: Replicas::None,
                key_hash: key_hash::HAPROXY_MAP[0].1,
                menu: key_hash::HAPROXY_MAP,
                modulus: Modulus::TotalWeight,
                ..HAPROXY
            },
            Self::NginxPlain => Rules {
                placement: Placement::Whole { place: whole::nginx_plain, most_points: |_, _| whole::NGINX_POSITIONS },
                replicas: Replicas::None,
                key_hash: key_hash::NGINX_PLAIN,
                bits: whole::NGINX_POSITIONS.ilog2(),
                tie: TieRule::FirstListed,
                ..DEFAULT
            },
        }
    }
}
