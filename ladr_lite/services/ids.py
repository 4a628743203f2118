"""UUIDs for things that are made by the hundred and need not be secret."""

from random import getrandbits
from uuid import UUID


def new_id() -> str:
    # uuid4 makes a system call, which releases the interpreter lock in the middle of a transaction.
    return str(UUID(int=getrandbits(128), version=4))
