//! How much each preset measures.

use std::time::Duration;

use super::protocol::Pace;

#[derive(Debug)]
pub struct Preset {
    pub name: &'static str,
    pub nodes: &'static [u32],
    pub replicas: &'static [u32],
    /// Whether it measures every backend and metric at every size, with the side studies. Any preset does when the
    /// user names backends, metrics or ids.
    pub thorough: bool,
    /// If it is not thorough, the node counts at which it still measures every backend, and cold lookups.
    pub every_backend_nodes: &'static [u32],
    pub cold_nodes: &'static [u32],
    /// More sizes, as nodes and replicas, for the core backends and their strongest rivals.
    pub extra_sizes: &'static [(u32, u32)],
    /// Balance is cheap to work out, so it gets a finer sweep of replicas, at these node counts.
    pub balance_nodes: &'static [u32],
    pub balance_replicas: &'static [u32],
    /// The nodes and replicas at which folklore sets trees against lists.
    pub claim_sizes: &'static [(u32, u32)],
    /// Node counts beyond the grid at which to time only `search` and `lookup-chained`.
    pub search_nodes: &'static [u32],
    /// Larger rings are left out, unless they are asked for.
    pub most_points: u64,
    pub key_lengths: &'static [u32],
    /// The percentages of nodes that leave, and the clusters that they leave besides the usual one.
    pub removals: &'static [u32],
    pub removal_nodes: &'static [u32],
    /// Whether a thorough run measures floors, threads, views, weights and hot keys without being asked to.
    pub side_studies: bool,
    pub keys: u32,
    /// A study takes as many clusters as add up to about this many points.
    pub effort: u64,
    /// How many fresh processes time each case.
    pub rounds: u32,
    pub pace: Pace,
    /// The most that one build or one study may be expected to take.
    pub budget: Duration,
}

impl Preset {
    pub const DEFAULT: Self = Self {
        name: "default",
        nodes: &[3, 10, 30, 100, 300, 1_000, 3_000, 10_000],
        replicas: &[1, 3, 10, 40, 160, 1_000],
        thorough: false,
        every_backend_nodes: &[10, 100, 1_000],
        cold_nodes: &[10, 100, 1_000, 10_000],
        extra_sizes: &[(3, 1), (10, 1), (30, 1)],
        balance_nodes: &[10, 100, 1_000, 10_000],
        balance_replicas: &[1, 3, 10, 30, 100, 160, 200, 400, 1_000],
        claim_sizes: &[(50, 1_000), (4_000, 1_000)],
        search_nodes: &[],
        most_points: 4_000_000,
        key_lengths: &[8, 16, 64, 256],
        removals: &[10, 50, 90],
        removal_nodes: &[],
        side_studies: true,
        keys: 1 << 18,
        effort: 1_000_000,
        rounds: 10,
        pace: Pace { turns: 10, pass: 0.000_5, warm_up: 0.000_25, phase: 0.7, cold_samples: 100, growth: 0.8 },
        budget: Duration::from_secs(3),
    };

    pub const SMOKE: Self = Self {
        name: "smoke",
        nodes: &[10, 100],
        replicas: &[10, 160],
        thorough: true,
        extra_sizes: &[],
        balance_replicas: &[1, 10, 100, 160],
        claim_sizes: &[(50, 1_000)],
        key_lengths: &[16, 64],
        removals: &[50],
        keys: 1 << 16,
        effort: 50_000,
        rounds: 3,
        pace: Pace { turns: 10, pass: 0.000_1, warm_up: 0.000_05, phase: 0.15, cold_samples: 15, growth: 0.05 },
        budget: Duration::from_millis(300),
        ..Self::DEFAULT
    };

    pub const FULL: Self = Self {
        name: "full",
        nodes: &[3, 10, 30, 100, 300, 1_000, 3_000, 10_000, 100_000],
        thorough: true,
        extra_sizes: &[(3, 1), (10, 1), (30, 1), (1_000, 1), (10_000, 1), (100_000, 1), (100_000, 40)],
        most_points: 4_000_000,
        key_lengths: &[4, 8, 16, 32, 64, 256, 1_024],
        removal_nodes: &[1_000],
        rounds: 5,
        pace: Pace { growth: 3.0, ..Self::DEFAULT.pace },
        budget: Duration::from_secs(5),
        ..Self::DEFAULT
    };

    /// What the gate measures unless it is given a preset.
    pub const GATE: Self = Self {
        name: "gate",
        nodes: &[100],
        replicas: &[160],
        balance_replicas: &[160],
        claim_sizes: &[],
        search_nodes: &[1_000],
        key_lengths: &[16],
        removals: &[],
        side_studies: false,
        budget: Duration::from_secs(3),
        ..Self::SMOKE
    };

    pub const CHOICES: [&Self; 3] = [&Self::SMOKE, &Self::DEFAULT, &Self::FULL];
}
