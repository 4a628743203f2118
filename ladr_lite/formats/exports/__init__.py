"""Events for other systems (Doc 10150, 3.1.4.3). Every writer streams: it takes and gives iterators."""
