//! Sums of long numbers of which each is a small ratio times the one before.
//!
//! The ratios are gathered into one short fraction by Horner's rule, so that the long first term
//! is multiplied and divided once, not once per term.

use super::exact::{Factors, divide_exactly};
use super::natural::Natural;
use super::product::{Workspace, multiply_add, product_in};

/// One step of a term `t` and a sum `v`: `t' = t · p / q` and `v' = (r · v ± t · m / q) / s`.
/// Each of `m`, `r · q` and `s · p` is below 2^63.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Step {
    pub(crate) p: u64,
    /// In two factors.
    pub(crate) q: [u64; 2],
    pub(crate) m: u64,
    pub(crate) r: u64,
    pub(crate) s: u64,
}

impl Step {
    /// Moves on to the term `t · p / q`, and adds it `times` times.
    #[inline(always)]
    pub(crate) fn term([p, q]: [[u64; 2]; 2], times: u64) -> Self {
        let p = p[0] * p[1];
        let (m, r, s) = (times * p, 1, 1);
        Self { p, q, m, r, s }
    }
}

/// What some steps do to the numbers of a [`Fraction`], while that fits a limb each.
#[derive(Clone, Copy)]
struct Change {
    /// `M' = growth · M + m · weight`, and `weight' = rise · weight`.
    growth: i64,
    m: i64,
    rise: i64,
    s: i64,
}

impl Change {
    const NONE: Self = Self {
        growth: 1,
        m: 0,
        rise: 1,
        s: 1,
    };

    #[inline(always)]
    fn of(Step { p, q, m, r, s }: Step) -> Self {
        let [growth, m, rise, s] = [r * q[0] * q[1], m, s * p, s].map(|x| x as i64);
        Self { growth, m, rise, s }
    }

    #[inline(always)]
    fn then(self, next: Self) -> Option<Self> {
        let added = next.m.checked_mul(self.rise)?;
        Some(Self {
            growth: self.growth.checked_mul(next.growth)?,
            m: self.m.checked_mul(next.growth)?.checked_add(added)?,
            rise: self.rise.checked_mul(next.rise)?,
            s: self.s * next.s,
        })
    }
}

/// Many [`Step`]s as one: `v' · S = v · R ± t · M / Q`.
#[derive(Clone, Debug, Default)]
struct Fraction {
    m: Natural,
    /// `S · P`
    weight: Natural,
    s: Natural,
    q: Factors,
    r: Factors,
}

impl Fraction {
    fn apply(&mut self, change: Change) {
        let factors = [change.growth, change.m, change.rise].map(|x| x as u64);
        Natural::mix(&mut self.m, &mut self.weight, factors);
        if change.s != 1 {
            self.s.multiply(change.s as u64);
        }
    }

    /// Starts from `M = times`, and takes steps until about `room` limbs are full. Says whether
    /// those were all.
    #[inline(always)]
    fn gather(
        &mut self,
        times: u64,
        steps: &mut impl Iterator<Item = Step>,
        mut room: usize,
    ) -> bool {
        self.m.set(&[times]);
        self.weight.set(&[1]);
        self.s.set(&[1]);
        self.q.reset();
        self.r.reset();
        let mut open = Change::NONE;
        while room > 0
            && let Some(step) = steps.next()
        {
            self.q.push(step.q[0]);
            self.q.push(step.q[1]);
            if step.r != 1 {
                self.r.push(step.r);
            }
            open = open.then(Change::of(step)).unwrap_or_else(|| {
                self.apply(open);
                room -= 1;
                Change::of(step)
            });
        }
        self.apply(open);
        room > 0
    }
}

/// `term · numerator / denominator`
fn scaled<'w>(
    term: &[u64],
    numerator: &[u64],
    denominator: &mut Factors,
    workspace: &'w mut Workspace,
) -> &'w [u64] {
    divide_exactly(product_in(term, numerator, workspace), denominator)
}

/// The buffers for summing.
#[derive(Clone, Debug, Default)]
pub(crate) struct Series {
    fraction: Fraction,
    number: Natural,
}

impl Series {
    /// Buffers that do not grow for terms of up to `bits` bits.
    pub(crate) fn with_room(bits: usize) -> Self {
        let [m, weight, s, number] = [bits + 512; 4].map(Natural::with_room);
        let [q, r] = [bits / 64 + 8; 2].map(Factors::with_room);
        let fraction = Fraction { m, weight, s, q, r };
        Self { fraction, number }
    }

    /// Gives `take`, in one or more pieces, the sum of `times · first` and of what the steps add.
    /// They are all [`Step::term`]s.
    #[inline]
    pub(crate) fn sum(
        &mut self,
        (first, mut times): (&[u64], u64),
        mut steps: impl Iterator<Item = Step>,
        workspace: &mut Workspace,
        mut take: impl FnMut(&[u64]),
    ) {
        let (Self { fraction, number }, mut is_first) = (self, true);
        loop {
            let term = if is_first { first } else { &**number };
            // A fraction longer than the term costs more to gather than it saves.
            let is_all = fraction.gather(times, &mut steps, term.len() + 4);
            take(scaled(term, &fraction.m, &mut fraction.q, workspace));
            if is_all {
                return;
            }
            number.set(scaled(term, &fraction.weight, &mut fraction.q, workspace));
            (times, is_first) = (0, false);
        }
    }

    /// The sum before some steps, from the term before and the sum after them. `is_plus` tells
    /// the steps' `±`. There is at most one step for each 64 bits of the room.
    pub(crate) fn undo<'w>(
        &mut self,
        term: &[u64],
        mut steps: impl Iterator<Item = Step>,
        (is_plus, after): (bool, &[u64]),
        buffer: &mut Natural,
        workspace: &'w mut Workspace,
    ) -> &'w [u64] {
        let fraction = &mut self.fraction;
        fraction.gather(0, &mut steps, usize::MAX);
        buffer.set(multiply_add(after, &fraction.s, &[], workspace));
        let added = scaled(term, &fraction.m, &mut fraction.q, workspace);
        match is_plus {
            true => _ = buffer.try_sub(added),
            false => buffer.add(added),
        }
        let limbs = workspace.take(buffer.len());
        limbs.copy_from_slice(buffer);
        divide_exactly(limbs, &mut fraction.r)
    }
}
