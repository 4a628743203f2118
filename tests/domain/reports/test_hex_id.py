import pytest

from ladr_lite.domain.reports.hex_id import Beacon, decode, encode_first_generation, encode_second_generation


@pytest.mark.parametrize(
    ("hex_id", "beacon"),
    [
        ("1D1220F03BBFDFF", Beacon(generation=1, country=232, address="41E077")),
        ("1A72E26E013FDFF", Beacon(generation=1, country=211, operator="ABC", serial=2)),
        (
            "B274FA041FD47100CEA3F00",
            Beacon(generation=2, country=403, approval=16001, serial=509, address="7100CE", operator="SVA"),
        ),
        ("B274FA041FD4710", Beacon(generation=2, country=403, approval=16001, serial=509)),
        (encode_first_generation(232, "FFFFFF"), Beacon(generation=1, country=232, test=True)),
        ("2DD20000003FDFF", Beacon(generation=1, country=366, test=True)),
        (
            "3EE6F80D1AFFBFF",
            Beacon(generation=1, country=503, address="7C068D", other_protocol="standard location"),
        ),
        (
            "ADCDE8E595C11A5",
            Beacon(generation=1, country=366, address="A39657", other_protocol="serial user"),
        ),
        ("1234567890ABCDE", None),
        ("ZZZZZZZZZZZZZZZ", None),
    ],
)
def test_a_hex_id_decodes_to_what_its_bits_say(hex_id, beacon):
    assert decode(hex_id) == beacon


def test_encoding_gives_the_known_ids():
    assert encode_first_generation(232, "41E077") == "1D1220F03BBFDFF"
    assert encode_second_generation(403, 16001, 509, "7100CE", "SVA") == "B274FA041FD47100CEA3F00"
