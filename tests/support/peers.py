"""The real programs that LADR Lite talks to, each started on loopback. A missing one fails the test."""

import asyncio
import email
import email.policy
import json
import os
import shutil
import signal
import socket
import subprocess
import tempfile
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from socketserver import BaseRequestHandler, ThreadingTCPServer
from uuid import uuid4

import psycopg
from aiosmtpd.controller import Controller

from tests.support.calls import eventually

VIRUS = b"LADR-LITE-HARMLESS-TEST-PATTERN"


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def program(name, *folders):
    found = shutil.which(name, path=os.pathsep.join([*map(str, folders), os.environ["PATH"], "/usr/sbin"]))
    assert found, f"{name} is not installed; `make test` installs it"
    return found


@contextmanager
def running(arguments, port, folder, **options):
    with (folder / "peer.log").open("w") as log:
        process = subprocess.Popen(
            arguments, cwd=folder, stdout=log, stderr=log, start_new_session=True, **options
        )
    try:
        eventually(lambda: is_listening(port) or process.poll() is not None, 150)
        assert process.poll() is None, (folder / "peer.log").read_text()
        yield process
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


class MailServer:
    def __init__(self, port=None, **options):
        self.port, self.received, self.refusals = port or free_port(), [], {}
        self.seconds_to_accept = 0
        self.settings = {"mail_server": "127.0.0.1", "mail_port": self.port}
        self._controller = Controller(self, hostname="127.0.0.1", port=self.port, ready_timeout=30, **options)

    def __enter__(self):
        self._controller.start()
        return self

    def __exit__(self, *_):
        self._controller.stop()

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address not in self.refusals:
            envelope.rcpt_tos.append(address)
        return self.refusals.get(address, "250 OK")

    async def handle_DATA(self, server, session, envelope):
        self.received.append(
            (envelope.rcpt_tos, email.message_from_bytes(envelope.content, policy=email.policy.default))
        )
        await asyncio.sleep(self.seconds_to_accept)
        return "250 OK"

    def to(self, name):
        return [mail for recipients, mail in self.received if f"{name}@example.org" in recipients]


@contextmanager
def deaf_server():
    """It takes connections and never answers."""
    with socket.create_server(("127.0.0.1", 0), backlog=128) as listener:
        yield listener.getsockname()[1]


@contextmanager
def trickling_server(start, again_and_again=b"x"):
    """It sends the start of a reply, and then a little more every 50 ms, without end."""

    class Handler(BaseRequestHandler):
        def handle(self):
            with suppress(OSError):
                self.request.sendall(start)
                while not stopped.wait(0.05):
                    self.request.sendall(again_and_again)

    stopped = threading.Event()
    with ThreadingTCPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        try:
            yield server.server_address[1]
        finally:
            stopped.set()
            server.shutdown()


@contextmanager
def sms_gateway():
    """Yields the setting for it, and what it receives."""
    received = []
    with web_server(lambda path, body: received.append(json.loads(body)) or (200, {}, b"")) as port:
        yield f"json://127.0.0.1:{port}/send?:to={{to}}", received


@contextmanager
def web_server(answer, tls=None):
    """`answer` takes a request's path and body, and gives a status, headers and a body."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            status, headers, body = answer(
                self.path, self.rfile.read(int(self.headers["Content-Length"] or 0))
            )
            self.send_response(status)
            for name, value in (headers | {"Content-Length": str(len(body))}).items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(body)

        def do_GET(self):
            self.do_POST()

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        yield server.server_port
        server.shutdown()


class Relay:
    """Passes bytes to a port on loopback. While it is frozen it keeps its connections, and passes nothing."""

    def __init__(self, to):
        self._to, self._flowing, self._sockets = to, threading.Event(), []
        self._listener = socket.create_server(("127.0.0.1", 0), backlog=128)
        self.port, self.freeze, self.thaw = (
            self._listener.getsockname()[1],
            self._flowing.clear,
            self._flowing.set,
        )

    def __enter__(self):
        self.thaw()
        threading.Thread(target=self._accept, daemon=True).start()
        return self

    def __exit__(self, *_):
        self.thaw()
        for one in (self._listener, *self._sockets):
            with suppress(OSError):
                one.shutdown(socket.SHUT_RDWR)
            one.close()

    def _accept(self):
        with suppress(OSError):
            while True:
                pair = self._listener.accept()[0], socket.create_connection(("127.0.0.1", self._to))
                self._sockets += pair
                for ends in (pair, pair[::-1]):
                    ends[0].setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    threading.Thread(target=self._pass_on, args=ends, daemon=True).start()

    def _pass_on(self, source, target):
        with suppress(OSError):
            while (data := source.recv(65536), self._flowing.wait())[0]:
                target.sendall(data)
        with suppress(OSError):
            target.shutdown(socket.SHUT_RDWR)


@contextmanager
def pgbouncer(cluster):
    """In its strictest mode: a server connection for one transaction at a time."""
    port, folder = free_port(), Path(tempfile.mkdtemp(dir=cluster.folder))
    folder.chmod(0o755)
    (folder / "pgbouncer.ini").write_text(
        f"[databases]\n* = host=127.0.0.1 port={cluster.port} user=ladr\n[pgbouncer]\nlisten_addr = "
        f"127.0.0.1\n"
        f"listen_port = {port}\nunix_socket_dir =\nauth_type = any\npool_mode = transaction\n"
    )
    with running([program("pgbouncer"), "pgbouncer.ini"], port, folder, **cluster.owner):
        yield port


@contextmanager
def rabbitmq(folder, port=None, home="/usr/lib/rabbitmq/bin", more=""):
    """Started again on the same folder and port, it is the same broker."""
    port, mapper = port or free_port(), free_port()
    (folder / "plugins").write_text("[rabbitmq_amqp1_0].")
    (folder / "rabbitmq.conf").write_text(
        f"listeners.tcp.1 = 127.0.0.1:{port}\ndefault_vhost = drills\n{more}"
    )
    (folder / "env.conf").touch()
    environment = os.environ | {
        "HOME": str(folder),
        "ERL_EPMD_ADDRESS": "127.0.0.1",
        "ERL_EPMD_PORT": str(mapper),
        "RABBITMQ_NODENAME": f"ladr{port}@localhost",
        "RABBITMQ_DIST_PORT": str(free_port()),
        "RABBITMQ_SERVER_ADDITIONAL_ERL_ARGS": "+S 1 +sbwt none -kernel inet_dist_use_interface {127,0,0,1}",
        "RABBITMQ_CONF_ENV_FILE": str(folder / "env.conf"),
        "RABBITMQ_CONFIG_FILE": str(folder / "rabbitmq.conf"),
        "RABBITMQ_ENABLED_PLUGINS_FILE": str(folder / "plugins"),
        "RABBITMQ_MNESIA_BASE": str(folder / "data"),
        "RABBITMQ_LOG_BASE": str(folder / "log"),
    }
    with (
        running([program("epmd")], mapper, folder, env=environment),
        running([program("rabbitmq-server", home)], port, folder, env=environment),
    ):
        yield port


@contextmanager
def clamd(folder):
    port = free_port()
    (folder / "signatures").mkdir()
    (folder / "signatures" / "own.ndb").write_text(f"LadrLite.Test:0:*:{VIRUS.hex()}\n")
    settings = (
        f"Foreground yes\nTCPAddr 127.0.0.1\nTCPSocket {port}\nDatabaseDirectory {folder / 'signatures'}\n"
    )
    (folder / "clamd.conf").write_text(settings)
    with running([program("clamd"), "-c", folder / "clamd.conf"], port, folder) as process:
        yield f"127.0.0.1:{port}", process


class Postgres:
    def __init__(self, primary=None, *, durable=False):
        """With a primary, this is its streaming replica."""
        self._fsync = "on" if durable else "off"
        self._bin = max(
            Path("/usr/lib/postgresql").glob("*/bin"), key=lambda path: float(path.parent.name), default=""
        )
        # PostgreSQL refuses to run as root, and the user it runs as must reach the folder.
        self.owner = {"user": "postgres", "group": "postgres"} if os.geteuid() == 0 else {}
        self.folder, self.port = Path(tempfile.mkdtemp(prefix="ladr-postgres-")), free_port()
        if self.owner:
            shutil.chown(self.folder, **self.owner)
        if primary:
            self._run("pg_basebackup", "-d", primary.url("postgres"), "-D", "data", "-R", "--checkpoint=fast")
        else:
            self._run(
                "initdb",
                "-D",
                "data",
                "-U",
                "ladr",
                "--auth=trust",
                "--encoding=UTF8",
                "--no-locale",
                "--no-sync",
            )

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()
        shutil.rmtree(self.folder)

    def start(self):
        options = f"-p {self.port} -c listen_addresses=127.0.0.1 -c unix_socket_directories=''"
        # Otherwise each connection would load PostGIS for itself.
        options += " -c shared_preload_libraries=postgis-3"
        # No test cuts the power, and without fsync a new database is made far sooner.
        self.control("start", "-l", "log", "-o", f"{options} -c fsync={self._fsync}")

    def stop(self):
        if (self.folder / "data" / "postmaster.pid").exists():
            self.control("stop", "-m", "immediate")

    def control(self, *arguments):
        self._run("pg_ctl", "-D", "data", "-w", *arguments)

    def url(self, database):
        return f"postgresql://ladr@127.0.0.1:{self.port}/{database}"

    def sql(self, statement, database="postgres"):
        with psycopg.connect(self.url(database), autocommit=True) as connection:
            connection.execute(statement)

    def new_database(self, template="template1"):
        name = f"test_{uuid4().hex}"
        self.sql(f"CREATE DATABASE {name} TEMPLATE {template}")
        return self.url(name)

    def _run(self, name, *arguments):
        done = subprocess.run(
            [program(name, self._bin), *arguments],
            cwd=self.folder,
            capture_output=True,
            text=True,
            **self.owner,
        )
        assert done.returncode == 0, done.stderr
