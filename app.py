"""The WSGI entry point, for a server of your own: `waitress-serve app:app`. `ladr-lite serve` needs none."""

import os
from pathlib import Path

from ladr_lite.server.factory import application_with_worker

app = application_with_worker(Path(os.environ.get("LADR_INSTANCE", "instance")))
