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

    /// How many points lie below each of `positions`.
    fn ranks(&self, positions: &[P]) -> Vec<usize>;

    /// The places of the points that `owner` has, in rising order.
    fn places_of(&self, owner: NodeId) -> Vec<usize>;

    fn holds(&self, place: usize, position: P) -> bool {
        place < self.len() && self.point(place).position == position
    }

    /// Settles the positions that are taken already, and returns the others for the caller to insert.
    fn claim(&mut self, positions: Vec<P>, owner: NodeId, ties: &mut Ties) -> Joining<P> {
        let mut positions = ascending(positions);
        let mut places = self.ranks(&positions);
        let mut free = 0;
        for i in 0..positions.len() {
            let (position, place) = (positions[i], places[i]);
            if self.holds(place, position) {
                self.set_owner(place, ties.contest(position, self.point(place).owner, owner));
            } else {
                positions[free] = position;
                places[free] = place;
                free += 1;
            }
        }
        positions.truncate(free);
        places.truncate(free);
        Joining { positions, places }
    }

    /// Passes contested points to their heirs, and returns the places of the others for the caller to remove.
    fn release(&mut self, leaver: Leaver<P>, ties: &mut Ties) -> Vec<usize> {
        let scans = self.len() <= OWNERS_PER_LABEL * leaver.points;
        let mut places = if scans {
            self.places_of(leaver.id)
        } else {
            let positions = ascending((leaver.positions)());
            let ranked = self.ranks(&positions).into_iter().zip(positions);
            ranked.filter(|&(place, position)| self.holds(place, position)).map(|(place, _)| place).collect()
        };
        places.retain(|&place| {
            let point = self.point(place);
            match ties.release(point.position, point.owner, leaver.id) {
                Some(heir) => {
                    self.set_owner(place, heir);
                    false
                }
                None => true,
            }
        });
        if scans {
            ties.forget(leaver.id);
        }
        places
    }
}

/// The places of the items that are `wanted`.
#[inline(always)]
pub(super) fn places_where<T>(items: &[T], wanted: impl Fn(&T) -> bool) -> Vec<usize> {
    let mut places = Vec::new();
    each_place_where::<16, T>(items, wanted, |place| places.push(place));
    places
}

/// Visits the places of the items that are `wanted`. A block is tested with no branch, so the compiler vectorises it.
#[inline(always)]
pub(super) fn each_place_where<const BLOCK: usize, T>(
    items: &[T],
    wanted: impl Fn(&T) -> bool,
    mut visit: impl FnMut(usize),
) {
    const { assert!(BLOCK <= u32::BITS as usize) };
    let (blocks, rest) = items.as_chunks::<BLOCK>();
    for (number, block) in blocks.iter().enumerate() {
        if block.iter().fold(false, |hit, item| hit | wanted(item)) {
            let mut hits = 0u32;
            for (i, item) in block.iter().enumerate() {
                hits |= u32::from(wanted(item)) << i;
            }
            while hits != 0 {
                visit(number * BLOCK + hits.trailing_zeros() as usize);
                hits &= hits - 1;
            }
        }
    }
    for (i, item) in rest.iter().enumerate() {
        if wanted(item) {
            visit(blocks.len() * BLOCK + i);
        }
    }
}

/// Sorts a node's positions and drops repeats.
pub(super) fn ascending<P: Ord>(mut positions: Vec<P>) -> Vec<P> {
    positions.sort_unstable();
    positions.dedup();
    positions
}

/// The room to keep for later inserts. Each insert moves the whole array anyway, so doubling would only waste memory.
fn spare(len: usize) -> usize {
    len / 8
}

/// Lets `items` hold `total` items.
pub(super) fn make_room<T>(items: &mut Vec<T>, total: usize) {
    let capacity = items.capacity();
    if capacity < total {
        items.reserve_exact(total.max(capacity + spare(capacity)) - items.len());
    }
}

/// A copy that need not be copied again to take an insert.
pub(super) fn copy_with_room<T: Copy>(items: &[T]) -> Vec<T> {
    let mut copy = Vec::with_capacity(items.len() + spare(items.len()));
    copy.extend_from_slice(items);
    copy
}

/// Each place of an array once, going round from `start`, which may be its length.
#[inline(always)]
pub(super) fn round_from(start: usize, len: usize) -> impl Iterator<Item = usize> {
    (start..start + len).map(move |place| if place < len { place } else { place - len })
}

/// Inserts `value(i)` before the element now at `places[i]`. The places must not fall.
pub(super) fn insert_at<T: Copy>(items: &mut Vec<T>, places: &[usize], value: impl Fn(usize) -> T) {
    let mut end = items.len();
    make_room(items, end + places.len());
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

/// Shrinks only when most of the room is idle, so that alternating changes do not reallocate.
pub(super) fn trim<T>(items: &mut Vec<T>) {
    if items.capacity() > 3 * items.len() {
        items.shrink_to_fit();
    }
}
