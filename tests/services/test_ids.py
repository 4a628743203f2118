import os
import random

from ladr_lite.services.ids import new_id


def test_ids_do_not_repeat_when_the_host_program_seeds_its_random_numbers():
    made = set()
    for _ in range(2):
        random.seed(1)
        made.add(new_id())
    random.seed()
    assert len(made) == 2


def test_a_forked_process_makes_other_ids():
    reading, writing = os.pipe()
    if (child := os.fork()) == 0:
        os.write(writing, new_id().encode())
        os._exit(0)
    os.waitpid(child, 0)
    assert os.read(reading, 100).decode() != new_id()
    os.close(reading), os.close(writing)
