"""The type of each property of a feature, as JSON Schema and as a GML application schema.

A client that has neither guesses from the first features, and takes the contributor 001 for a number.
"""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from ladr_lite.formats.exports.features import EVENT_COLUMNS, REPORT_COLUMNS

NAMESPACE = "urn:ladr-lite:export:1"

_NUMBERS = ("latitude", "longitude", "altitude_ft", "ground_speed_kt", "heading", "accuracy_m")
_TYPES = {
    **dict.fromkeys((*_NUMBERS, "last_trusted_latitude", "last_trusted_longitude"), "double"),
    **dict.fromkeys(("time", "sent", "received", "first_time", "last_time", "last_trusted_time"), "dateTime"),
    **dict.fromkeys(("cancels", "historic", "last_known", "last_trusted"), "boolean"),
    "report_count": "int",
    "rival_latitude": "double",
    "rival_longitude": "double",
    "rival_time": "dateTime",
    "rival_end": "boolean",
}
_IN_JSON = {
    "double": {"type": "number"},
    "int": {"type": "integer"},
    "boolean": {"type": "boolean"},
    "dateTime": {"type": "string", "format": "date-time"},
    "string": {"type": "string"},
}


class FeatureType(NamedTuple):
    geometry: str  # Point, MultiCurve, or Geometry for any
    properties: Iterable[str]


IN_GML = {"report": FeatureType("Point", REPORT_COLUMNS), "track": FeatureType("MultiCurve", EVENT_COLUMNS)}


def json_schema(title: str, address: str, kind: FeatureType) -> dict[str, Any]:
    """As in OGC API - Features, part 5."""
    shape = "geometry-point" if kind.geometry == "Point" else "geometry-linestring-or-multilinestring"
    properties = {name: _IN_JSON[_TYPES.get(name, "string")] for name in kind.properties}
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "$id": address,
        "title": title,
        "type": "object",
        "properties": {"geometry": {"x-ogc-role": "primary-geometry", "format": shape}, **properties},
    }


def xml_schema(kinds: Mapping[str, FeatureType], *, with_collection: bool = False) -> str:
    parts = [_feature_type(name, kind) for name, kind in kinds.items()]
    return f"""<?xml version="1.0" encoding="UTF-8"?>
<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:gml="http://www.opengis.net/gml/3.2"
  xmlns:ll="{NAMESPACE}" targetNamespace="{NAMESPACE}" elementFormDefault="qualified">
<xs:import namespace="http://www.opengis.net/gml/3.2"
  schemaLocation="http://schemas.opengis.net/gml/3.2.1/gml.xsd"/>
{_COLLECTION * with_collection}{"".join(parts)}</xs:schema>
"""


_COLLECTION = """<xs:element name="FeatureCollection" type="ll:FeatureCollectionType"
  substitutionGroup="gml:AbstractFeature"/>
<xs:complexType name="FeatureCollectionType"><xs:complexContent><xs:extension base="gml:AbstractFeatureType">
<xs:sequence minOccurs="0" maxOccurs="unbounded">
  <xs:element name="featureMember"><xs:complexType><xs:complexContent>
    <xs:extension base="gml:AbstractFeatureMemberType">
      <xs:sequence><xs:element ref="gml:AbstractFeature"/></xs:sequence>
    </xs:extension>
  </xs:complexContent></xs:complexType></xs:element>
</xs:sequence></xs:extension></xs:complexContent></xs:complexType>
"""


def _feature_type(name: str, kind: FeatureType) -> str:
    types = {"geometry": f"gml:{kind.geometry}PropertyType"}
    types |= {one: f"xs:{_TYPES.get(one, 'string')}" for one in kind.properties}
    elements = "".join(f'  <xs:element name="{one}" type="{types[one]}" minOccurs="0"/>\n' for one in types)
    return f"""<xs:element name="{name}" type="ll:{name}Type" substitutionGroup="gml:AbstractFeature"/>
<xs:complexType name="{name}Type"><xs:complexContent><xs:extension base="gml:AbstractFeatureType">
<xs:sequence>
{elements}</xs:sequence></xs:extension></xs:complexContent></xs:complexType>
"""
