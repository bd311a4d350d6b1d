//! The fixed schedule: each node has its turn in the block, for as long as its link needs. A turn is
//! any letters but silence alone, and their parity.

mod plan;
mod schedule;

use alloc::collections::BTreeMap;
use alloc::format;
use alloc::sync::Arc;
use alloc::vec::Vec;

use num_bigint::BigUint;

use super::{BuildOptions, Rules, answer, protect};
use crate::code::codec::{SourceCodec, WordCodec};
use crate::code::construction::{Construction, Draft, LegDraft, settle};
use crate::code::parity::Designer;
use crate::code::spec::{At, Key, KeyedError, Spec};
use crate::error::{Result, refuse};
use crate::word::Pattern;
use plan::Turns;

pub(super) struct Fixed;

impl Rules for Fixed {
    fn check(&self, spec: &Spec) -> Result<(), KeyedError> {
        spec.refuse_custom()?;
        if let Some(share) = spec.shares.first() {
            return refuse("the fixed scheme takes no share; the timing scheme does")
                .at(Key::Share(share.relay()));
        }
        match spec.ordinary_slots() == spec.block {
            true => Ok(()),
            false => refuse("the fixed scheme sets no slots aside: each turn has its own parity")
                .at(Key::ParitySlots),
        }
    }

    #[cfg(any(feature = "std", feature = "serde"))]
    fn first_format(&self) -> u64 {
        2
    }

    fn runs_on_core(&self) -> bool {
        true
    }

    fn most_messages(&self, spec: &Spec) -> BigUint {
        plan::most_messages(spec, &mut Designer::default())
    }

    fn construct(
        &self,
        mut spec: Spec,
        options: BuildOptions<'_>,
    ) -> Result<Construction, KeyedError> {
        self.check_weights(&spec)?;
        let mut designer = Designer::default();
        // Parity does not grow quite evenly, so a number that fits counts even beyond the search's.
        let fitting = options.messages.filter(|&wanted| {
            wanted.bits() > 1 && plan::fit(&spec, wanted, &mut designer).is_some()
        });
        let most = fitting
            .cloned()
            .unwrap_or_else(|| self.most_messages(&spec));
        if most.bits() < 2
            && spec
                .protection
                .as_ref()
                .is_some_and(|protection| protection.strengths.is_empty())
        {
            return Err(protect::too_noisy(self, &spec)).at(Key::Noise);
        }
        let messages = settle(&spec, most, options.messages)?;
        let Some(Turns {
            covers,
            strengths,
            places,
        }) = plan::fit(&spec, &messages, &mut designer)
        else {
            return refuse(format!(
                "the parity for {messages} messages does not fit; take the most"
            ))
            .at(Key::Messages);
        };

        let mut designer = Designer::with_budget(options.table_budget);
        let mut runs =
            protect::runs(&mut designer, &spec, &covers, &strengths).at(Key::Corrects)?;
        for (run, place) in runs.iter_mut().zip(&places) {
            run.start = place.run;
        }
        let answer = places.get(runs.len()).zip(answer::slots(&spec));
        let answer = answer.map(|(place, slots)| place.run..place.run + slots);
        let (mut codecs, mut legs) = (BTreeMap::new(), Vec::new());
        for (cover, place) in covers.iter().zip(places) {
            let codec = codecs
                .entry(cover.alphabet)
                .or_insert_with(|| -> Arc<dyn WordCodec> {
                    Arc::new(SourceCodec::new(cover.alphabet, cover.slots, &1u8.into()))
                });
            let mut leg =
                LegDraft::of_letters(cover.alphabet, place.word, cover.slots, Arc::clone(codec));
            if let Some(wrapped @ 1..) = (place.word + cover.slots).checked_sub(spec.block) {
                let left_out =
                    Pattern::from_slots(spec.block, wrapped..place.word).at(Key::Block)?;
                (leg.start, leg.slots, leg.idle) = (0, spec.block, Some(left_out));
            }
            legs.push(leg);
        }
        if let Some(protection) = &mut spec.protection {
            protection.strengths = strengths;
        }
        let draft = Draft {
            runs,
            answer,
            shared_memory: designer.memory(),
            ..Draft::of_legs(&messages, legs)
        };
        Ok(Construction::new(spec, draft))
    }
}
