import pickle

import numpy as np
import pytest
from hypothesis import find, given
from hypothesis import strategies as st

import relay_timing as rt


class Pulse:
    """One symbol, in the listening slot that the message names."""

    size = 6

    def word(self, message, successor):
        word = np.zeros(len(successor), int)
        word[np.flatnonzero(successor == 0)[message]] = 1
        return word

    def message(self, word, successor):
        return list(word[successor == 0]).index(1)


class Colliding(Pulse):
    def word(self, message, successor):
        return super().word(min(message, 4), successor)


class Deaf(Pulse):
    def word(self, message, successor):
        return super().word(message, 0 * successor)


class Broken(Pulse):
    def word(self, message, successor):
        return 1 // 0


patterns = st.permutations([1] * 2 + [0] * 6)


@given(patterns)
def test_a_sound_codebook_passes(successor):
    assert rt.check_codebook(Pulse(), successor) is None


@given(patterns)
def test_a_collision_names_both_messages(successor):
    with pytest.raises(rt.CodebookError, match="messages 4 and 5 share"):
        rt.check_codebook(Colliding(), successor)


def test_hypothesis_finds_the_message_that_ignores_the_successor():
    def fails(message):
        try:
            rt.check_codebook(Deaf(), [0, 0, 0, 1, 0, 0, 1, 0], message)
        except rt.CodebookError:
            return True
        return False

    assert find(st.integers(0, 5), fails) == 3


BOOK = rt.Code(relays=2, block=96).codebook(1)


@given(
    st.integers(0, BOOK.size - 1),
    st.permutations([1] * BOOK.successor_weight + [0] * (96 - BOOK.successor_weight)),
)
def test_the_librarys_codebook_passes_at_any_message(message, successor):
    rt.check_codebook(BOOK, successor, message)
    assert BOOK.message(BOOK.word(message, successor), successor) == message


def code_with(codebook):
    return rt.Code(block=8, weights=[2], codebooks={0: codebook})


def test_a_codebook_drives_a_node_like_its_table_and_pickles():
    stored = pickle.dumps(code_with(Pulse()))
    assert b"relay_timing._" not in stored
    code = pickle.loads(stored)
    table = rt.Code(block=8, weights=[2], tables={0: np.eye(6, dtype=int)})
    assert np.array_equal(rt.encode(code, b"pulse"), rt.encode(table, b"pulse"))
    assert rt.decode(code, rt.relay(code, 1, rt.encode(code, b"pulse"))).data == b"pulse"
    assert rt.simulate(code, 20)["intact"]
    with pytest.raises(ValueError, match="pickle"):
        code.to_toml()


@pytest.mark.parametrize(
    "use",
    [
        lambda book: rt.check_codebook(book, [0] * 8),
        lambda book: rt.Source(code_with(book)).encode(1),
        lambda book: rt.encode(code_with(book), b"data"),
        lambda book: rt.simulate(code_with(book), 100),
    ],
)
def test_a_codebooks_own_exception_passes_through_and_leaves_nothing_behind(use):
    with pytest.raises(ZeroDivisionError):
        use(Broken())
    use(Pulse())


def test_a_node_refuses_a_word_that_breaks_a_rule():
    with pytest.raises(rt.CodebookError, match="node 0"):
        rt.Source(code_with(Deaf())).encode(0)


def test_a_stream_refuses_a_word_that_breaks_a_rule():
    with pytest.raises(rt.CodebookError, match="node 0"):
        rt.encode(code_with(Deaf()), b"data")
    with pytest.raises(rt.CodebookError, match="node 0"):
        rt.encode_packets(code_with(Deaf()), [b"data"])


def test_a_message_beyond_the_size_is_blamed_on_the_decoder():
    class Wild(Pulse):
        def message(self, word, successor):
            return 77

    with pytest.raises(rt.CodebookError, match="decodes to message 77"):
        rt.check_codebook(Wild(), [0] * 8)


def test_a_table_may_be_slot_text_in_the_alphabet_of_its_link():
    def code(words, **options):
        return rt.Code(block=4, weights=[2], tables={0: words}, **options)

    assert code(["N0", "1N", "01"]) == code([[0, 1], [2, 0], [1, 2]])
    assert code(["N 11", "10 N"], links=[12, 2]) == code([[0, 12], [11, 0]], links=[12, 2])
    with pytest.raises(ValueError, match="not slot text"):
        code(["N0", "x1"])
