//! Trees and the butterfly.

use std::collections::BTreeMap;

use proptest::prelude::*;
use relay_timing::network::{Event, Link, Network, Report, Simulation, Tree};
use relay_timing::{Alphabet, NodeId, Scheme, Slot};

use crate::common::{assert_error, builder, code, noise};
use crate::properties::seeded;

const PAPERS_TREE: &str = "1-2,1-3,2-4,2-5,3-6,5-7,6-8";

/// What each (receiver, source) got.
type Received = BTreeMap<(usize, usize), Vec<u8>>;

fn run(simulation: Simulation<'_>) -> (Report, Received) {
    let mut received = Received::new();
    let report = simulation.run_with(|event| {
        if let Event::Delivered {
            receiver,
            source,
            bytes,
            ..
        } = event
        {
            received
                .entry((receiver.0, source.0))
                .or_default()
                .extend(bytes);
        }
        Ok(())
    });
    (report.unwrap(), received)
}

fn both<'a>(network: &'a Network, files: &'a [Vec<u8>; 2]) -> Simulation<'a> {
    Simulation::new(network)
        .input(NodeId(1), &files[0][..])
        .input(NodeId(2), &files[1][..])
}

fn change(slot: &mut Slot) {
    *slot = Slot::from_byte(slot.is_silent().into());
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn every_node_of_any_tree_gets_the_file(
        parents in proptest::collection::vec(any::<prop::sample::Index>(), 1..14),
        names in Just((0..15).map(|name| 7 * name).collect::<Vec<usize>>()).prop_shuffle(),
        (q, block, len) in (1..=3u32, 3..90usize, 0..400usize),
        scheme in prop::sample::select(&[Scheme::Timing, Scheme::Forward][..]),
    ) {
        let link = |(i, parent): (usize, &prop::sample::Index)| (NodeId(names[parent.index(i + 1)]), NodeId(names[i + 1]));
        let tree = Tree::new(parents.iter().enumerate().map(link).rev()).unwrap();
        let code = builder(q, block, tree.relays()).scheme(scheme).build().unwrap();
        let (network, file) = (Network::tree(&tree, &code).unwrap(), noise(len, 1));
        let (report, received) = run(Simulation::new(&network).input(NodeId(names[0]), &file[..]).frame(150));
        prop_assert!(report.is_intact() && report.collisions() == 0);
        let expected = names[1..=parents.len()].iter().map(|&node| ((node, names[0]), file.clone()));
        prop_assert_eq!(received, expected.collect::<Received>());
    }

    #[test]
    fn both_sinks_of_both_butterflies_get_any_two_files(
        (q, block) in (1..=3u32, 6..120usize),
        lens in [prop_oneof![Just(0usize), 0..900usize], prop_oneof![Just(0usize), 0..900usize]],
    ) {
        let (alphabet, files) = (Alphabet::new(q).unwrap(), [noise(lens[0], 1), noise(lens[1], 2)]);
        let networks = [
            Network::butterfly_for_sizes(alphabet, block, lens.map(|len| len as u64)),
            Network::butterfly(alphabet, block, 3),
            Network::xor_butterfly(alphabet, block),
        ];
        for network in networks.map(Result::unwrap) {
            let (report, received) = run(both(&network, &files).frame(200));
            prop_assert!(report.is_intact() && report.collisions() == 0);
            let pairs = itertools::iproduct!([4, 5], [1, 2]);
            prop_assert_eq!(received, pairs.map(|pair| (pair, files[pair.1 - 1].clone())).collect::<Received>());
        }
    }
}

#[test]
fn the_papers_tree_comes_close_to_its_capacity() {
    let (tree, file): (Tree, _) = (PAPERS_TREE.parse().unwrap(), noise(1_000_000, 1));
    let network = Network::tree(&tree, &code(1, 1024, tree.relays())).unwrap();
    let report = Simulation::new(&network)
        .input(tree.root(), &file[..])
        .run()
        .unwrap();
    assert_eq!(format!("{:.4}", network.capacity()), "0.7324");
    assert!(report.is_intact() && (0.72..0.7324).contains(&report.goodput()));
}

#[test]
fn a_fault_on_one_link_of_a_tree_harms_only_the_nodes_below_it() {
    let (tree, file): (Tree, _) = (PAPERS_TREE.parse().unwrap(), noise(300, 1));
    let network = Network::tree(&tree, &code(1, 32, 2)).unwrap();
    for (child, below) in [
        (2, &[2, 4, 5, 7][..]),
        (3, &[3, 6, 8]),
        (4, &[4]),
        (5, &[5, 7]),
        (8, &[8]),
    ] {
        let simulation = Simulation::new(&network)
            .input(tree.root(), &file[..])
            .frame(50);
        let (report, _) = run(simulation.disturb(|link, block, slots| {
            if link.to.0 == child && block == 10 {
                slots.iter_mut().for_each(change);
            }
        }));
        let harmed = report
            .receptions()
            .iter()
            .filter(|reception| !reception.is_intact());
        assert_eq!(
            harmed
                .map(|reception| reception.receiver().0)
                .collect::<Vec<_>>(),
            below
        );
        assert_eq!(report.frames_lost(), 1);
    }
}

#[test]
fn links_that_are_no_tree_are_named() {
    for (links, cause) in [
        ("1-2,2-3,3-1", "nodes 1, 2, 3 form a cycle"),
        ("1-2,4-3,3-4,4-0", "nodes 3, 4 form a cycle"),
        ("1-1", "1-1 is a cycle"),
        ("1-2,1-3,2-4,3-4", "node 4 has two parents, 2 and 3"),
        ("1-2,3-4", "two roots, 1 and 3"),
        ("1-2,1-2", "given twice"),
        ("1-2,2>3", "\"2>3\" is malformed"),
        ("", "malformed"),
    ] {
        assert_error(links.parse::<Tree>(), cause);
    }
    assert_error(
        Tree::new((1..).map(|child| (NodeId(0), NodeId(child)))),
        "4096 nodes",
    );
    let tree = PAPERS_TREE.parse().unwrap();
    assert_error(
        Network::tree(&tree, &code(1, 32, 3)),
        "has 3 relays, but the tree's longest path has 2",
    );
}

#[test]
fn timing_beats_xor_on_the_butterfly_whatever_the_two_sizes() {
    let alphabet = Alphabet::new(1).unwrap();
    let goodput = |network: relay_timing::Result<Network>, sizes: [u64; 2]| {
        let (report, _) = run(both(
            &network.unwrap(),
            &sizes.map(|len| noise(len as usize, len)),
        ));
        assert!(report.is_intact());
        report.goodput()
    };
    for sizes in [[1_000_000; 2], [200_000, 900_000]] {
        let timing = goodput(Network::butterfly_for_sizes(alphabet, 1024, sizes), sizes);
        assert!((0.755..0.7729).contains(&timing), "{timing}");
    }
    let xor = goodput(Network::xor_butterfly(alphabet, 1024), [300_000; 2]);
    assert!((0.655..2.0 / 3.0).contains(&xor), "{xor}");
    assert_error(
        Network::butterfly(alphabet, 10, 8),
        "is 8, but must be from 3 to 7",
    );
}

#[test]
fn two_transmissions_in_one_slot_erase_it() {
    let network = Network::butterfly(Alphabet::new(1).unwrap(), 64, 32).unwrap();
    let files = [noise(100, 1), noise(100, 2)];
    // Source 1's transmissions reach the relay a second time, over source 2's link.
    let (mut copy, mut sent) = (Vec::new(), 0);
    let (report, _) = run(both(&network, &files).disturb(
        |Link { from, to }, block, slots| match (from.0, to.0, block) {
            (1, 3, 2) => copy = slots[..32].to_vec(),
            (2, 3, 2) => {
                slots[..32].copy_from_slice(&copy);
                sent = copy.iter().filter(|slot| !slot.is_silent()).count();
            }
            _ => {}
        },
    ));
    assert!(sent > 0 && report.collisions() >= sent as u64);
    for reception in report
        .receptions()
        .iter()
        .filter(|reception| reception.receiver().0 == 5)
    {
        assert_eq!(reception.is_intact(), reception.source().0 == 2);
    }
}

#[test]
fn every_node_of_the_butterfly_is_back_in_step_after_a_fault() {
    let network = Network::butterfly(Alphabet::new(1).unwrap(), 24, 12).unwrap();
    let files = [noise(40, 1), noise(40, 2)];
    let links = [(1, 3), (1, 4), (2, 3), (2, 5), (3, 4), (3, 5)];
    for (faulty, when) in itertools::iproduct!(links, 0..70) {
        let (report, _) = run(both(&network, &files)
            .frame(8)
            .disturb(|link, block, slots| {
                if (link.from.0, link.to.0) == faulty && block == when {
                    change(&mut slots[when as usize * 5 % 24]);
                }
            }));
        assert!(report.frames_lost() <= 2, "{faulty:?}, block {when}");
    }
}
