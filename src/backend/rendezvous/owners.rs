//! The owner of each slot of a table, in as few bytes as the ids need.

use crate::NodeId;
use crate::hash::splitmix::scale;

/// Packed ids, where 0 stands for no node.
#[derive(Clone)]
pub(super) enum Owners {
    OneByte(Vec<u8>),
    TwoBytes(Vec<u16>),
    FourBytes(Vec<u32>),
}

/// Runs the same code on slots of any width.
macro_rules! with_slots {
    ($owners:expr, $slots:ident => $body:expr) => {
        match $owners {
            Owners::OneByte($slots) => $body,
            Owners::TwoBytes($slots) => $body,
            Owners::FourBytes($slots) => $body,
        }
    };
}

trait Slot: Copy + Eq + Into<u32> {
    /// The id must fit.
    fn holding(owner: Option<NodeId>) -> Self;

    #[inline(always)]
    fn owner(self) -> Option<NodeId> {
        NodeId::unpack(self.into())
    }
}

macro_rules! slot {
    ($($type:ty),+) => {$(
        impl Slot for $type {
            #[inline(always)]
            fn holding(owner: Option<NodeId>) -> Self {
                let packed = owner.map_or(0, NodeId::packed);
                debug_assert!(Self::try_from(packed).is_ok());
                packed as Self
            }
        }
    )+};
}
slot!(u8, u16, u32);

impl Owners {
    /// Slots with room for every id below `index_bound`.
    pub fn new(index_bound: usize, owners: impl Iterator<Item = Option<NodeId>>) -> Self {
        match index_bound {
            0..=0xFF => Self::OneByte(owners.map(Slot::holding).collect()),
            0x100..=0xFFFF => Self::TwoBytes(owners.map(Slot::holding).collect()),
            _ => Self::FourBytes(owners.map(Slot::holding).collect()),
        }
    }

    /// Widens the slots if they have no room for every id below `index_bound`.
    pub fn make_room(&mut self, index_bound: usize) {
        let room = match self {
            Self::OneByte(_) => 0xFF,
            Self::TwoBytes(_) => 0xFFFF,
            Self::FourBytes(_) => usize::MAX,
        };
        if index_bound > room {
            *self = Self::new(index_bound, self.iter());
        }
    }

    pub fn len(&self) -> usize {
        with_slots!(self, slots => slots.len())
    }

    /// The owner of the slot that a position falls in.
    #[inline(always)]
    pub fn at(&self, position: u64) -> Option<NodeId> {
        with_slots!(self, slots => slots[scale(position, slots.len())].owner())
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = Option<NodeId>> {
        (0..self.len()).map(move |slot| with_slots!(self, slots => slots[slot].owner()))
    }

    /// Gives `id` each slot for which `wins` says so, given the slot's number and its owner.
    #[inline]
    pub fn claim(&mut self, id: NodeId, mut wins: impl FnMut(usize, Option<NodeId>) -> bool) {
        with_slots!(self, slots => {
            for (number, slot) in slots.iter_mut().enumerate() {
                if wins(number, slot.owner()) {
                    *slot = Slot::holding(Some(id));
                }
            }
        });
    }

    /// Gives each slot of `id` to the heir for its number.
    pub fn release(&mut self, id: NodeId, heir: impl Fn(usize) -> Option<NodeId>) {
        with_slots!(self, slots => release(slots, id, heir));
    }
}

fn release<S: Slot>(slots: &mut [S], id: NodeId, heir: impl Fn(usize) -> Option<NodeId>) {
    const CHUNK: usize = 64;
    let leaver = S::holding(Some(id));
    for (chunk, start) in slots.chunks_mut(CHUNK).zip((0..).step_by(CHUNK)) {
        // A search with no early exit is compiled to vector instructions.
        if chunk.iter().fold(false, |found, &slot| found | (slot == leaver)) {
            for (slot, number) in chunk.iter_mut().zip(start..).filter(|(slot, _)| **slot == leaver) {
                *slot = S::holding(heir(number));
            }
        }
    }
}

#[test]
fn slots_widen_for_the_first_id_that_does_not_fit() {
    let mut owners = Owners::new(0, [None; 7].into_iter());
    let mut expected = [None; 7];
    for (slot, index) in [0, 254, 255, 65_534, 65_535, 999_999].into_iter().enumerate() {
        let id = NodeId::from_index(index);
        owners.make_room(id.index() + 1);
        owners.claim(id, |number, _| number == slot);
        expected[slot] = Some(id);
        assert!(owners.iter().eq(expected), "{index}");
    }
}
