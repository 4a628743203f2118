"""A report as an upload message."""

import re

from lxml import etree

from ladr_lite.domain import times
from ladr_lite.domain.reports.report import Measure, Report
from ladr_lite.formats.fixm.names import DATA_SOURCES, LADR, NAMESPACES, ROOT, XSI, serialize
from ladr_lite.formats.reading.xml import Element, comment_text


def add(parent: Element, path: str, text: str | None = None, **attributes: str | None) -> Element:
    """Append nested elements, such as 'fx:emergency/fx:lastContact', and return the innermost."""
    for step in path.split("/"):
        prefix, name = step.split(":")
        parent = etree.SubElement(parent, f"{{{NAMESPACES[prefix]}}}{name}")
    parent.text = text
    parent.attrib.update({name: value for name, value in attributes.items() if value is not None})
    return parent


def write_upload(report: Report, comment: str | None = None) -> bytes:
    root = etree.Element(f"{{{LADR}}}{ROOT}", nsmap=NAMESPACES)
    if comment:
        root.append(etree.Comment(f" {comment_text(comment)} "))
    metadata = add(root, "ladr:metadata")
    add(metadata, "ladr:identifier", report.message_id, codeSpace="urn:uuid")
    add(metadata, "ladr:timestamp", times.iso(report.sent))
    add(metadata, "ladr:type", "DISTRESS_EVENT_UPLOAD_MESSAGE")

    event = add(root, "ladr:distressEvent")
    add(event, "ladr:contributorCode", report.contributor_code)
    type_of_adt = add(event, "ladr:typeOfAdt")
    choice = "ladr:type" if report.data_source in DATA_SOURCES else "ladr:other"
    add(type_of_adt, f"ladr:type/{choice}", report.data_source)
    _optional(type_of_adt, "ladr:version", report.data_source_version)
    _optional(event, "ladr:adtActivationMethod", report.activation_code)

    flight = add(event, "ladr:flight")
    _aircraft(add(flight, "fx:aircraft"), report)
    _position(add(flight, "fx:emergency/fx:lastContact/fx:position"), report)
    _optional(flight, "fx:flightIdentification/fx:aircraftIdentification", report.call_sign)
    add(flight, "fx:operator/fb:designatorIcao", report.operator)
    return serialize(root)


def _aircraft(aircraft: Element, report: Report) -> None:
    _optional(aircraft, "fx:aircraftAddress", report.address)
    selcal, other = report.selcal, report.other_communication
    if selcal and not re.fullmatch(r"[A-HJ-MP-S]{4}", selcal):
        if selcal not in (other or ""):
            other = ";".join(filter(None, (other, f"selectiveCallingCode={selcal}")))
        selcal = None
    if selcal or other is not None or report.hex_ids:
        capabilities = add(aircraft, "fx:capabilities")
        if selcal or other is not None:
            communication = add(capabilities, "fx:communication")
            _optional(communication, "fx:otherCommunicationCapabilities", other)
            _optional(communication, "fx:selectiveCallingCode", selcal)
        if report.hex_ids:
            extension = _extension(add(capabilities, "fx:survival"), "LadrSurvivalCapabilitiesExtensionType")
            for hex_id in report.hex_ids:
                add(extension, "ladr:carriedEltHexIdentifier", hex_id)
    _optional(aircraft, "fx:registration", " ".join(report.registrations) or None)


def _position(position: Element, report: Report) -> None:
    heading = None if report.heading is None else Measure(report.heading, "DEG")
    measures: list[tuple[str, Measure | None, dict[str, str | None]]] = [
        ("ladr:altitude", report.altitude, {"altitudeSource": report.altitude_source}),
        ("ladr:horizontalAccuracy", report.accuracy, {}),
        ("ladr:groundSpeed", report.ground_speed, {}),
        ("ladr:heading", heading, {"zeroBearingType": report.heading_reference}),
    ]
    if any(measure for _, measure, _ in measures):
        extension = _extension(position, "LadrLastPositionReportExtensionType")
        for name, measure, attributes in measures:
            if measure:
                add(extension, name, _number(measure.value), uom=measure.unit, **attributes)
    point = add(position, "fx:position/fb:position", srsName="urn:ogc:def:crs:EPSG::4326")
    add(point, "fb:pos", f"{_number(report.latitude)} {_number(report.longitude)}")
    add(position, "fx:timeAtPosition", times.iso(report.time))


def _extension(parent: Element, type_name: str) -> Element:
    extension = add(parent, "fx:extension")
    extension.set(f"{{{XSI}}}type", f"ladr:{type_name}")
    return extension


def _optional(parent: Element, path: str, text: str | None) -> None:
    if text is not None:
        add(parent, path, text)


def _number(value: float) -> str:
    return str(float(value)).removesuffix(".0")
