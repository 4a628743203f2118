"""OGC API - Features, part 1: core and GeoJSON."""

import json
from typing import Any

from flask import Response, request, url_for

from ladr_lite.api import openapi
from ladr_lite.api.replies import Reply, Time
from ladr_lite.api.routing import route
from ladr_lite.formats.exports import schemas
from ladr_lite.formats.exports.geojson import as_geojson
from ladr_lite.http import context
from ladr_lite.http.context import environment, user
from ladr_lite.services.environment import now
from ladr_lite.services.viewing import features
from ladr_lite.services.viewing.features import COLLECTIONS, Collection, Encoding, ItemsQuery

_ROOT = "/ogc"
_COLLECTION = '/collections/<any("last-positions", reports, tracks):collection>'
_JSON, _GEOJSON = "application/json", "application/geo+json"
_XML, _JSON_SCHEMA = "application/xml", "application/schema+json"
_OPENAPI_3_0 = "application/vnd.oai.openapi+json;version=3.0"
_CRS84 = "http://www.opengis.net/def/crs/OGC/1.3/CRS84"
_CLASSES = "http://www.opengis.net/spec/ogcapi-features-1/1.0/conf"


class Link(Reply):
    href: str
    rel: str
    type: str


class LandingPage(Reply):
    title: str
    description: str
    links: list[Link]


class Conformance(Reply):
    conformsTo: list[str]


class CollectionReply(Reply):
    id: str
    title: str
    itemType: str = "feature"
    crs: list[str]
    extent: dict[str, Any]
    links: list[Link]


class Collections(Reply):
    collections: list[CollectionReply]
    links: list[Link]


class GeoFeature(Reply):
    type: str
    id: str
    geometry: dict[str, Any] | None
    properties: dict[str, Any]


class LinkedFeature(GeoFeature):
    links: list[Link]


class FeatureCollection(Reply):
    type: str = "FeatureCollection"
    timeStamp: Time
    numberReturned: int
    features: list[GeoFeature]
    links: list[Link]


@route("GET", "", root=_ROOT)
def ogc_landing_page(query: Encoding) -> LandingPage:
    """Where QGIS, ArcGIS and GDAL connect."""
    return LandingPage(
        title=f"LADR Lite, {environment().name}",
        description="A test system, not for real distress.",
        links=[
            _link("self", "ogc_landing_page"),
            _link("service-desc", "ogc_definition", _OPENAPI_3_0),
            _link("service-desc", "get_openapi", "application/vnd.oai.openapi+json;version=3.1"),
            _link("conformance", "ogc_conformance"),
            _link("data", "ogc_collections"),
        ],
    )


@route("GET", "/api", root=_ROOT, produces=(_OPENAPI_3_0,))
def ogc_definition(query: Encoding) -> Response:
    """These routes in OpenAPI 3.0, which is the one that GIS clients read."""
    return Response(json.dumps(openapi.in_version_3_0(_ROOT)), content_type=_OPENAPI_3_0)


@route("GET", "/conformance", root=_ROOT)
def ogc_conformance(query: Encoding) -> Conformance:
    """The conformance classes."""
    return Conformance(conformsTo=[f"{_CLASSES}/core", f"{_CLASSES}/geojson"])


@route("GET", "/collections", root=_ROOT)
def ogc_collections(query: Encoding) -> Collections:
    """The three collections."""
    return Collections(
        collections=[_collection(name) for name in COLLECTIONS], links=[_link("self", "ogc_collections")]
    )


@route("GET", _COLLECTION, root=_ROOT)
def ogc_collection(collection: Collection, query: Encoding) -> CollectionReply:
    """One collection."""
    return _collection(collection)


@route("GET", f"{_COLLECTION}/schema", root=_ROOT, produces=(_JSON_SCHEMA,))
def ogc_schema(collection: Collection, query: Encoding) -> Response:
    """The type of each property, as JSON Schema."""
    described = schemas.json_schema(COLLECTIONS[collection], request.base_url, features.TYPES[collection])
    return Response(json.dumps(described), mimetype=_JSON_SCHEMA)


@route("GET", f"{_COLLECTION}/schema.xsd", root=_ROOT, produces=(_XML,), public=True)
def ogc_xml_schema(collection: Collection) -> Response:
    """The same as a GML application schema, which GDAL fetches with no credentials."""
    return Response(schemas.xml_schema({collection: features.TYPES[collection]}), mimetype=_XML)


@route("GET", f"{_COLLECTION}/items", root=_ROOT, produces=(_GEOJSON,))
def ogc_items(collection: Collection, query: ItemsQuery) -> FeatureCollection:
    """Features, latest receipt first."""
    page = features.items(environment(), user(), collection, query)
    targets = {"self": request.url, "next": context.next_url(page.next_cursor)}
    return FeatureCollection(
        timeStamp=now(),
        numberReturned=len(page.items),
        features=[GeoFeature(**as_geojson(feature)) for feature in page.items],
        links=[Link(href=href, rel=rel, type=_GEOJSON) for rel, href in targets.items() if href],
    )


@route("GET", f"{_COLLECTION}/items/<feature_id>", root=_ROOT, produces=(_GEOJSON,))
def ogc_item(collection: Collection, feature_id: str, query: Encoding) -> LinkedFeature:
    """One feature."""
    links = [
        Link(href=request.url, rel="self", type=_GEOJSON),
        _link("collection", "ogc_collection", collection=collection),
    ]
    return LinkedFeature(
        **as_geojson(features.item(environment(), user(), collection, feature_id)), links=links
    )


def _collection(name: str) -> CollectionReply:
    return CollectionReply(
        id=name,
        title=f"{COLLECTIONS[name]} (test data)",
        crs=[_CRS84],
        # The true extent would tell one user where another's events are.
        extent={"spatial": {"bbox": [[-180, -90, 180, 90]], "crs": _CRS84}},
        links=[
            _link("self", "ogc_collection", collection=name),
            _link("items", "ogc_items", _GEOJSON, collection=name),
            # Older GDALs look for the draft standard's spelling.
            *(_link(rel, "ogc_xml_schema", _XML, collection=name) for rel in ("describedby", "describedBy")),
            _link(
                "http://www.opengis.net/def/rel/ogc/1.0/schema", "ogc_schema", _JSON_SCHEMA, collection=name
            ),
        ],
    )


def _link(rel: str, endpoint: str, media_type: str = _JSON, **values: Any) -> Link:
    return Link(href=url_for(f"api.{endpoint}", _external=True, **values), rel=rel, type=media_type)
