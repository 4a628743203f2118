"""The systems that the reference contributor can act: right ones, which must pass, and wrong ones."""

from ladr_lite.domain.verification.run import Lack, RunKind

_BOTH = (RunKind.QUICK, RunKind.FLIGHT)
_DECLARED = {
    **{f"lacks-{lack.replace('_', '-')}": lack for lack in Lack},
    "no-hex-id-for-address": Lack.ADDRESS,
    "zero-for-altitude": Lack.ALTITUDE,
    "distress-for-cancellation": Lack.CANCELLATION,
}
# Each with the kinds of run that can show it.
RIGHT_SYSTEMS = {
    "elt-schedule": _BOTH,
    "once-a-minute": _BOTH,
    "several-aircraft": (RunKind.QUICK,),
    "parallel": _BOTH,
    "reversed": _BOTH,
    "resend-later": _BOTH,
    "relayed": _BOTH,
    "queue-backs-off": _BOTH,
    "zga-first": _BOTH,
    "lost-bursts": _BOTH,
    "one-long-gap": _BOTH,
    "old-cancellation": _BOTH,
    "stale-cancellation": _BOTH,
    "altitude-bands": _BOTH,
    "registration-only": _BOTH,
    "metres-as-miles": _BOTH,
    **{name: _BOTH for name in _DECLARED if name.startswith("lacks-")},
}

# Each with the check that must catch it in a quick run.
MISTAKES = {
    "no-heartbeat": "heartbeat",
    "missing-element": "valid_messages",
    "hex-id-only": "valid_messages",
    "no-hex-id-for-address": "valid_messages",
    "zero-for-altitude": "valid_messages",
    "swapped-position": "position_card",
    "lost-sign": "position_card",
    "abs-latitude": "position_card",
    "abs-longitude": "position_card",
    "minutes-as-decimals": "position_card",
    "card-with-copies": "position_card",
    "slow-clock": "clock",
    "local-time": "clock",
    "track-gap": "track",
    "changing-identity": "track",
    "reused-identifier": "track",
    "other-hex-id": "track",
    "teleporting": "track",
    "all-zero": "track",
    "old-positions": "track",
    "old-track": "track",
    "whole-minutes": "track",
    "no-altitude-source": "altitude_and_codes",
    "unknown-code": "altitude_and_codes",
    "impossible-altitude": "altitude_and_codes",
    "no-cancellation": "cancel_and_restart",
    "late-cancellation": "cancel_and_restart",
    "no-restart": "cancel_and_restart",
    "no-resend": "recovery",
    "new-identifier-on-resend": "recovery",
    "loop-on-duplicate": "recovery",
    "send-twice": "recovery",
}

# And in a flight test.
FLIGHT_MISTAKES = {
    **{name: check for name, check in MISTAKES.items() if check not in ("position_card", "track")},
    **dict.fromkeys(("swapped-position", "lost-sign", "minutes-as-decimals", "teleporting"), "accuracy"),
    **dict.fromkeys(("all-zero", "old-positions", "frozen-position", "time-offset"), "accuracy"),
    **dict.fromkeys(("abs-latitude", "abs-longitude", "whole-minutes"), "accuracy"),
    **dict.fromkeys(("metres-as-feet", "kmh-as-knots"), "accuracy"),
    **dict.fromkeys(("track-gap", "old-track"), "rate"),
    **dict.fromkeys(("batch-at-end", "stalled-queue"), "latency"),
    **dict.fromkeys(("changing-identity", "reused-identifier", "other-hex-id"), "identity"),
    "alternating-identifiers": "identity",
    "distress-for-cancellation": "cancel_and_restart",
    "no-wait": "recovery",
    **dict.fromkeys(("loop-on-refusal", "stop-on-refusal"), "refusals"),
}


def modes_of(kind: RunKind) -> list[str]:
    right = [name for name, kinds in RIGHT_SYSTEMS.items() if kind in kinds]
    return [*right, *(FLIGHT_MISTAKES if kind is RunKind.FLIGHT else MISTAKES)]


def declared_by(mode: str | None) -> list[Lack]:
    return [_DECLARED[mode]] if mode in _DECLARED else []
