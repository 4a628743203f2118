"""The measurements in docs/measurements.md. All load goes to servers that these start on loopback."""
