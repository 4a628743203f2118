"""GML 3.2 and KML 2.2."""

from collections.abc import Iterable, Iterator
from xml.sax.saxutils import escape, quoteattr

from ladr_lite.formats.exports.features import Exported, Feature, Properties, features
from ladr_lite.formats.exports.schemas import NAMESPACE
from ladr_lite.formats.fixm.names import XSI
from ladr_lite.formats.reading.xml import legal

_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
# With this name the axes are latitude, then longitude.
_SRS = 'srsName="urn:ogc:def:crs:EPSG::4326"'


def write_gml(events: Iterable[Exported], schema_url: str | None = None) -> Iterator[bytes]:
    namespaces = f'xmlns:gml="http://www.opengis.net/gml/3.2" xmlns:ll="{NAMESPACE}"'
    if schema_url:
        namespaces += f' xmlns:xsi="{XSI}" xsi:schemaLocation={quoteattr(f"{NAMESPACE} {schema_url}")}'
    yield f'{_DECLARATION}<ll:FeatureCollection {namespaces} gml:id="ladr-lite">\n'.encode()
    for feature in features(events):
        kind = "report" if feature.point else "track"
        values = "".join(f"<ll:{name}>{value}</ll:{name}>" for name, value in _texts(feature))
        content = f"<ll:geometry>{_gml_geometry(feature)}</ll:geometry>{values}"
        yield (
            f'<ll:featureMember><ll:{kind} gml:id="{feature.id}">{content}</ll:{kind}></ll:featureMember>\n'
        ).encode()
    yield b"</ll:FeatureCollection>\n"


def write_kml(events: Iterable[Exported]) -> Iterator[bytes]:
    yield (
        f'{_DECLARATION}<kml xmlns="http://www.opengis.net/kml/2.2"><Document><name>LADR Lite test '
        "data</name>\n"
    ).encode()
    for feature in features(events):
        known = feature.properties
        what = _what_it_is(known) if feature.point else "track"
        name = " ".join(
            filter(
                None,
                (known["marking"], known["call_sign"] or known["registration"] or known["address"], what),
            )
        )
        when = f"<TimeStamp><when>{known['time']}</when></TimeStamp>" if feature.point else ""
        # Not a description, which viewers show as HTML.
        data = "".join(
            f'<Data name="{field}"><value>{value}</value></Data>' for field, value in _texts(feature)
        )
        content = (
            f"<name>{escape(name)}</name>{when}<ExtendedData>{data}</ExtendedData>{_kml_geometry(feature)}"
        )
        yield f'<Placemark id="{feature.id}">{content}</Placemark>\n'.encode()
    yield b"</Document></kml>\n"


def _what_it_is(report: Properties) -> str:
    names = {
        "last known position": report["last_known"],
        "last trusted position": report["last_trusted"],
        "end of the other track": report["rival_end"],
    }
    name = next((name for name, applies in names.items() if applies), report["time"][11:19])
    name = f"{name} (cancellation)" if report["cancels"] else name
    name = f"{name} (doubtful)" if report["doubt"] else name
    return f"{name}. {report['disagreement']}" if report["disagreement"] and any(names.values()) else name


def _texts(feature: Feature) -> Iterator[tuple[str, str]]:
    for name, value in feature.properties.items():
        if value is not None:
            yield name, str(value).lower() if isinstance(value, bool) else escape(legal(str(value)))


def _gml_geometry(feature: Feature) -> str:
    identity = f'gml:id="{feature.id}-geometry" {_SRS}'
    if feature.point:
        return (
            f"<gml:Point {identity}><gml:pos>{feature.point.latitude} "
            f"{feature.point.longitude}</gml:pos></gml:Point>"
        )
    members = "".join(
        f'<gml:curveMember><gml:LineString gml:id="{feature.id}-line-{number}"><gml:posList>'
        f"{' '.join(f'{latitude} {longitude}' for longitude, latitude in line)}</gml:posList>"
        "</gml:LineString></gml:curveMember>"
        for number, line in enumerate(feature.lines or ())
    )
    return f"<gml:MultiCurve {identity}>{members}</gml:MultiCurve>"


def _kml_geometry(feature: Feature) -> str:
    if feature.point:
        return f"<Point><coordinates>{feature.point.longitude},{feature.point.latitude}</coordinates></Point>"
    lines = "".join(
        "<LineString><tessellate>1</tessellate>"
        f"<coordinates>{' '.join(f'{x},{y}' for x, y in line)}</coordinates></LineString>"
        for line in feature.lines or ()
    )
    return f"<MultiGeometry>{lines}</MultiGeometry>"
