import copy
import pickle
import random

import numpy as np
import pytest
from codes import every_code

import relay_timing as rt


@every_code
def test_messages_arrive_alike_in_single_steps_and_in_batches(options):
    code, rng = rt.Code(**options), random.Random(1)
    messages = [0, code.messages - 1, None, *(rng.randrange(code.messages) for _ in range(5)), None]
    source = rt.Source(code)
    words = rt.Source(code).encode_many(messages)
    assert np.array_equal(words, [source.encode(message) for message in messages])
    for node in range(1, code.relays + 1):
        relay, heard = rt.Relay(code, node), words
        words = rt.Relay(code, node).step_many(heard)
        assert np.array_equal(words, [relay.step(block) for block in heard])
    sink = rt.Sink(code)
    decoded = rt.Sink(code).decode_many(words)
    assert decoded == [sink.decode(word) for word in words]
    assert decoded == (messages if code.lag else [None, *messages[:-1]])


def test_a_relay_passes_on_its_own_message_once():
    code = rt.Code(relays=1, block=64, shares={1: 8})
    source, relay, sink = rt.Source(code), rt.Relay(code, 1), rt.Sink(code)
    relay.offer(200)
    assert relay.has_offer
    for message, own in [(7, 200), (8, None)]:
        assert sink.decode(relay.step(source.encode(message))) == relay.message == message
        assert sink.own(1) == own


def test_a_spare_message_reaches_relay_1():
    code = rt.Code(relays=1, block=64, messages=1000, weights=[18], spare=True)
    relay = rt.Relay(code, 1)
    relay.step(rt.Source(code).encode(5, spare=code.spare_messages - 1))
    assert (relay.message, relay.spare) == (5, code.spare_messages - 1)


def test_a_fault_raises_or_is_idle_and_is_counted():
    code = rt.Code(relays=1, block=64)
    words = rt.Relay(code, 1).step_many(rt.Source(code).encode_many([1, 2, 3]))
    words[1] = 1
    with pytest.raises(rt.FaultError, match="row 1"):
        rt.Sink(code).decode_many(words)
    sink = rt.Sink(code)
    assert sink.decode_many(words, on_fault="idle") == [1, None, 3]
    assert sink.health == rt.Health(blocks=3, corrected=0, erased=0, faults=1)


def test_a_relay_is_silent_after_a_fault():
    code = rt.Code(relays=2, block=64)
    sent = rt.Relay(code, 2).step_many(np.full((2, 64), 2), on_fault="idle")
    assert not sent.any()


def test_a_refused_batch_and_a_reset_leave_a_new_source():
    code = rt.Code(block=64)
    source, first = rt.Source(code), rt.Source(code).encode(9)
    with pytest.raises(ValueError, match="less than"):
        source.encode_many([12345, code.messages])
    assert np.array_equal(source.encode(9), first)
    source.reset()
    assert np.array_equal(source.encode(np.int64(9)), first)


def test_a_node_keeps_its_code_and_does_not_pickle():
    code = rt.Code(relays=1, block=16)
    for node in [rt.Source(code), rt.Relay(code, 1), rt.Sink(code)]:
        with pytest.raises(AttributeError):
            node.code = code
        with pytest.raises(TypeError, match="cannot be pickled"):
            pickle.dumps(node)


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy, lambda node: node.copy()])
def test_a_copy_has_the_state_of_its_node_and_goes_on_alone(duplicate):
    code = rt.Code(relays=1, block=32)
    sent = rt.Source(code).encode_many([5, 9])
    source, relay, sink = rt.Source(code), rt.Relay(code, 1), rt.Sink(code, 1)
    source.encode(5), relay.step(sent[0]), sink.decode(sent[0])
    twins = [duplicate(node) for node in (source, relay, sink)]
    source.reset(), relay.reset(), sink.reset()
    assert np.array_equal(twins[0].encode(9), sent[1])
    twins[1].step(sent[1])
    assert (twins[1].message, twins[2].decode(sent[1]), relay.message) == (9, 9, None)
