"""Letting one of several copies of a form act, in whichever process they arrive, and keeping its reply."""

import time
import zlib
from base64 import urlsafe_b64encode
from contextlib import suppress
from datetime import timedelta
from hashlib import sha256

from cryptography.fernet import Fernet

from ladr_lite.domain.errors import Conflict, TryLater
from ladr_lite.domain.phrase import Phrase
from ladr_lite.services.environment import Environment, now
from ladr_lite.store.people import sent_forms

# Longer than a browser keeps a draft, from which the form may be sent again.
_KEPT = timedelta(hours=24)
# A long roster is the slowest form.
_LONGEST_WORK = timedelta(minutes=2)
_LOOKS, _SECONDS_BETWEEN_LOOKS = 50, 0.1


class Sending:
    """`secret` is the same for each copy, and is never stored.

    A reply may show a new token or password, so it is sealed, and only another copy can open it.
    """

    def __init__(self, environment: Environment, secret: bytes) -> None:
        self._database = environment.database
        self._id = sha256(b"id" + secret).hexdigest()
        self._seal = Fernet(urlsafe_b64encode(sha256(b"seal" + secret).digest()))

    def begin(self) -> bytes | None:
        """None if this copy is to act. Otherwise the reply to the copy that did."""
        for _ in range(_LOOKS):
            with self._database.write() as connection:
                sent_forms.remove_before(connection, now() - _KEPT)
                first = sent_forms.one(connection, self._id)
                if first is None:
                    sent_forms.add(connection, self._id, now())
                    return None
            if first.reply:
                return zlib.decompress(self._seal.decrypt(first.reply))
            if abs(now() - first.received) > _LONGEST_WORK:
                self.end(None)
                raise Conflict(
                    Phrase(
                        "This was sent before, but the server was interrupted. Check whether it was done. "
                        "If not, send it again."
                    )
                )
            time.sleep(_SECONDS_BETWEEN_LOOKS)
        raise Conflict(
            Phrase("This was sent before, and the server is still working on it. Try again shortly.")
        )

    def end(self, reply: bytes | None) -> None:
        """With no reply to keep, as after a refusal, the next copy acts."""
        # What was done must be reported, even if the database has failed since.
        with suppress(TryLater), self._database.write() as connection:
            if reply is None:
                sent_forms.remove(connection, self._id)
            else:
                sent_forms.set_reply(connection, self._id, self._seal.encrypt(zlib.compress(reply)))
