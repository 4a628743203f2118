"""OGC API - Features, part 1: core and GeoJSON."""

from typing import Any

from flask import request, url_for

from ladr_lite.api.replies import Reply, Time
from ladr_lite.api.routing import route
from ladr_lite.formats.exports.geojson import as_geojson
from ladr_lite.http import context
from ladr_lite.http.context import environment, user
from ladr_lite.services.environment import now
from ladr_lite.services.viewing import features
from ladr_lite.services.viewing.features import COLLECTIONS, Collection, Encoding, ItemsQuery

_ROOT = "/ogc"
_COLLECTION = '/collections/<any("last-positions", reports, tracks):collection>'
_JSON, _GEOJSON = "application/json", "application/geo+json"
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
            _link("service-desc", "get_openapi", "application/vnd.oai.openapi+json;version=3.1"),
            _link("conformance", "ogc_conformance"),
            _link("data", "ogc_collections"),
        ],
    )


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
        ],
    )


def _link(rel: str, endpoint: str, media_type: str = _JSON, **values: Any) -> Link:
    return Link(href=url_for(f"api.{endpoint}", _external=True, **values), rel=rel, type=media_type)
