//! The routine that measures each metric.

use super::passes::{Pass, busy, changes, floors, reads};
use super::study::{Study, balance, movement};
use crate::results::Metric;

pub(super) enum Routine {
    /// Some iterations, timed as one. Rivals take turns at these.
    Pass(Pass),
    /// Single lookups, in `cold.rs`.
    Cold,
    /// Single inserts, in `growth.rs`.
    Growth,
    /// Nothing is timed.
    Study(Study),
}

impl Routine {
    pub fn of(metric: Metric) -> Self {
        match metric {
            Metric::LookupChained | Metric::LookupAged => Self::Pass(reads::chained_lookups),
            Metric::Lookup | Metric::LookupBatch | Metric::LookupAfterRemoval => Self::Pass(reads::lookups),
            Metric::LookupBusy => Self::Pass(busy::lookups),
            Metric::LookupCopies => Self::Pass(reads::chained_copies),
            Metric::Search => Self::Pass(reads::searches),
            Metric::SearchChained => Self::Pass(reads::chained_searches),
            Metric::SearchBatch => Self::Pass(reads::batch_searches),
            Metric::SharedLookup => Self::Pass(reads::shared_lookups),
            Metric::Build => Self::Pass(changes::builds),
            Metric::Insert => Self::Pass(changes::inserts),
            Metric::Remove => Self::Pass(changes::removals),
            Metric::ChangeInPlace => Self::Pass(changes::in_place),
            Metric::ChangeSnapshot => Self::Pass(changes::by_snapshot),
            Metric::Hash => Self::Pass(floors::hashes),
            Metric::LabelHash => Self::Pass(floors::label_hashes),
            Metric::Overhead => Self::Pass(floors::empty_loop),
            Metric::RandomRead => Self::Pass(floors::random_reads),
            Metric::BusyFloor => Self::Pass(busy::floor),
            Metric::LookupCold | Metric::LookupColdP99 => Self::Cold,
            Metric::Grow | Metric::GrowWorst => Self::Growth,
            Metric::Memory | Metric::MemoryAged | Metric::MemoryAfterRemoval => Self::Study(balance::MEMORY),
            Metric::BalanceCv | Metric::BalancePeak => Self::Study(balance::EVENNESS),
            Metric::CopiesPeak => Self::Study(balance::COPIES),
            Metric::WeightedShare => Self::Study(balance::WEIGHTS),
            Metric::HotPeak | Metric::HotDisplaced => Self::Study(balance::HOT_KEYS),
            Metric::LargestShare => Self::Study(balance::FIVE_ADDRESSES),
            Metric::MovedOnInsert | Metric::MovedOnRemove | Metric::MovedNeedlessly | Metric::FailureShare => {
                Self::Study(movement::ONE_CHANGE)
            }
            Metric::CvAfterRemoval | Metric::MovedAfterRemoval => Self::Study(movement::MASS_REMOVAL),
            Metric::Spread | Metric::Load => Self::Study(movement::VIEWS),
        }
    }
}

#[test]
fn each_metric_has_the_kind_of_routine_that_its_row_calls_for() {
    use crate::results::Phase::{Changes, Cold, Growth, Reads, Service, Threads};
    for &metric in Metric::ALL {
        let fits = match Routine::of(metric) {
            Routine::Pass(_) => matches!(metric.phase(), Some(Reads | Service | Threads | Changes)),
            Routine::Cold => metric.phase() == Some(Cold),
            Routine::Growth => metric.phase() == Some(Growth),
            Routine::Study(_) => metric.phase().is_none(),
        };
        assert!(fits, "{metric}");
    }
}
