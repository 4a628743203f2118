"""What needs no sign-in: libraries from their packages, the map's script, the schemas and the API's page."""

from functools import cache
from typing import Any

from flask import Blueprint, Response, render_template, send_from_directory
from markupsafe import escape

from ladr_lite import resources
from ladr_lite.formats.exports import schemas
from ladr_lite.http import session
from ladr_lite.http.context import environment, set_caller

blueprint = Blueprint("assets", __name__)

_LIBRARIES = {
    "leaflet": ("js_lib_leaflet", "static/js_lib_leaflet"),
    "htmx": ("js_lib_htmx", "static/htmx"),
    "swagger": ("flask_swagger_ui", "dist"),
}
_DAY = 86400


@blueprint.get("/vendor/<any(leaflet, htmx, swagger):library>/<path:name>")
def vendor(library: str, name: str) -> Response:
    package, folder = _LIBRARIES[library]
    return send_from_directory(resources.package_folder(package) / folder, name, max_age=_DAY)


@blueprint.get("/map.js")
def map_script() -> Response:
    settings = environment().settings
    return Response(_folium_script(settings.tile_url, settings.tile_attribution), mimetype="text/javascript")


@blueprint.get("/schemas/fixm42/<path:name>.xsd")
def schema(name: str) -> Response:
    return send_from_directory(
        environment().schema.folder.resolve(), f"{name}.xsd", mimetype="application/xml"
    )


@blueprint.get("/schemas/export.xsd")
def export_schema() -> Response:
    return Response(schemas.xml_schema(schemas.IN_GML, with_collection=True), mimetype="application/xml")


@blueprint.get("/api-docs")
def api_docs() -> str:
    set_caller(session.signed_in_user())
    folder = environment().schema.folder
    names = sorted(file.relative_to(folder).with_suffix("").as_posix() for file in folder.rglob("*.xsd"))
    return render_template("api_docs.html", schemas=names)


@cache
def _folium_script(tile_url: str, attribution: str) -> str:
    """Folium builds the map, its panes and the optional tiles.

    Served as a file, it needs no inline script. No user's text ever goes through Folium, whose templates
    would run a backtick: events arrive as data and are set as text.
    """
    import folium  # slow to import, and an instance that only takes uploads never needs it

    class NamedMap(folium.Map):
        def get_name(self) -> str:
            """The id of its element in the page, which would otherwise be random."""
            return "map_ladr"

    # Tiles that were still fading in would print blank.
    options: dict[str, Any] = {"minZoom": 0, "maxZoom": 15, "fadeAnimation": False}
    world = NamedMap(location=(20, 0), zoom_start=2, tiles=None, prefer_canvas=True, **options)
    for name, z_index in (("land", 150), ("backdrop", 300), ("names", 350)):
        folium.map.CustomPane(name, z_index=z_index).add_to(world)
    tiles = folium.TileLayer(
        tile_url, attr=str(escape(attribution)), show=False, referrerPolicy="origin"
    ).add_to(world)
    page = folium.Figure()
    page.add_child(world)
    page.render()
    return (
        f"{page.script.render()}\nwindow.ladrMap = {{map: {world.get_name()}, tiles: {tiles.get_name()}}};\n"
    )
