"""An offer to upgrade is taken out of each head, however the bytes are cut, and never out of a body."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ladr_lite.server.request_heads import EndlessHead, RequestHeads

OFFER = b"\r\nUpGrade: h2c"
BODY = b"x\r\nUpgrade: stays\r\n\r\ny"
REQUESTS = [
    (b"GET / HTTP/1.1\r\nConnection: Upgrade%b\r\n\r\n", b""),
    (b"POST / HTTP/1.1%%b\r\nConnection: Upgrade\r\nContent-Length: %d\r\n\r\n" % len(BODY), BODY),
    (
        b"POST / HTTP/1.1%b\r\nTransfer-Encoding: chunked\r\n\r\n",
        b"%x\r\n%b\r\n0\r\n\r\n" % (len(BODY), BODY),
    ),
]


@given(st.lists(st.tuples(st.sampled_from(REQUESTS), st.booleans(), st.integers(1, 200)), max_size=6))
def test_only_the_offers_go(requests):
    heads = RequestHeads()
    for (head, body), offers, size in requests:
        sent = head % (OFFER * offers) + body
        passed = b"".join(heads.without_offers(sent[at : at + size]) for at in range(0, len(sent), size))
        assert passed == head % b"" + body


@pytest.mark.parametrize("before", [b"", b"GET / HTTP/1.1\r\n\r\n"])
def test_an_endless_head_ends_the_connection(before):
    heads = RequestHeads()
    heads.without_offers(before + b"GET / HTTP/1.1\r\nCookie: ")
    with pytest.raises(EndlessHead):
        for _ in range(300):
            heads.without_offers(b"a" * 1000)
