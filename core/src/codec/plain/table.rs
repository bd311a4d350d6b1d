//! Words that a layout lists one by one.

use super::number::to_limbs;
use crate::codec::Payload;
use crate::error::Fault;
use crate::layout::Leg;
use crate::mask;

fn small(number: &[u64]) -> usize {
    number.first().map_or(0, |&limb| limb as usize)
}

/// Writes the relative pattern of a message, and as many letters as `word` takes.
pub(super) fn encode(
    leg: &Leg<'_>,
    table: &[u8],
    [message, extra]: [&[u64]; 2],
    pattern: &mut [u64],
    word: &mut [u8],
) {
    let index = small(message) * small(leg.extras) + small(extra);
    let (letters, mut word) = (
        &table[index * leg.listening..][..leg.listening],
        word.iter_mut(),
    );
    pattern.fill(0);
    for (slot, &letter) in letters.iter().enumerate() {
        if letter != 0 || leg.weight == 0 {
            mask::insert(pattern, slot);
            word.next().into_iter().for_each(|sent| *sent = letter);
        }
    }
}

pub(super) fn decode(
    leg: &Leg<'_>,
    table: &[u8],
    heard: &[u8],
    open: &[u64],
    payload: &mut Payload<'_>,
) -> Result<(), Fault> {
    let differs = |word: &[u8]| {
        let mut letters = word.iter();
        mask::any(open, |slot| letters.next() != Some(&heard[slot]))
    };
    let index = table.chunks(leg.listening).position(|word| !differs(word));
    let (index, extras) = (index.ok_or(Fault::NotInCodebook)?, small(leg.extras));
    to_limbs(payload.message, &[(index / extras) as u32]);
    to_limbs(payload.extra, &[(index % extras) as u32]);
    Ok(())
}
