"""The facts in an operator's own words."""

import pytest

from ladr_lite.formats.telegrams.operator_report import OperatorReport, facts_in


@pytest.mark.parametrize(
    ("words", "goods"),
    [
        ("Dangerous goods: 2.5 kg of dry ice. The captain is unwell", "2.5 kg of dry ice"),
        ("POB 181 dangerous goods lithium batteries", "lithium batteries"),
        ("Dangerous goods on board: unknown chemicals", "unknown chemicals"),
        ("Mercancías peligrosas: baterías de litio", "baterías de litio"),
        ("No dangerous goods on board.", "None"),
        ("No dangerous goods information yet", None),
        ("Dangerous goods: not known, asking the handler", None),
        ("Dangerous goods unchanged", None),
        ("Dangerous goods: same as before", None),
        ("Dangerous goods: ?", None),
        ("We asked about dangerous goods at the gate", None),
    ],
)
def test_only_words_that_say_what_is_on_board_state_the_goods(words, goods):
    assert facts_in(OperatorReport(), words).get("dangerous_goods") == goods


@pytest.mark.parametrize("words", ["POB 170 + 11", "170 + 11 POB", "Endurance 2:75", "Endurance 2.5 hours"])
def test_a_figure_that_could_be_misread_states_nothing(words):
    assert facts_in(OperatorReport(), words) == {}


@pytest.mark.parametrize(
    "words", ["181 POB 3 hours of fuel", "Endurance 3:30 POB 181", "Flight 101 POB: 181"]
)
def test_the_count_is_told_from_a_number_beside_it(words):
    assert facts_in(OperatorReport(), words)["persons_on_board"] == 181


def test_a_field_counts_before_the_words():
    stated = facts_in(OperatorReport(persons_on_board=0), "POB 181, endurance 3h05")
    assert stated == {"persons_on_board": 0, "endurance": "0305"}
