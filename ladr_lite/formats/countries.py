"""The country that a beacon's Maritime Identification Digits stand for."""


def country_name(mid: int) -> str | None:
    from pyais.constants import COUNTRY_MAPPING  # slow to import, and only some pages need it

    entry = COUNTRY_MAPPING.get(mid)
    return entry[1] if entry else None
