"""A row of a contributor's table of activation codes (Doc 10150, Appendix B)."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class ActivationCode:
    data_source: str
    code: str
    meaning: str
    cancels: bool
