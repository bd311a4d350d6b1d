//! The fixed schedule: even nodes send from the start of a block and odd nodes up to its end, each
//! for as long as its link needs. A turn is any letters but silence alone, and then their parity.

mod plan;

use alloc::collections::BTreeMap;
use alloc::format;
use alloc::sync::Arc;
use alloc::vec::Vec;

use num_bigint::BigUint;

use super::{BuildOptions, Rules, protect};
use crate::code::codec::{SourceCodec, WordCodec};
use crate::code::construction::{Construction, Draft, LegDraft, Run, settle};
use crate::code::parity::Designer;
use crate::code::spec::{At, Key, KeyedError, Spec};
use crate::error::{Result, refuse};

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
                .is_some_and(|protection| protection.corrects.is_empty())
        {
            return Err(protect::too_noisy(self, &spec)).at(Key::Noise);
        }
        let messages = settle(&spec, most, options.messages)?;
        let Some((covers, corrects)) = plan::fit(&spec, &messages, &mut designer) else {
            return refuse(format!(
                "the parity for {messages} messages does not fit; take the most"
            ))
            .at(Key::Messages);
        };

        let mut designer = Designer::with_budget(options.table_budget);
        let codes = protect::codes(&mut designer, &covers, &corrects).at(Key::Corrects)?;
        let (mut codecs, mut legs, mut runs) = (BTreeMap::new(), Vec::new(), Vec::new());
        for (node, cover) in covers.iter().enumerate() {
            let turn = cover.slots + codes.get(node).map_or(0, |code| code.slots());
            let start = if node % 2 == 0 { 0 } else { spec.block - turn };
            let codec = codecs
                .entry(cover.alphabet)
                .or_insert_with(|| -> Arc<dyn WordCodec> {
                    Arc::new(SourceCodec::new(cover.alphabet, cover.slots, &1u8.into()))
                });
            legs.push(LegDraft::of_letters(
                cover.alphabet,
                start,
                cover.slots,
                Arc::clone(codec),
            ));
            runs.extend(codes.get(node).map(|code| Run {
                code: Arc::clone(code),
                covered: cover.slots,
                start: start + cover.slots,
            }));
        }
        if let Some(protection) = &mut spec.protection {
            protection.corrects = corrects;
        }
        let draft = Draft {
            runs,
            shared_memory: designer.memory(),
            ..Draft::of_legs(&messages, legs)
        };
        Ok(Construction::new(spec, draft))
    }
}
