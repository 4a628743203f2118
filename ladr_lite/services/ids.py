"""UUIDs for things that are made by the hundred and need not be secret."""

import os
from random import Random
from uuid import UUID

# Our own, because the program that hosts us may seed the shared one.
_RANDOM = Random()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_RANDOM.seed)


def new_id() -> str:
    # uuid4 makes a system call, which releases the interpreter lock in the middle of a transaction.
    return str(UUID(int=_RANDOM.getrandbits(128), version=4))
