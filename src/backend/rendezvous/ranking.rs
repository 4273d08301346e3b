//! A position's nodes, best first.
//!
//! A scan finds the highest rank. If no other node's rank is near enough for it to have the better bid, that settles
//! it. Otherwise the few that are near enough make their exact bids. So ranks decide only how long the answer takes.

use super::lanes::{Job, Lanes};
use super::roster::Roster;
use super::scan::Ranks;
use super::score::{Bid, longest_wait};
use crate::NodeId;

/// Up to this many copies take a scan each. More are sorted from every node's bid.
const MOST_SCANS: usize = 32;

impl Roster {
    /// The node with the greatest bid.
    #[inline(never)]
    pub fn winner(&self, position: u64) -> Option<NodeId> {
        if self.seeds.is_empty() {
            None
        } else if self.is_weighted() {
            self.kernel.run(Winner::<true> { roster: self, position })
        } else {
            self.kernel.run(Winner::<false> { roster: self, position })
        }
    }

    /// Fills `found`, which must be no longer than there are nodes, with those that have the greatest bids.
    #[inline(never)]
    pub fn leaders(&self, position: u64, found: &mut [NodeId]) {
        if found.len() > MOST_SCANS {
            self.sort_bids(position, found);
        } else if self.is_weighted() {
            self.kernel.run(Leaders::<true> { roster: self, position, found });
        } else {
            self.kernel.run(Leaders::<false> { roster: self, position, found });
        }
    }

    fn sort_bids(&self, position: u64, found: &mut [NodeId]) {
        let mut bids: Vec<(Bid, NodeId)> =
            self.ids.iter().enumerate().map(|(place, &id)| (self.bid(place, position), id)).collect();
        bids.select_nth_unstable_by(found.len() - 1, |a, b| b.0.compare(&a.0));
        bids.truncate(found.len());
        bids.sort_unstable_by(|a, b| b.0.compare(&a.0));
        found.iter_mut().zip(bids).for_each(|(slot, (_, id))| *slot = id);
    }

    /// With weights, the lowest rank of a node that waits no longer than this. A tick is 1 / 65,536 at the unit weight.
    #[inline]
    fn rank_of_wait(&self, wait: f64) -> u16 {
        // The cast stops at the largest value.
        !((wait * 65_536.0 * f64::from(self.unit)) as u16)
    }

    /// The place with the greatest bid after that of `previous`. The search starts with the ranks from `floor` up.
    #[cold]
    #[inline(never)]
    fn settle<const WEIGHTED: bool>(&self, position: u64, previous: Option<usize>, floor: u16) -> Option<usize> {
        self.kernel.run(CloseCall::<WEIGHTED> { roster: self, position, previous, floor })
    }

    /// The lowest rank with which another node might beat the one at `place`, which has the rank `rank`.
    #[inline(always)]
    fn floor_of_rivals<const WEIGHTED: bool>(&self, position: u64, place: usize, rank: u16) -> u16 {
        if WEIGHTED {
            self.rank_of_wait(longest_wait(self.seed(place).coarse(position), self.node(place).weight()))
        } else {
            rank
        }
    }
}

struct Winner<'a, const WEIGHTED: bool> {
    roster: &'a Roster,
    position: u64,
}

impl<const WEIGHTED: bool> Job for Winner<'_, WEIGHTED> {
    type Output = Option<NodeId>;

    #[inline(always)]
    fn run<L: Lanes>(self) -> Option<NodeId> {
        let Self { roster, position } = self;
        let top = Ranks::<L, WEIGHTED>::new(roster, position).top(0);
        let mut floor = top.rank;
        if let Some(&id) = roster.ids.get(top.place) {
            floor = roster.floor_of_rivals::<WEIGHTED>(position, top.place, top.rank);
            if top.is_alone_from(floor) {
                return Some(id);
            }
        }
        roster.settle::<WEIGHTED>(position, None, floor).map(|place| roster.ids[place])
    }
}

struct Leaders<'a, const WEIGHTED: bool> {
    roster: &'a Roster,
    position: u64,
    found: &'a mut [NodeId],
}

impl<const WEIGHTED: bool> Job for Leaders<'_, WEIGHTED> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(self) {
        let Self { roster, position, found } = self;
        let ranks = Ranks::<L, WEIGHTED>::new(roster, position);
        let mut previous = None;
        // The lowest rank among the nodes found so far. Any node below it is still to be found.
        let mut ceiling = 0;
        // Whether every node from the ceiling up has been found.
        let mut is_clear_above = true;
        for (earlier, slot) in found.iter_mut().enumerate() {
            let top = ranks.top(ceiling);
            let is_new = earlier == 0 || top.rank < ceiling;
            let mut floor = if is_new { top.rank } else { ceiling };
            if is_new && top.place < roster.ids.len() {
                floor = roster.floor_of_rivals::<WEIGHTED>(position, top.place, top.rank);
                let is_sure =
                    if is_clear_above { top.is_alone_from(floor) } else { ranks.count_from(floor) == earlier + 1 };
                if is_sure {
                    *slot = roster.ids[top.place];
                    previous = Some(top.place);
                    ceiling = top.rank;
                    is_clear_above = true;
                    continue;
                }
            }
            let Some(place) = roster.settle::<WEIGHTED>(position, previous, floor) else { return };
            *slot = roster.ids[place];
            previous = Some(place);
            let rank = ranks.at(place);
            ceiling = if earlier == 0 { rank } else { ceiling.min(rank) };
            is_clear_above = false;
        }
    }
}

struct CloseCall<'a, const WEIGHTED: bool> {
    roster: &'a Roster,
    position: u64,
    previous: Option<usize>,
    floor: u16,
}

impl<const WEIGHTED: bool> Job for CloseCall<'_, WEIGHTED> {
    type Output = Option<usize>;

    #[inline(always)]
    fn run<L: Lanes>(self) -> Option<usize> {
        let Self { roster, position, previous, mut floor } = self;
        let ranks = Ranks::<L, WEIGHTED>::new(roster, position);
        let previous = previous.map(|place| roster.bid(place, position));
        let mut best: Option<(Bid, usize)> = None;
        // No node below this rank can beat the best so far.
        let mut needed = 0;
        loop {
            ranks.visit_from(floor, |place| {
                if place < roster.ids.len() {
                    let bid = roster.bid(place, position);
                    if previous.is_none_or(|previous| previous.beats(&bid))
                        && best.is_none_or(|(best, _)| bid.beats(&best))
                    {
                        best = Some((bid, place));
                        needed = if WEIGHTED { roster.rank_of_wait(bid.wait) } else { bid.coarse() };
                    }
                }
                floor.max(needed)
            });
            if needed >= floor {
                return best.map(|(_, place)| place);
            }
            floor = needed;
        }
    }
}
