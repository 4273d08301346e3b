//! Changing a sorted array: find every place first, then move each element at most once.

use super::point::{Point, Word};
use super::point_set::Leaver;
use super::ties::Ties;
use crate::NodeId;

/// Scanning this many owners takes about as long as hashing one label and searching for it.
const OWNERS_PER_LABEL: usize = 256;

/// A node's new points in rising order, and the place before which each one goes.
pub(super) struct Joining<P> {
    pub positions: Vec<P>,
    pub places: Vec<usize>,
}

/// Points in rising order, however a store lays them out in memory.
pub(super) trait SortedArray<P: Word> {
    fn len(&self) -> usize;

    fn point(&self, place: usize) -> Point<P>;

    fn set_owner(&mut self, place: usize, owner: NodeId);

    /// How many points lie below `position`.
    fn rank(&self, position: P) -> usize;

    /// The places of the points that `owner` has, in rising order.
    fn places_of(&self, owner: NodeId) -> Vec<usize>;

    fn holds(&self, place: usize, position: P) -> bool {
        place < self.len() && self.point(place).position == position
    }

    /// Settles the positions that are taken already, and returns the others for the caller to insert.
    fn claim(&mut self, positions: Vec<P>, owner: NodeId, ties: &mut Ties) -> Joining<P> {
        let mut positions = ascending(positions);
        let mut places = Vec::with_capacity(positions.len());
        positions.retain(|&position| {
            let place = self.rank(position);
            let is_taken = self.holds(place, position);
            if is_taken {
                self.set_owner(place, ties.contest(position, self.point(place).owner, owner));
            } else {
                places.push(place);
            }
            !is_taken
        });
        Joining { positions, places }
    }

    /// Passes contested points to their heirs, and returns the places of the others for the caller to remove.
    fn release(&mut self, leaver: Leaver<P>, ties: &mut Ties) -> Vec<usize> {
        let scans = self.len() <= OWNERS_PER_LABEL * leaver.points;
        let mut places = if scans {
            self.places_of(leaver.id)
        } else {
            let place = |position: P| Some(self.rank(position)).filter(|&place| self.holds(place, position));
            ascending((leaver.positions)()).into_iter().filter_map(place).collect()
        };
        places.retain(|&place| {
            let point = self.point(place);
            let heir = ties.release(point.position, point.owner, leaver.id);
            heir.inspect(|&heir| self.set_owner(place, heir)).is_none()
        });
        if scans {
            ties.forget(leaver.id);
        }
        places
    }
}

/// The places of the items that are `wanted`. A block is tested with no branch, so the compiler vectorises it.
#[inline]
pub(super) fn places_where<T>(items: &[T], wanted: impl Fn(&T) -> bool) -> Vec<usize> {
    const BLOCK: usize = 16;
    let mut places = Vec::new();
    let (blocks, rest) = items.as_chunks::<BLOCK>();
    for (block, start) in blocks.iter().zip((0..).step_by(BLOCK)) {
        if block.iter().fold(false, |hit, item| hit | wanted(item)) {
            let mut hits = (0..BLOCK).fold(0u32, |hits, i| hits | u32::from(wanted(&block[i])) << i);
            while hits != 0 {
                places.push(start + hits.trailing_zeros() as usize);
                hits &= hits - 1;
            }
        }
    }
    places.extend((items.len() - rest.len()..items.len()).filter(|&place| wanted(&items[place])));
    places
}

/// Sorts a node's positions and drops repeats.
pub(super) fn ascending<P: Ord>(mut positions: Vec<P>) -> Vec<P> {
    positions.sort_unstable();
    positions.dedup();
    positions
}

/// Inserts `value(i)` before the element now at `places[i]`. The places must not fall.
pub(super) fn insert_at<T: Copy>(items: &mut Vec<T>, places: &[usize], value: impl Fn(usize) -> T) {
    let mut end = items.len();
    items.extend((0..places.len()).map(&value));
    for (i, &place) in places.iter().enumerate().rev() {
        items.copy_within(place..end, place + i + 1);
        items[place + i] = value(i);
        end = place;
    }
}

/// Removes the elements at `places`, which must rise, and gives idle memory back.
pub(super) fn remove_at<T: Copy>(items: &mut Vec<T>, places: &[usize]) {
    for (i, &place) in places.iter().enumerate() {
        let end = places.get(i + 1).copied().unwrap_or(items.len());
        items.copy_within(place + 1..end, place - i);
    }
    items.truncate(items.len() - places.len());
    trim(items);
}

/// Shrinks well after growth would have doubled, so that alternating changes do not reallocate.
pub(super) fn trim<T>(items: &mut Vec<T>) {
    if items.capacity() > 3 * items.len() {
        items.shrink_to_fit();
    }
}
