"""Countries, by a beacon's Maritime Identification Digits (MID) and by an aircraft's address."""

from ladr_lite.domain.reports.flag_state import flag_state

# The first digits of these States are those of Alaska and of the Azores.
_MAINLAND = {"US": 366, "PT": 263}


class CountryName(str):
    code: str  # ISO 3166

    def in_language(self, language: str) -> str:
        from babel import Locale

        return str(Locale.parse(language).territories.get(self.code, self))


def country_name(mid: int) -> str | None:
    if (entry := _countries().get(mid)) is None:
        return None
    name = CountryName(entry[1])
    name.code = entry[0]
    return name


def mid_of_address(address: str) -> int | None:
    state = flag_state(address)
    return _MAINLAND.get(state or "") or next(
        (mid for mid, one in _countries().items() if one[0] == state), None
    )


def _countries() -> dict[int, tuple[str, str]]:
    from pyais.constants import COUNTRY_MAPPING  # slow to import, and only some pages need it

    return COUNTRY_MAPPING
