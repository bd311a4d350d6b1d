import random

import numpy as np
import pytest
from codes import every_code

import relay_timing as rt

DATA = random.Random(1).randbytes(3000)


def through(code, slots):
    for node in range(1, code.relays + 1):
        slots = rt.relay(code, node, slots)
    return slots


@every_code
def test_every_node_sends_the_slots_of_the_command(command, options):
    code = rt.Code(**options)
    slots = rt.encode(code, DATA, frame=500)
    assert slots.dtype == np.uint8 and slots.shape[1] == code.block
    assert slots.tobytes() == command("source", stdin=DATA, format="u8", frame=500, **options)
    for node in range(1, code.relays + 1):
        theirs = command("relay", stdin=slots.tobytes(), node=node, format="u8", **options)
        slots = rt.relay(code, node, slots)
        if code.noise is None:
            assert slots.tobytes() == theirs
        else:
            assert slots.tobytes().rstrip(b"\0") == theirs.rstrip(b"\0")
    received = rt.decode(code, slots)
    assert (received.data, received.gaps, received.intact) == (DATA, [], True)


@every_code
def test_packets_arrive_as_they_were_sent(options):
    code, packets = rt.Code(**options), [b"", b"two\nlines", DATA, b"\0"]
    received = rt.decode(code, through(code, rt.encode_packets(code, iter(packets))))
    assert (received.packets, received.gaps, received.intact) == (packets, [], True)


def test_more_packets_than_the_queue_holds_wait_their_turn():
    code, packets = rt.Code(relays=0), [bytes([n]) * 65_535 for n in range(9)]
    assert rt.decode(code, rt.encode_packets(code, packets)).packets == packets
    with pytest.raises(ValueError, match="65536"):
        rt.encode_packets(code, [bytes(65_536)])


def test_lost_packets_are_counted():
    code, packets = rt.Code(relays=0, block=128), [bytes([n]) * 50 for n in range(40)]
    slots = rt.encode_packets(code, packets, frame=100)
    slots[40:50] = 0
    received = rt.decode(code, slots)
    assert 0 < received.packets_lost == 40 - len(received.packets)
    assert not received.intact


@pytest.mark.parametrize("noise", [None, 1e-4])
def test_relays_add_bytes_and_packets_that_outlast_the_source(noise):
    code = rt.Code(relays=2, block=512, shares={1: 60, 2: 60}, noise=noise)
    slots = rt.relay(code, 1, rt.encode(code, b"short"), own=DATA, frame=700)
    assert rt.decode(code, slots, node=2).own[1].data == DATA
    received = rt.decode(code, rt.relay(code, 2, slots, own_packets=[DATA, b"b"] * 9))
    assert (received.data, received.own[1].data) == (b"short", DATA)
    assert received.own[2].packets == [DATA, b"b"] * 9
    assert received.intact


@pytest.mark.parametrize("own", [dict(own=b""), dict(own_packets=[b"a"]), dict(own_packets=[])])
def test_own_data_needs_a_share(own):
    code = rt.Code(block=64)
    with pytest.raises(ValueError, match="share"):
        rt.relay(code, 1, rt.encode(code, b""), **own)


def test_gaps_are_exactly_the_bytes_that_are_missing():
    code = rt.Code(relays=1, block=128)
    slots = rt.encode(code, DATA, frame=200)
    slots[30] = 1
    received = rt.decode(code, rt.relay(code, 1, slots[:-9]))
    (start, end), (cut, open_end) = received.gaps
    assert received.data == DATA[:start] + DATA[end:cut]
    assert (open_end, received.intact, received.packets_lost) == (None, False, 0)


def test_a_second_stream_is_reported():
    code = rt.Code(relays=0, block=128)
    received = rt.decode(code, np.vstack([rt.encode(code, DATA), rt.encode(code, b"more")]))
    assert received.data == DATA and not received.intact


def test_erasures_repair_what_errors_do_not_in_each_of_their_forms():
    code = rt.Code(relays=0, block=256, noise=1e-3)
    slots = rt.encode(code, DATA)
    mask = np.zeros(slots.shape, bool)
    mask[5:9, : 2 * code.corrects[0]] = True
    wrong = np.where(mask, (slots + 1) % 3, slots)
    before = wrong.copy()
    assert not rt.decode(code, wrong).intact
    for received in [
        rt.decode(code, wrong, erased=mask),
        rt.decode(code, np.asfortranarray(wrong), erased=np.asfortranarray(mask)),
        rt.decode(code, np.where(mask, -1, slots.astype(np.int8)), erased=mask.astype(int)),
        rt.decode(code, np.ma.array(wrong, mask=mask)),
        rt.decode(code, np.where(mask, rt.ERASED, slots)),
    ]:
        assert (received.data, received.health.erased) == (DATA, mask.sum())
    assert np.array_equal(wrong, before)


def test_a_list_of_masked_rows_keeps_its_masks():
    code = rt.Code(relays=0, block=256, noise=1e-3)
    is_unsure = np.arange(256) < 2 * code.corrects[0]
    rows = [np.ma.array((row + is_unsure) % 3, mask=is_unsure) for row in rt.encode(code, DATA)]
    assert rt.decode(code, rows).data == DATA


@every_code
def test_an_empty_list_of_packets_is_intact_and_a_blanked_stream_is_not(options):
    code = rt.Code(**options)
    received = rt.decode(code, through(code, rt.encode_packets(code, [])))
    assert (received.packets, received.gaps, received.intact) == ([], [], True)
    blanked = through(code, np.zeros_like(rt.encode(code, b"lost")))
    assert not rt.decode(code, blanked).intact and rt.decode(code, blanked).gaps == [(0, None)]
    assert rt.decode(code, blanked, packets=True).intact


def test_blocks_that_all_fail_are_lost_packets():
    sender, receiver = (rt.Code(relays=0, block=256, noise=noise) for noise in (1e-4, 1e-2))
    received = rt.decode(receiver, rt.encode_packets(sender, [DATA]), packets=True)
    assert (received.packets, received.packets_lost, received.intact) == ([], 1, False)
