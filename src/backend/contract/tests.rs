//! These go through the registry, so that no built-in backend can be left out.

use super::{check, check_with};
use crate::backend::Feature;
use crate::backend::registry::{self, Visitor};
use crate::{Backend, Config, Hash, Node};

#[test]
fn every_backend_keeps_the_contract_with_every_hash() {
    struct Check;
    impl Visitor for Check {
        fn visit<B: Backend>(&mut self) {
            let info = B::info();
            check::<B>().unwrap_or_else(|violation| panic!("{}: {violation}", info.name));
            for &hash in Hash::ALL.iter().filter(|_| info.has(Feature::Hashes)) {
                let outcome = check_with::<B>(&Config::new().with_hash(hash));
                outcome.unwrap_or_else(|violation| panic!("{} with {hash}: {violation}", info.name));
            }
        }
    }
    registry::each(&mut Check);
}

/// The contract lets a backend ignore an option that it does not declare. Ours must not.
#[test]
fn every_backend_takes_exactly_the_options_that_it_declares() {
    struct Options;
    impl Visitor for Options {
        fn visit<B: Backend>(&mut self) {
            for (feature, config) in [
                (Feature::Replicas, Config::new().with_replicas(7)),
                (Feature::Hashes, Config::new().with_hash(Hash::Md5)),
                (Feature::TableSize, Config::new().with_table_size(65_537)),
                (Feature::Probes, Config::new().with_probes(5)),
            ] {
                let is_taken = B::build(&[Node::new("a")], &config).is_ok();
                assert_eq!(is_taken, B::info().has(feature), "{} and {feature}", B::info().name);
            }
        }
    }
    registry::each(&mut Options);
}
