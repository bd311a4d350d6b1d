//! What a slot clock and a whole node need of their port.

use super::Port;
use crate::beacon::search::Landmark;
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

    /// The [SNR](crate::layout::SoftParity::snr) of the link that it hears, or 0 if that takes hard slots.
    pub(crate) fn snr(&self) -> u8 {
        self.search.as_ref().map_or(0, |search| search.snr)
    }

    pub(crate) fn is_source(&self) -> bool {
        self.is_source
    }

    /// What it has [`missed`](Self::missed), but for the latest traffic, which may turn out to be a beacon.
    #[cfg(feature = "whole-node")]
    pub(crate) fn surely_missed(&self) -> u32 {
        self.missed().saturating_sub(self.has_missed_latest.into())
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
        self.has_masks && self.position + 1 < self.len && self.is_masked(1, self.position + 1)
    }

    pub(crate) fn beacon_end(&self) -> usize {
        self.beacon_end
    }

    /// The slots from the end of the predecessor's beacon until a search finds it.
    pub(crate) fn tail(&self) -> usize {
        self.len - self.beacon_end
    }

    /// That beacon's end.
    pub(crate) fn landmark(&self) -> Option<Landmark> {
        self.search.as_ref()?.landmark(self.planes.as_ref())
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
