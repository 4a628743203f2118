"""The mistakes that the reference contributor can commit, each with the check that must catch it."""

MISTAKES = {
    "no-heartbeat": "heartbeat",
    "missing-element": "valid_messages",
    "hex-id-only": "valid_messages",
    "swapped-position": "position_card",
    "lost-sign": "position_card",
    "minutes-as-decimals": "position_card",
    "slow-clock": "clock",
    "local-time": "clock",
    "track-gap": "track",
    "changing-identity": "track",
    "reused-identifier": "track",
    "no-altitude-source": "altitude_and_codes",
    "unknown-code": "altitude_and_codes",
    "no-cancellation": "cancel_and_restart",
    "no-restart": "cancel_and_restart",
    "no-resend": "recovery",
    "new-identifier-on-resend": "recovery",
    "loop-on-duplicate": "recovery",
}
