"""The upload schema: lxml passes a valid message quickly, and xmlschema decides and explains the rest."""

import threading
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any

from lxml import etree

from ladr_lite.domain.errors import InvalidInput
from ladr_lite.domain.findings import Code, Finding, error
from ladr_lite.formats.fixm.explain import explain
from ladr_lite.formats.fixm.names import ROOT, error_at
from ladr_lite.formats.reading.text import one_line
from ladr_lite.formats.reading.xml import Element

MOST_FINDINGS = 100
_MOST_NODES_FOR_A_VALIDATOR = 500  # a message has some 60
_count_nodes: Any = etree.XPath("count(//*) + count(//@*)")


class NeedsExplaining(Exception):
    """lxml did not pass the message, and the caller has no time for xmlschema."""


class UploadSchema:
    def __init__(self, location: Path) -> None:
        """`location` is a folder of XSD files, or the one that declares the upload message."""
        self.entry = _entry_file(location)
        self.folder = location if location.is_dir() else location.parent
        # Neither validator may be used by two threads at once.
        self._quick_lock, self._full_lock = threading.Lock(), threading.Lock()
        try:
            self._quick: etree.XMLSchema | None = etree.XMLSchema(file=str(self.entry))
        except etree.XMLSchemaParseError:
            # The official files import one namespace from several files, which libxml2 cannot do.
            self._quick = None
            _ = self._full

    def findings(self, root: Element, *, fast_only: bool = False) -> list[Finding]:
        if _count_nodes(root) > _MOST_NODES_FOR_A_VALIDATOR:
            if fast_only:
                raise NeedsExplaining
            # Each validator takes quadratic time over many faults. The explaining stops at its limit.
            with self._full_lock:
                if found := self._explained(root):
                    return found
        with self._quick_lock:
            if self._quick is not None and self._quick.validate(root):
                return []
        if fast_only:
            raise NeedsExplaining
        with self._full_lock:
            complaint = self._first_complaint(root)
            if complaint is None:
                return []
            return self._explained(root) or [complaint]

    def _explained(self, root: Element) -> list[Finding]:
        found = list(islice(explain(root, self._full), MOST_FINDINGS + 1))
        if len(found) > MOST_FINDINGS:
            found[-1] = error(Code.SCHEMA_VIOLATION, f"There are more faults than these {MOST_FINDINGS}.")
        return found

    def _first_complaint(self, root: Element) -> Finding | None:
        from xmlschema import XMLSchemaException

        try:
            failure = next(self._full.iter_errors(root), None)
            if failure is None:
                return None
            place, reason = failure.elem if failure.elem is not None else root, failure.reason
        except (XMLSchemaException, ArithmeticError, ValueError) as refusal:
            place, reason = root, refusal
        return error_at(
            place, Code.SCHEMA_VIOLATION, f"The schema refuses this: {one_line(str(reason))[:300]}"
        )

    @cached_property
    def _full(self) -> Any:
        import xmlschema  # slow to import, and valid messages never need it

        try:
            return xmlschema.XMLSchema(
                str(self.entry), allow="local", loader_class=xmlschema.LocationSchemaLoader
            )
        except xmlschema.XMLSchemaException as failure:
            raise InvalidInput(
                f"The schema {self.entry} cannot be loaded: {one_line(str(failure))[:300]}"
            ) from None


def _entry_file(location: Path) -> Path:
    files = sorted(location.rglob("*.xsd")) if location.is_dir() else [location]
    for file in files:
        try:
            schema = etree.parse(file).getroot()
        except (OSError, etree.XMLSyntaxError) as failure:
            raise InvalidInput(f"The schema {file} cannot be read: {failure}") from None
        # The reply has the same root element, so the file's name or folder tells the two apart.
        name = str(file.relative_to(location)).lower()
        if schema.find(f"{{*}}element[@name='{ROOT}']") is not None and not any(
            word in name for word in ("reply", "validation", "notification")
        ):
            return file
    raise InvalidInput(f"No XSD file in {location} declares the upload message, {ROOT}.")
