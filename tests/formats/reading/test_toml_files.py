import pytest

from ladr_lite.domain.errors import InvalidInput
from ladr_lite.formats.workshop.scenario import read_scenario
from ladr_lite.services.workshop.scenarios import built_in
from ladr_lite.settings import load_settings

SCENARIO = built_in()["caribbean"].text.replace("Mexico", "México")
CODECS = ["utf-8-sig", "utf-16", "cp1252"]


def line_of(text):
    return next(number for number, line in enumerate(SCENARIO.split("\n"), start=1) if text in line)


@pytest.mark.parametrize("codec", CODECS)
def test_a_scenario_reads_the_same_however_it_was_saved(codec):
    saved = (
        SCENARIO.replace("\n", "\r\n")
        .replace("[flight]", "[Flight]")
        .replace('"silence"', '"Silence"')
        .replace('"XLD"', '"xld"')
    )
    assert read_scenario(saved.encode(codec), "a.toml") == read_scenario(SCENARIO.encode(), "a.toml")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (
            "[22.60, -84.90",
            "[122.60, -84.90",
            "flight.waypoints.2.latitude: it must be less than or equal to 90",
        ),
        ("[22.60, -84.90", "[22,60, -84,90", "flight.waypoints.2: write .* with decimal points"),
        (
            "speed_kt = 470",
            "sped_kt = 470",
            "flight.sped_kt: there is no such field here; you may mean speed_kt",
        ),
        ('"silence"', '"boom"', "flight.ending: it must be 'silence', 'crash' or 'cancellation'"),
        ('to = "ansp"', 'to = "pilot"', "messages.2.to"),
        ("speed_kt = 470", "speed_kt = 470,5", "decimal point"),
        ('"XLD101"', "“XLD101”", "straight quotes"),
    ],
)
def test_a_mistake_in_a_scenario_is_named_with_its_line(old, new, cause):
    with pytest.raises(InvalidInput, match=cause) as refusal:
        read_scenario(SCENARIO.replace(old, new).encode(), "a.toml")
    assert "a.toml" in str(refusal.value) and f"line {line_of(old)}," in str(refusal.value)


def test_a_lost_minus_sign_in_a_route_is_noticed():
    with pytest.raises(InvalidInput, match="south and west negative"):
        read_scenario(SCENARIO.replace("-84.90", "84.90").encode(), "a.toml")


@pytest.mark.parametrize("codec", CODECS)
def test_config_reads_the_same_however_it_was_saved_and_variables_win(tmp_path, codec):
    text = (
        '# Réglages\r\nFIR_BUFFER_NM = 60\r\naftn_spool = "spool"\r\n[Mail]\r\nserver = "mail"\r\nport '
        "= 2525\r\n"
    )
    (tmp_path / "config.toml").write_bytes(text.encode(codec))
    settings = load_settings(tmp_path, {"LADR_MAIL_PORT": "26", "LADR_UNRELATED": "x"})
    assert (settings.rules.fir_buffer_nm, settings.mail_server, settings.mail_port) == (60, "mail", 26)
    assert settings.aftn_spool == tmp_path / "spool"


@pytest.mark.parametrize(
    ("text", "variables", "cause"),
    [
        ('\nmail_sever = "x"', {}, "config.toml, line 2, mail_sever: .* may mean mail_server"),
        ("retention_days = 7", {}, "line 1, retention_days: .* 30"),
        ('aftn_spool = "C:\\spool"', {}, "single quotes"),
        ("", {"LADR_FIR_BUFFER_NM": "80,5"}, "LADR_FIR_BUFFER_NM: .* decimal point"),
        ("", {"LADR_TLS_KEY": "k.pem"}, "needs tls_certificate"),
        ("a = " + "[" * 5000, {}, "levels deep"),
        ("a" + ".a" * 5000 + " = 1", {}, "levels deep"),
        ("#" * 70_000, {}, "limit is 65,536"),
    ],
    ids=range(8),
)
def test_a_wrong_setting_is_named_with_its_place(tmp_path, text, variables, cause):
    (tmp_path / "config.toml").write_text(text)
    with pytest.raises(InvalidInput, match=cause):
        load_settings(tmp_path, variables)
