"""Signatures that expire, and that outlast the clock's being put back."""

from typing import Any

from itsdangerous import SignatureExpired, TimestampSigner


class Signer(TimestampSigner):
    """itsdangerous refuses any signature from the future. This takes one that is within its life of now."""

    def unsign(
        self, signed_value: str | bytes, max_age: int | None = None, return_timestamp: bool = False
    ) -> Any:
        value, signed = super().unsign(signed_value, return_timestamp=True)
        if max_age is not None and abs(self.get_timestamp() - signed.timestamp()) > max_age:
            raise SignatureExpired("The signature has expired.", payload=value, date_signed=signed)
        return (value, signed) if return_timestamp else value
