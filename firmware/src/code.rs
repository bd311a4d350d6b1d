// Written by `relay-timing plan --emit rust`. Plan again instead of editing it.

use relay_timing_core::layout::{self, Layout};
use relay_timing_core::{Misuse, NodeId, PacketReader, PacketWriter, Port, Relay, Sink, Source};

/// The code, which all nodes must share.
///
/// - scheme: timing
/// - relays: 2
/// - q: 2
/// - block: 256 slots, for 214 bits
/// - lag: 2
/// - noise: 1e-4; wrong slots corrected: 4
#[rustfmt::skip]
pub static LAYOUT: Layout<'static> = Layout::new(
    256, 2, 2,
    &[
        layout::Segment {
            source: NodeId(0), first_leg: 0, rests: false,
            messages: &MESSAGES_0, whitening: &WHITENING_1, most_bits: 216,
        },
    ],
    &[
        layout::Leg {
            q: 2, start: 0, slots: 204, listening: 136, weight: 0,
            words: layout::Words::Letters, extras: &[1], idle: &[], repeats: false,
        },
        layout::Leg {
            q: 2, start: 0, slots: 204, listening: 152, weight: 68,
            words: layout::Words::Halving(68), extras: &[1], idle: &[], repeats: false,
        },
        layout::Leg {
            q: 2, start: 0, slots: 204, listening: 204, weight: 52,
            words: layout::Words::Halving(52), extras: &[1], idle: &[], repeats: false,
        },
    ],
).with_parities(
    &[
        layout::Parity {
            start: 204, covered: 136, checks: 26, corrects: 4,
            first_root: 0, prime: 3, digits: 1, row_digits: 3,
            mask: &MASK_2, logs: &[242, 0, 121], zech: &ZECH_3, rows: &ROWS_4,
        },
        layout::Parity {
            start: 230, covered: 152, checks: 26, corrects: 4,
            first_root: 0, prime: 3, digits: 1, row_digits: 3,
            mask: &MASK_2, logs: &[242, 0, 121], zech: &ZECH_3, rows: &ROWS_4,
        },
        layout::Parity {
            start: 204, covered: 204, checks: 26, corrects: 4,
            first_root: 0, prime: 3, digits: 1, row_digits: 3,
            mask: &MASK_2, logs: &[242, 0, 121], zech: &ZECH_3, rows: &ROWS_4,
        },
    ],
);

/// The slots in a block, parity included.
#[allow(dead_code)]
pub const BLOCK: usize = LAYOUT.block();

/// The whole bits that the source sends per block.
#[allow(dead_code)]
pub const BITS: usize = LAYOUT.bits();

/// The number of the sink. The source is node 0, and the relays lie between.
#[allow(dead_code)]
pub const SINK: usize = LAYOUT.sink().0;

/// The limbs (`u64`) of memory that a node's `source`, `relay` or `sink` needs.
#[allow(dead_code)]
#[must_use]
pub const fn node_memory(node: usize) -> usize {
    LAYOUT.node_memory(NodeId(node))
}

/// The limbs that a node's `port` needs.
#[allow(dead_code)]
#[must_use]
pub const fn port_memory(node: usize) -> usize {
    LAYOUT.port_memory(NodeId(node))
}

/// The source. Less memory than `node_memory(0)` fails to compile.
#[allow(dead_code)]
#[inline(never)]
pub fn source<const N: usize>(memory: &mut [u64; N]) -> Source<'_> {
    const { assert!(N >= node_memory(0), "too little memory") };
    checked(Source::new(&LAYOUT, memory))
}

/// Relay `NODE`, as in `relay::<1, _>(memory)`. Less than `node_memory(NODE)` fails to compile.
#[allow(dead_code)]
#[inline(never)]
pub fn relay<const NODE: usize, const N: usize>(memory: &mut [u64; N]) -> Relay<'_> {
    const { assert!(matches!(NODE, 1..) && NODE < SINK, "no such relay") };
    const { assert!(N >= node_memory(NODE), "too little memory") };
    checked(Relay::new(&LAYOUT, NodeId(NODE), memory))
}

/// The sink. Less memory than `node_memory(SINK)` fails to compile.
#[allow(dead_code)]
#[inline(never)]
pub fn sink<const N: usize>(memory: &mut [u64; N]) -> Sink<'_> {
    const { assert!(N >= node_memory(SINK), "too little memory") };
    checked(Sink::new(&LAYOUT, memory))
}

/// The side of node `NODE` that a timer drives. Less than `port_memory(NODE)` fails to compile.
///
/// A timer's interrupt that calls `next_slot` while the main loop steps needs a code with lag 2.
/// With lag 1 each step must run between the last slot of a block and the first of the next.
#[allow(dead_code)]
#[inline(never)]
pub fn port<const NODE: usize, const N: usize>(memory: &mut [u64; N]) -> Port<&mut [u64]> {
    const { assert!(NODE <= SINK, "no such node") };
    const { assert!(N >= port_memory(NODE), "too little memory") };
    checked(Port::new(&LAYOUT, NodeId(NODE), memory))
}

// The constructors are not inlined, so that their temporaries leave the stack again.
fn checked<T>(made: Result<T, Misuse>) -> T {
    made.unwrap_or_else(|_| unreachable!("the compiler has checked the node and its memory"))
}

/// The limbs that a node's `writer` needs for a queue of `bytes` bytes.
#[allow(dead_code)]
#[must_use]
pub const fn writer_memory(node: usize, bytes: usize) -> usize {
    LAYOUT.writer_memory(NodeId(node), bytes)
}

/// The queue for the packets of node `NODE`, which is the source or a relay with a share. It takes
/// all of its memory; less than `writer_memory(NODE, 0)` fails to compile.
#[allow(dead_code)]
#[inline(never)]
pub fn writer<const NODE: usize, const N: usize>(
    memory: &mut [u64; N],
) -> PacketWriter<&mut [u64]> {
    const { assert!(writer_memory(NODE, 0) > 0, "that node has no packets") };
    const { assert!(N >= writer_memory(NODE, 0), "too little memory") };
    checked(PacketWriter::new(&LAYOUT, NodeId(NODE), memory))
}

/// Finds the packets of node `NODE` in what the sink hears. They may have 8 bytes for each limb.
#[allow(dead_code)]
#[inline(never)]
pub fn reader<const NODE: usize>(memory: &mut [u64]) -> PacketReader<&mut [u64]> {
    const { assert!(writer_memory(NODE, 0) > 0, "that node has no packets") };
    checked(PacketReader::new(&LAYOUT, NodeId(NODE), memory))
}

#[rustfmt::skip]
static MESSAGES_0: [u64; 4] = [
    0, 0xfa3c7782_9cd251c0, 0x9be65b69_4637fb53, 0x00000000_00727709,
];

#[rustfmt::skip]
static WHITENING_1: [u64; 4] = [
    0xe220a839_7b1dcdaf, 0xae37e54f_8e1bd5b4, 0xfa730c05_5847cd6e, 0x00000000_002b56f1,
];

#[rustfmt::skip]
static MASK_2: [u8; 26] = [
    1, 0, 0, 1, 1, 0, 2, 0, 2, 1, 1, 2, 0, 1, 0, 2, 1, 2, 1, 2, 2, 0, 0, 1, 2, 2,
];

#[rustfmt::skip]
static ZECH_3: [u32; 242] = [
    121, 69, 46, 207, 189, 1, 138, 112, 99, 137, 209, 115, 83, 228, 48, 3, 130, 127, 172,
    98, 26, 94, 151, 163, 55, 66, 37, 169, 77, 226, 143, 56, 62, 103, 13, 50, 7, 20,
    171, 200, 82, 65, 144, 224, 193, 9, 74, 214, 148, 47, 159, 139, 174, 173, 32, 201, 218,
    52, 19, 212, 78, 51, 54, 40, 117, 217, 211, 8, 125, 5, 10, 227, 165, 208, 2, 198,
    92, 196, 111, 160, 176, 23, 63, 118, 231, 76, 124, 194, 131, 22, 187, 180, 85, 168, 108,
    236, 186, 177, 58, 67, 87, 17, 39, 164, 84, 150, 192, 134, 21, 106, 205, 60, 36, 59,
    29, 216, 64, 116, 12, 72, 4, 242, 126, 195, 136, 241, 190, 101, 157, 188, 166, 191, 95,
    239, 155, 27, 86, 45, 222, 61, 179, 158, 229, 210, 202, 80, 90, 141, 14, 75, 235, 89,
    97, 175, 43, 107, 38, 233, 147, 35, 223, 184, 96, 81, 33, 119, 16, 123, 170, 135, 93,
    156, 182, 178, 57, 183, 145, 152, 53, 219, 234, 232, 18, 153, 203, 237, 162, 146, 220, 120,
    122, 88, 109, 240, 100, 167, 28, 206, 149, 181, 102, 24, 42, 161, 133, 225, 213, 15, 221,
    70, 30, 25, 113, 197, 49, 142, 11, 41, 31, 140, 129, 73, 6, 79, 154, 110, 114, 230,
    34, 215, 71, 104, 199, 128, 91, 105, 132, 238, 185, 204, 44, 68,
];

#[rustfmt::skip]
static ROWS_4: [u32; 252] = [
    0, 0, 0, 0x0245_200a, 0x0024_0289, 0x1028_1000, 0x0128_9011,
    0x0048_0452, 0x0844_2000, 0x1229_0050, 0x0120_144a, 0x0140_8000, 0x1100_a042, 0x0144_1010,
    0x1108_9000, 0x1044_1049, 0x0108_1281, 0x0924_a000, 0x0944_8088, 0x0240_2291, 0x0221_0000,
    0x0828_2092, 0x0204_2442, 0x1249_1000, 0x0a01_1081, 0x0228_2008, 0x0a05_2000, 0x1204_9291,
    0x0948_a08a, 0x1248_2000, 0x1148_0280, 0x0900_a250, 0x0a04_0000, 0x1021_228a, 0x0924_a401,
    0x0220_1000, 0x0920_1209, 0x0a08_8411, 0x1028_a000, 0x0805_0210, 0x0a20_8082, 0x0844_8000,
    0x0a48_a202, 0x0a44_8248, 36864, 0x0049_1241, 0x0828_9240, 0x1109_2000, 0x0220_8248,
    0x0840_9409, 0x0925_0000, 0x0104_2252, 0x0804_9092, 0x0141_1000, 0x0909_244a, 0x1225_1051,
    0x0924_1000, 0x0840_9451, 0x1249_1202, 0x0140_2000, 0x0a24_0440, 0x1201_1488, 0x1108_0000,
    0x0024_a482, 0x1045_2480, 0x0a04_9000, 0x0208_1489, 0x1009_2049, 0x0220_a000, 0x0141_0490,
    0x1021_2212, 0x1248_8000, 0x1240_2412, 0x1105_020a, 0x0845_1000, 0x1125_1401, 0x1129_0490,
    73728, 0x1008_8408, 0x1141_0041, 0x1029_0000, 0, 0, 0,
    0x1141_2482, 0x0a21_0289, 0x0225_2000, 0x0a20_9241, 0x1140_8452, 0x0148_9000, 0x0824_040a,
    0x1144_1282, 0x0101_2000, 0x0105_2289, 0x0005_1448, 0x0024_9000, 0x1244_9048, 0x0a24_9011,
    0x0248_0000, 0x1048_0211, 0x0a28_2441, 0x0200_9000, 0x0929_2090, 0x1149_200a, 0x0124_0000,
    0x0208_9452, 0x0008_a290, 0x0049_2000, 0x0005_1041, 0x0a44_9081, 0x0025_1000, 0x1144_8400,
    0x1104_124a, 0x0248_8000, 0x0a24_2282, 0x0025_1410, 0x0100_2000, 0x0829_1448, 0x0028_a240,
    0x0124_8000, 0x0108_820a, 0x0a48_2409, 0x0048_2000, 0x1248_2089, 0x1109_2092, 0x0201_1000,
    0x1041_1252, 0x1100_8402, 0x0224_2000, 0x0920_8011, 0x0020_0088, 0x0149_1000, 0x0200_2490,
    0x0a41_0251, 32768, 0x0008_a082, 0x1129_2042, 0x0048_a000, 0x1148_1441, 0x0048_a208,
    0x0200_1000, 0x0a29_0200, 0x0a08_2491, 0x0125_0000, 0x0820_a489, 0x0a01_0201, 0x0148_1000,
    0x0100_1248, 0x1120_848a, 65536, 0x1241_000a, 0x0040_0050, 0x0224_a000, 0x1044_a290,
    0x0045_1480, 0x0249_0000, 0x0924_1052, 0x0a04_9049, 0x0100_a000, 0x0205_0411, 0x1124_1212,
    0x0024_1000, 0, 0, 0, 0x0028_8209, 0x1224_8408, 0x0128_8000,
    0x0045_0412, 0x0949_0210, 0x0245_0000, 0x0144_104a, 0x1124_2040, 0x0944_0000, 0x0100_9250,
    0x0848_a448, 0x0a00_8000, 0x0129_1441, 0x0201_2250, 0x0829_0000, 0x0228_2091, 0x0a48_1080,
    0x1228_0000, 0x0244_a282, 0x0100_9488, 0x1044_8000, 0x0201_2488, 0x1025_1290, 0x1101_0000,
    0x0a20_8252, 0x0921_0201, 0x0a20_0000, 0x0a49_0440, 0x0044_0009, 0x0848_8000, 0x0a04_0049,
    0x1208_8411, 0x0905_0000, 0x0804_9281, 0x0245_2241, 0x1004_0000, 0x0821_148a, 0x1108_2049,
    0x1120_8000, 0x0848_1090, 0x0820_a451, 0x1249_0000, 0x0948_a208, 0x1009_1281, 0x0148_0000,
    0x0905_2411, 0x0a20_1089, 0x0204_8000, 0x0920_2002, 0x0144_9491, 0x0021_0000, 0x1141_0489,
    0x1240_8402, 0x1140_0000, 0x1108_0092, 0x0905_020a, 0x1208_8000, 0x1124_8280, 0x0028_0012,
    0x1025_0000, 0x1225_1410, 0x0804_a442, 0x0224_0000, 0x1240_1001, 0x0229_224a, 0x0040_8000,
    0x1208_920a, 0x1140_2052, 0x0109_0000, 0x1009_2442, 0x0128_9482, 0x0808_0000, 0x1024_2048,
    0x1041_128a, 0x0924_8000, 0x1040_a251, 0x0a04_1092, 0x0a41_0000, 0, 0,
    0, 0x1049_0280, 0x0920_1292, 0x0928_1000, 0x0824_8440, 0x1240_2449, 0x1244_2000,
];
