import re
from pathlib import Path

ROOT = Path(__file__).parents[2]
ROWS = [
    [cell.strip() for cell in line.strip("|").split("|")]
    for line in (ROOT / "docs" / "requirements.md").read_text(encoding="utf-8").splitlines()
    if re.match(r"\| (\d|Appendix)", line)
]


def test_every_test_that_the_table_names_exists():
    source = "".join(file.read_text(encoding="utf-8") for file in (ROOT / "tests").rglob("test_*.py"))
    named = {name for row in ROWS for name in re.findall(r"\w+", row[3])}
    assert named
    assert named - set(re.findall(r"^def (test_\w+)", source, re.MULTILINE)) == set()


def test_each_requirement_has_its_evidence_or_its_reason():
    assert len({row[0] for row in ROWS}) == len(ROWS) == 22 + 79 + 3
    for paragraph, _, status, tests, reason in ROWS:
        sound = {
            "Met": tests or "measurements.md" in reason,
            "Partly met": tests and reason,
            "Outside software": reason,
        }
        assert sound[status], paragraph
