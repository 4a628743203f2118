"""The floor: a bare Flask route on waitress with one durable SQLite insert."""

import logging
import sqlite3
import sys
import threading

import waitress
from flask import Flask, request


def main(file: str, port: int) -> None:
    app, lock = Flask(__name__), threading.Lock()
    database = sqlite3.connect(file, check_same_thread=False, isolation_level=None)
    database.executescript(
        "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; CREATE TABLE messages (body BLOB)"
    )

    @app.post("/integration/api/v1/messages")
    def upload() -> tuple[str, int]:
        body = request.get_data()
        with lock:
            database.execute("INSERT INTO messages VALUES (?)", (body,))
        return "", 201

    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    waitress.serve(app, host="127.0.0.1", port=port)


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
