"""UUIDs for things that are made by the hundred and need not be secret."""

from random import getrandbits
from uuid import UUID


def new_id() -> str:
    # uuid4 asks the operating system, and so gives up the interpreter in the middle of a transaction.
    return str(UUID(int=getrandbits(128), version=4))
