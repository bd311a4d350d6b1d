//! Rows over a prime field. GF(2) and GF(3) are bit-sliced, 256 elements to an operation; other
//! fields take a byte per element, which is also their plain twin.

/// One bit of each of 256 elements: what a vector register holds.
pub(super) type Plane = [u64; 4];

/// The form of a row's elements, in cells of `PLANES` planes that hold `WIDTH` elements each.
pub(super) trait PrimeField: Copy {
    const PLANES: usize;
    const WIDTH: usize;

    fn pack(self, elements: &[u8], cell: &mut [Plane]);
    fn get(self, cell: &[Plane], lane: usize) -> u8;
    /// Divides a row by one of its elements, which is not 0.
    fn divide(self, row: &mut [Plane], by: u8);
    /// `row -= factor · pivot`
    fn subtract(self, row: &mut [Plane], pivot: &[Plane], factor: u8);
    /// The sum of the products of two cells' elements, not yet reduced.
    fn dot(self, a: &[Plane], b: &[Plane]) -> u32;

    #[inline(always)]
    fn element(self, row: &[Plane], column: usize) -> u8 {
        self.get(
            &row[column / Self::WIDTH * Self::PLANES..],
            column % Self::WIDTH,
        )
    }
}

/// A limb of ones or of zeros. A comparison in its place invites a branch that nothing predicts.
#[inline(always)]
fn spread(bit: u8) -> u64 {
    u64::from(bit).wrapping_neg()
}

/// A bit for each element that has `bit` set.
fn plane(elements: &[u8], bit: u32) -> Plane {
    let mut bytes = [[0; 8]; 32];
    bytes.as_flattened_mut()[..elements.len()].copy_from_slice(elements);
    // The product gathers the low bit of each byte in its top byte.
    let eight = |eight: [u8; 8]| {
        let flags = u64::from_le_bytes(eight) >> bit & (u64::MAX / 255);
        (flags.wrapping_mul(0x0102_0408_1020_4080) >> 56) as u8
    };
    bytemuck::cast::<_, Plane>(bytes.map(eight)).map(u64::from_le)
}

#[inline(always)]
fn bit(plane: &Plane, lane: usize) -> u8 {
    (plane[lane / 64 % 4] >> (lane % 64) & 1) as u8
}

/// The number of elements that two planes both mark.
fn shared(a: &Plane, b: &Plane) -> u32 {
    a.iter().zip(b).map(|(a, b)| (a & b).count_ones()).sum()
}

#[derive(Clone, Copy)]
pub(super) struct Binary;

impl PrimeField for Binary {
    const PLANES: usize = 1;
    const WIDTH: usize = 256;

    fn pack(self, elements: &[u8], cell: &mut [Plane]) {
        cell[0] = plane(elements, 0);
    }

    #[inline(always)]
    fn get(self, cell: &[Plane], lane: usize) -> u8 {
        bit(&cell[0], lane)
    }

    fn dot(self, a: &[Plane], b: &[Plane]) -> u32 {
        shared(&a[0], &b[0])
    }

    fn divide(self, _: &mut [Plane], _: u8) {}

    #[inline(always)]
    fn subtract(self, row: &mut [Plane], pivot: &[Plane], factor: u8) {
        let chosen = spread(factor);
        for (plane, &pivot) in row.iter_mut().zip(pivot) {
            *plane = core::array::from_fn(|i| plane[i] ^ pivot[i] & chosen);
        }
    }
}

/// One plane marks the ones, the other the twos.
#[derive(Clone, Copy)]
pub(super) struct Ternary;

impl PrimeField for Ternary {
    const PLANES: usize = 2;
    const WIDTH: usize = 256;

    fn pack(self, elements: &[u8], cell: &mut [Plane]) {
        cell.copy_from_slice(&[plane(elements, 0), plane(elements, 1)]);
    }

    #[inline(always)]
    fn get(self, cell: &[Plane], lane: usize) -> u8 {
        bit(&cell[0], lane) | bit(&cell[1], lane) << 1
    }

    fn dot(self, a: &[Plane], b: &[Plane]) -> u32 {
        let both = |i: usize, j: usize| shared(&a[i], &b[j]);
        both(0, 0) + both(1, 1) + 2 * (both(0, 1) + both(1, 0))
    }

    fn divide(self, row: &mut [Plane], by: u8) {
        if by == 2 {
            row.chunks_exact_mut(2).for_each(<[Plane]>::reverse);
        }
    }

    #[inline(always)]
    fn subtract(self, row: &mut [Plane], pivot: &[Plane], factor: u8) {
        let (negate, keep) = (spread(factor & 1), spread(factor >> 1));
        for (cell, &[a, b]) in row.as_chunks_mut().0.iter_mut().zip(pivot.as_chunks().0) {
            let [mut ones, mut twos] = *cell;
            for i in 0..4 {
                let add_ones = a[i] & keep | b[i] & negate;
                let add_twos = b[i] & keep | a[i] & negate;
                let differ = (ones[i] | add_twos) ^ (twos[i] | add_ones);
                (ones[i], twos[i]) = ((twos[i] | add_twos) ^ differ, (ones[i] | add_ones) ^ differ);
            }
            *cell = [ones, twos];
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Prime(pub(super) u32);

impl Prime {
    /// `x mod p` for `x` below 2^16, by a reciprocal, so that rows run on vectors.
    fn reducer(self) -> impl Fn(u16) -> u8 {
        let (prime, reciprocal) = (self.0 as u16, u32::from((0x1_0000 / self.0) as u16));
        move |x| {
            let rest =
                x.wrapping_sub((((u32::from(x) * reciprocal) >> 16) as u16).wrapping_mul(prime));
            rest.min(rest.wrapping_sub(prime)) as u8
        }
    }
}

impl PrimeField for Prime {
    const PLANES: usize = 1;
    const WIDTH: usize = 32;

    fn pack(self, elements: &[u8], cell: &mut [Plane]) {
        bytemuck::cast_slice_mut(cell)[..elements.len()].copy_from_slice(elements);
    }

    #[inline(always)]
    fn get(self, cell: &[Plane], lane: usize) -> u8 {
        bytemuck::cast_slice(cell)[lane]
    }

    fn dot(self, a: &[Plane], b: &[Plane]) -> u32 {
        let [a, b] = [a, b].map(bytemuck::cast_slice::<_, u8>);
        a.iter()
            .zip(b)
            .map(|(&a, &b)| u32::from(a) * u32::from(b))
            .sum()
    }

    fn divide(self, row: &mut [Plane], by: u8) {
        let reduce = self.reducer();
        let inverse = (1..self.0 as u16)
            .find(|x| reduce(x * u16::from(by)) == 1)
            .unwrap_or(1);
        for element in bytemuck::cast_slice_mut::<_, u8>(row) {
            *element = reduce(u16::from(*element) * inverse);
        }
    }

    #[inline(always)]
    fn subtract(self, row: &mut [Plane], pivot: &[Plane], factor: u8) {
        let (reduce, factor) = (self.reducer(), self.0 as u16 - u16::from(factor));
        let pivot: &[u8] = bytemuck::cast_slice(pivot);
        for (element, &pivot) in bytemuck::cast_slice_mut::<_, u8>(row).iter_mut().zip(pivot) {
            *element = reduce(u16::from(*element).wrapping_add(factor.wrapping_mul(pivot.into())));
        }
    }
}
