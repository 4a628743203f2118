"""Exercises: a scenario, the simulator that flies it, the stand-ins, and the debrief."""
