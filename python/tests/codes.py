"""Codes that between them use every flag of the command."""

import pytest

OPTIONS = [
    dict(block=128),
    dict(relays=0, q=255, block=32),
    dict(relays=2, q=1, block=256, noise=1e-3),
    dict(relays=2, block=256, noise=[1e-4, 1e-3, 0], loss=1e-6, lag=2),
    dict(relays=2, block=200, scheme="fixed", noise=1e-3),
    dict(links=[1, 2, 4], block=100),
    dict(relays=2, block=64, scheme="blind", shares={1: 8}),
    dict(relays=2, block=64, scheme="forward"),
    dict(relays=2, block=256, shares={1: 40}),
    dict(relays=1, block=256, shares={1: 200}),
    dict(relays=3, block=512, shares={1: 100, 2: 100}, time_sharing=True),
    dict(medium="shared", q=1, block=128),
    dict(medium="shared", relays=2, block=256, noise=1e-3, lag=2, shares={1: 20}),
    dict(medium="shared", links=[1, 4, 4, 1], block=300, scheme="fixed", noise=0),
    dict(medium="shared", block=64, scheme="forward"),
]

every_code = pytest.mark.parametrize("options", OPTIONS, ids=str)
