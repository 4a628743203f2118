"""Why some bytes are not XML, with the likely cause where it is plain."""

import re

from lxml import etree

from ladr_lite.domain.findings import Code, Finding, Severity
from ladr_lite.formats.reading import xml
from ladr_lite.formats.reading.text import marked_encoding, one_line, quoted

# With short options only, as it may be shown in an XML comment, which cannot hold two hyphens in a row.
_CURL = 'curl -u "$LADR_USER:$LADR_TOKEN" -X POST -T message.xml "$LADR_URL/api/v1/messages"'


def parse_or_explain(body: bytes) -> xml.Element | Finding:
    try:
        return xml.parse(body)
    except xml.DoctypeFound as doctype:
        message = (
            "The message has a DOCTYPE, which is never processed. Remove it, and write out any entities."
        )
        return Finding(Severity.ERROR, Code.DOCTYPE_FORBIDDEN, message, line=doctype.line)
    except etree.XMLSyntaxError as failure:
        complaint = one_line(failure.msg or "")[:200]
        message = (
            _plain_cause(body)
            or f"The message is not well-formed XML: {complaint}. {_advice(body, complaint)}"
        )
        # A line number would be written after the command, and pasted with it.
        line = None if message.endswith(_CURL) else failure.lineno or None
        return Finding(Severity.ERROR, Code.NOT_XML, message, line=line)


def _plain_cause(body: bytes) -> str | None:
    text = xml.rough_text(body)
    start = text.lstrip()
    if not start:
        return f"The request has no body. Send the XML as the body, as in: {_CURL}"
    if body.startswith(b"\x1f\x8b"):
        return "The body is compressed. Send it with the header Content-Encoding: gzip, or as plain XML."
    if body.startswith(b"PK\x03\x04"):
        return "The body is a compressed ZIP file. Send one plain XML message in each request."
    if start.startswith(("{", "[")):
        return "The body is JSON. Send a FIXM 4.2 XML message."
    if start.startswith("--") and "content-disposition" in start[:300].lower():
        return f"The body is a multipart form. Send the XML itself as the body, as in: {_CURL}"
    if re.match(r"(\w+=)?(%3C|&lt;)", start, re.IGNORECASE):
        return "The XML is escaped or URL-encoded. Send it as it is."
    declaration = text.find("<?xml ")
    if text.count("<?xml ") > 1:
        return "The body holds more than one XML document. Send one message in each request."
    if declaration > 0:
        what = quoted(text[:declaration].strip(), 30) if text[:declaration].strip() else "white space"
        return (
            f"There is text before the XML declaration: {what}. Remove it; "
            "'<?xml' must be the first characters."
        )
    if not start.startswith("<"):
        return f"The body is not XML: it starts with {quoted(start, 30)}. Send a FIXM 4.2 XML message."
    return None


def _advice(body: bytes, complaint: str) -> str:
    declared = (xml.declared_encoding(xml.rough_text(body)) or "UTF-8").upper()
    if declared.startswith(("UTF-16", "UTF-32")) and not marked_encoding(body):
        return f'It declares {declared} but is not encoded so: declare encoding="UTF-8".'
    if "encoding" in complaint.lower():
        return (
            f"Its bytes are not {declared}: save it as UTF-8, or declare its encoding "
            '(encoding="ISO-8859-1").'
        )
    if "Namespace prefix" in complaint:
        return "Declare that prefix with an xmlns attribute on the root element."
    if "entity" in complaint.lower():
        return "Write & as &amp;, and other characters as themselves."
    if "depth" in complaint.lower():
        return "Elements may nest 256 levels deep at most."
    if "Premature end" in complaint:
        return "It looks cut short: check the Content-Length and the closing tags."
    return "Mend the mark-up there."
