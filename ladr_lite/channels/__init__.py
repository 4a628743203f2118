"""One module for each way of delivering a message."""
