"""`ladr-lite` in a process of its own, forked from one that has done the importing, which takes seconds."""

import multiprocessing
import os
import sys

_FORKS = multiprocessing.get_context("forkserver")
_FORKS.set_forkserver_preload(
    [
        *("ladr_lite.cli.main", "ladr_lite.server.run", "ladr_lite.services.accounts.certificates"),
        *("alembic.command", "folium", "psycopg", "requests", "rich.progress", "uvloop", "xmlschema"),
    ]
)


class Forked:
    """As much of `subprocess.Popen` as the tests use. The two outputs are the paths of files."""

    def __init__(self, arguments, *, cwd, env, stdout, stderr):
        self._process = _FORKS.Process(target=_run, args=(arguments, cwd, env, stdout, stderr), daemon=True)
        self._process.start()
        self.pid = self._process.pid

    def poll(self):
        return self._process.exitcode

    def wait(self, seconds):
        self._process.join(seconds)
        if self.poll() is None:
            self._process.kill()
            raise TimeoutError(f"It was still running after {seconds} s.")
        return self.poll()

    def send_signal(self, signal):
        os.kill(self.pid, signal)


def _run(arguments, cwd, env, stdout, stderr):
    from ladr_lite.cli.main import main

    os.chdir(cwd or ".")
    os.environ.clear()
    os.environ.update(env)
    for stream, file in ((sys.stdout, stdout), (sys.stderr, stderr)):
        os.dup2(os.open(file, os.O_WRONLY | os.O_APPEND), stream.fileno())
    main(arguments, "ladr-lite")
