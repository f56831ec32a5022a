"""The tree against the recursive definitions of RFC 6962, section 2.1."""

from hashlib import sha256
from itertools import pairwise

from hypothesis import given
from hypothesis import strategies as st

from ledger.format.merkle import Subtrees, leaf_hash

entries = st.lists(st.binary(max_size=4), max_size=70)


def split(count):
    return 1 << (count - 1).bit_length() - 1


def naive_root(data):
    if len(data) <= 1:
        return sha256(b"\0" + data[0] if data else b"").digest()
    k = split(len(data))
    return sha256(b"\1" + naive_root(data[:k]) + naive_root(data[k:])).digest()


def naive_path(index, data):
    if len(data) == 1:
        return []
    k = split(len(data))
    if index < k:
        return [*naive_path(index, data[:k]), naive_root(data[k:])]
    return [*naive_path(index - k, data[k:]), naive_root(data[:k])]


def run_of(data, start=0):
    run = Subtrees(start)
    for each in data:
        run.add(leaf_hash(each))
    return run


@given(entries)
def test_every_size_has_the_root_of_the_definition(data):
    tree = Subtrees()
    assert tree.root() == naive_root([])
    for size, each in enumerate(data, 1):
        tree.add(leaf_hash(each))
        assert tree.root() == naive_root(data[:size])
        assert len(tree.subtrees) == size.bit_count()


@given(entries.filter(len))
def test_the_subtrees_before_a_leaf_are_its_audit_path(data):
    assert [hash for _, hash in reversed(run_of(data[:-1]).subtrees)] == naive_path(len(data) - 1, data)


@given(entries, st.lists(st.integers(0, 70), max_size=5))
def test_runs_cut_anywhere_join_to_the_same_root(data, cuts):
    ends, whole = sorted({0, len(data), *(cut for cut in cuts if cut < len(data))}), Subtrees()
    for start, end in pairwise(ends):
        for size, hash in run_of(data[start:end], start).subtrees:
            assert whole.fits(size)
            whole.add(hash, size)
    assert (whole.end, whole.root()) == (len(data), naive_root(data))


def test_a_subtree_fits_only_where_the_tree_has_one():
    assert [size for size in range(-2, 13) if Subtrees(12).fits(size)] == [1, 2, 4]
