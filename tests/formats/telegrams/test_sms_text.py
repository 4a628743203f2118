from ladr_lite.formats.telegrams.sms_text import fitted

EVENT, HOME = f"https://ladr.example.org/preprod/events/{'0' * 36}", "https://ladr.example.org/preprod/"


def sms(subject):
    return fitted("TEST: {}. Not an alert.".format, subject, (EVENT, HOME))


def test_a_link_goes_whole_or_gives_way_to_a_shorter_one_or_to_none():
    assert [sms("x" * length).partition("alert.")[2] for length in (62, 63, 105, 106)] == [
        f" {EVENT}",
        f" {HOME}",
        f" {HOME}",
        "",
    ]
    assert sms("[" * 32).endswith(HOME)


def test_a_long_subject_is_cut_between_words_and_the_marks_stay():
    assert sms("word " * 300) == f"TEST: {'word ' * 26}word... Not an alert."


def test_accents_go_and_another_script_stays():
    assert sms("Posición d’un aéronef, Йошкар").startswith("TEST: Posicion d'un aeronef, Йошкар. ")
