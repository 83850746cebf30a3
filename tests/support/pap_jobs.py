"""A PAP client that adds nothing to what it sends."""

import time


def read_until(link, ending):
    heard, deadline = b"", time.monotonic() + 60
    while not heard.endswith(ending):
        assert time.monotonic() < deadline
        heard += link.exchange(b"", 1).received
    return heard


def converse(link, job):
    """Sends a short job, and returns all that the printer says to it."""
    assert link.exchange(job, 60).sent == len(job)
    link.finish(60)
    assert link.await_end(60)
    return link.exchange(b"", 0).received
