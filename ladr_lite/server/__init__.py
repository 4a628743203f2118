"""The one wiring point: the WSGI application, and the server that runs it."""
