"""The namespaces, and elements named the way the schemas and the manual name them."""

from lxml import etree

from ladr_lite.domain.findings import Code, Finding, Severity
from ladr_lite.formats.reading.xml import Element

LADR = "http://www.eurocontrol.int/nm/fixm/app/ladr/1.0"
FX = "http://www.fixm.aero/flight/4.2"
FB = "http://www.fixm.aero/base/4.2"
XSI = "http://www.w3.org/2001/XMLSchema-instance"
NAMESPACES = {"ladr": LADR, "fx": FX, "fb": FB, "xsi": XSI}
ROOT = "LadrApplicationMessage"
DATA_SOURCES = ("ELT_DT", "GCP_01", "GCP_02")

_PREFIXES = {namespace: prefix for prefix, namespace in NAMESPACES.items()}


def namespace_of(tag: object) -> str:
    return str(tag).rpartition("}")[0].lstrip("{")


def prefixed(tag: object) -> str:
    """Senders choose their own prefixes (ns2, ns3); findings use the customary ones."""
    name = str(tag).rpartition("}")[2][:80]
    prefix = _PREFIXES.get(namespace_of(tag))
    return f"{prefix}:{name}" if prefix else name


def path_of(element: Element) -> str:
    steps = []
    for node in (element, *element.iterancestors()):
        has_twin = any(n is not None and n.tag == node.tag for n in (node.getprevious(), node.getnext()))
        number = f"[{len(list(node.itersiblings(str(node.tag), preceding=True))) + 1}]" if has_twin else ""
        steps.append(prefixed(node.tag) + number)
    return "/" + "/".join(reversed(steps))


def error_at(element: Element, code: Code, message: str, step: str = "") -> Finding:
    return Finding(Severity.ERROR, code, message, path_of(element) + step, element.sourceline)


def serialize(element: Element) -> bytes:
    return etree.tostring(element, xml_declaration=True, encoding="UTF-8", pretty_print=True)
