"""The verification run (Doc 10150, 1.4.2.1 c), judged only from what the contributor sent."""
