//! What a slot clock needs of its port.

use super::Port;
use crate::beacon::search::{Landmark, Search};
use crate::mask;
use crate::slot::Slot;
use crate::turn::Cue;

impl<M: AsRef<[u64]> + AsMut<[u64]>> Port<M> {
    /// Notes that the radio has been told what to do in the current slot.
    pub(crate) fn begin_slot(&mut self) {
        self.has_slot_begun = true;
    }

    pub(crate) fn block(&self) -> usize {
        self.len
    }

    pub(crate) fn is_source(&self) -> bool {
        self.is_source
    }

    pub(crate) fn has_word(&self) -> bool {
        self.has_word
    }

    /// Whether its code is acknowledged.
    pub(crate) fn needs_echoes(&self) -> bool {
        self.hold > 0
    }

    /// Whether the successor may send in the slot after the current one. The next block's first slot is
    /// not known yet.
    pub(crate) fn hears_successor_next(&self) -> bool {
        let slots = self
            .air
            .as_ref()
            .get(self.len.div_ceil(8) + mask::limbs(self.len)..);
        let slots = slots.filter(|slots| self.has_masks && !slots.is_empty());
        slots.is_some_and(|slots| {
            self.position + 1 < self.len && mask::contains(slots, self.position + 1)
        })
    }

    /// While it searches, the slots from the end of a beacon until it finds that.
    pub(crate) fn search_tail(&self) -> Option<usize> {
        let search = self.search.as_ref().filter(|_| self.is_searching);
        search.map(Search::tail)
    }

    /// The end of the predecessor's beacon, if the port is in step and that comes in so many slots.
    pub(crate) fn beacon_ending_in(&self, slots: usize) -> Option<Landmark> {
        let search = self.search.as_ref().filter(|_| !self.is_searching)?;
        let is_due = self.position + slots + search.tail() == self.len;
        is_due.then(|| search.landmark(self.planes.as_ref()))?
    }

    /// Goes back by so many slots, within the run of a block that is now known to be idle.
    pub(crate) fn slip(&mut self, slots: isize) {
        let position = self.position.saturating_add_signed(-slots);
        let air: &mut [Slot] = bytemuck::cast_slice_mut(self.air.as_mut());
        // What was heard there would else be sent.
        air[position.min(self.position)..self.position].fill(Slot::SILENT);
        (self.position, self.cue) = (position, Cue::Slipped);
    }

    /// Lets all slots of the current search count as silent.
    pub(crate) fn restart_search(&mut self) {
        if let Some(search) = self.search.as_mut().filter(|_| self.is_searching) {
            search.restart(self.planes.as_mut());
        }
    }
}
