"""Each contributor's table of activation codes (Appendix B), over the defaults."""

from collections.abc import Mapping
from functools import cache

from ladr_lite import resources
from ladr_lite.domain.reports.activation import ActivationCode
from ladr_lite.domain.reports.report import Report
from ladr_lite.formats.activation_codes import read_activation_codes
from ladr_lite.services import audit
from ladr_lite.services.accreditation import contributors
from ladr_lite.services.environment import Caller, Environment
from ladr_lite.store.people import directory

Table = Mapping[tuple[str, str], ActivationCode]


@cache
def defaults() -> Table:
    codes = read_activation_codes((resources.SEEDS / "activation-codes.csv").read_bytes())
    return {(code.data_source, code.code): code for code in codes}


def look_up(own: Table, report: Report) -> ActivationCode | None:
    key = (report.data_source, report.activation_code or "")
    return own.get(key) or defaults().get(key)


def table(environment: Environment, caller: Caller, code: str) -> list[tuple[ActivationCode, bool]]:
    """Every code in force for the contributor, each with whether it is a default."""
    known = environment.directory()
    contributors.require_own(caller, known, code)
    own = known.activation_codes[code]
    return [(entry, key not in own) for key, entry in sorted({**defaults(), **own}.items())]


def replace(
    environment: Environment, caller: Caller, code: str, data: bytes, notes: list[str] | None = None
) -> list[ActivationCode]:
    """Reports already stored keep the meaning that they had. Adds to `notes` what was assumed."""
    contributors.require_own(caller, environment.directory(), code)
    codes = read_activation_codes(data, notes)
    with environment.database.write() as connection:
        directory.save_activation_codes(connection, code, codes)
        audit.administration(connection, caller, "activation codes replaced", f"{len(codes)} codes", code)
    return codes
