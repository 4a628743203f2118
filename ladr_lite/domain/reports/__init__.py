"""One position report, and the aircraft and the beacon that it names."""
