//! The product kernels for x86-64. ADCX and ADOX keep two carry chains in flight, which the
//! compiler does not do.

use core::arch::asm;

use crate::math::cpu::portable;

/// Defines `sum = sum[..a.len()] + a · b` for a `b` of a fixed length. One register for each limb
/// of `b` holds the columns that are still open, so `sum` is read and written once.
macro_rules! band_kernel {
    ($name:ident, $len:literal, $first:ident $(, $below:ident $column:ident $at:literal)*; $last:ident) => {
        #[target_feature(enable = "adx,bmi2")]
        #[inline]
        fn $name(sum: &mut [u64], a: &[u64], b: &[u64; $len]) {
            let (sum, top) = sum[..a.len() + $len].split_at_mut(a.len());
            let [mut $first $(, mut $column)*] = [0u64; $len];
            if !a.is_empty() {
                // No register is left for the end of the loop, so it lies before the factor.
                let mut frame = [a.as_ptr_range().end as u64; $len + 1];
                frame[1..].copy_from_slice(b);
                // SAFETY: the loop runs once for each limb of `a`, which is not empty, and
                // touches that limb, the same limb of `sum`, which is as long, and `frame`.
                unsafe {
                    asm!(
                        "2:",
                        "xor {low:e}, {low:e}",
                        "mov rdx, [{a}]",
                        concat!("mov {low}, {", stringify!($first), "}"),
                        concat!("mulx {", stringify!($first), "}, rdx, [{frame} + 8]"),
                        "adox {low}, [{sum}]",
                        "adcx {low}, rdx",
                        "mov [{sum}], {low}",
                        "mov rdx, [{a}]",
                        $(
                            concat!("adox {", stringify!($below), "}, {", stringify!($column), "}"),
                            concat!("mulx {", stringify!($column), "}, {low}, [{frame} + ", $at, "]"),
                            concat!("adcx {", stringify!($below), "}, {low}"),
                        )*
                        "mov {low:e}, 0",
                        concat!("adox {", stringify!($last), "}, {low}"),
                        concat!("adcx {", stringify!($last), "}, {low}"),
                        "add {sum}, 8",
                        "add {a}, 8",
                        "cmp {a}, [{frame}]",
                        "jne 2b",
                        $first = inout(reg) $first,
                        $($column = inout(reg) $column,)*
                        sum = inout(reg) sum.as_mut_ptr() => _,
                        a = inout(reg) a.as_ptr() => _,
                        frame = in(reg) frame.as_ptr(),
                        low = out(reg) _,
                        out("rdx") _,
                        options(nostack),
                    );
                }
            }
            top.copy_from_slice(&[$first $(, $column)*]);
        }
    };
}

band_kernel!(band1, 1, c0; c0);
band_kernel!(band2, 2, c0, c0 c1 16; c1);
band_kernel!(band3, 3, c0, c0 c1 16, c1 c2 24; c2);
band_kernel!(band4, 4, c0, c0 c1 16, c1 c2 24, c2 c3 32; c3);
band_kernel!(band5, 5, c0, c0 c1 16, c1 c2 24, c2 c3 32, c3 c4 40; c4);
band_kernel!(band6, 6, c0, c0 c1 16, c1 c2 24, c2 c3 32, c3 c4 40, c4 c5 48; c5);
band_kernel!(band7, 7, c0, c0 c1 16, c1 c2 24, c2 c3 32, c3 c4 40, c4 c5 48, c5 c6 56; c6);
band_kernel!(band8, 8, c0, c0 c1 16, c1 c2 24, c2 c3 32, c3 c4 40, c4 c5 48, c5 c6 56, c6 c7 64; c7);

#[target_feature(enable = "adx,bmi2")]
pub(super) fn add_product(sum: &mut [u64], a: &[u64], b: &[u64]) {
    let (bands, rest) = b.as_chunks::<8>();
    for (i, band) in bands.iter().enumerate() {
        band8(&mut sum[8 * i..], a, band);
    }
    let sum = &mut sum[8 * bands.len()..];
    macro_rules! last_band {
        ($($kernel:ident)*) => {$(
            if let Ok(band) = rest.try_into() {
                return $kernel(sum, a, band);
            }
        )*};
    }
    last_band!(band1 band2 band3 band4 band5 band6 band7);
}

/// One limb of [`sub_product`], by `rest − x = !(!rest + x)`.
macro_rules! limb {
    ($at:literal, $carry_in:literal, $carry_out:literal) => {
        concat!(
            "mulx {",
            $carry_out,
            "}, {low}, [{limbs} + ",
            $at,
            "]\n",
            "mov {old}, [{rest} + ",
            $at,
            "]\n",
            "not {old}\n",
            "adox {old}, {low}\n",
            "adcx {old}, {",
            $carry_in,
            "}\n",
            "not {old}\n",
            "mov [{rest} + ",
            $at,
            "], {old}",
        )
    };
}

#[target_feature(enable = "adx,bmi2")]
#[inline]
pub(super) fn sub_product(rest: &mut [u64], limbs: &[u64], factor: u64) -> u64 {
    let len = rest.len().min(limbs.len());
    let (odd, rounds) = (len % 4, len / 4);
    let mut carry = portable::sub_product(&mut rest[..odd], &limbs[..odd], factor);
    if rounds == 0 {
        return carry;
    }
    // SAFETY: the loop runs `rounds` times, at least once. It reads `4 · rounds` limbs of both
    // slices from `odd` on and writes those of `rest`, so it ends at `len`.
    unsafe {
        asm!(
            "xor {old:e}, {old:e}",
            "2:",
            limb!(0, "carry", "high"),
            limb!(8, "high", "carry"),
            limb!(16, "carry", "high"),
            limb!(24, "high", "carry"),
            "lea {limbs}, [{limbs} + 32]",
            "lea {rest}, [{rest} + 32]",
            // With the overflow chain folded into the carry limb, DEC may clear its flag.
            "mov {old:e}, 0",
            "adox {carry}, {old}",
            "dec {rounds}",
            "jnz 2b",
            "adc {carry}, 0",
            rest = inout(reg) rest[odd..].as_mut_ptr() => _,
            limbs = inout(reg) limbs[odd..].as_ptr() => _,
            rounds = inout(reg) rounds => _,
            carry = inout(reg) carry,
            high = out(reg) _,
            low = out(reg) _,
            old = out(reg) _,
            in("rdx") factor,
            options(nostack),
        );
    }
    carry
}
