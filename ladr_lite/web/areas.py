"""Importing boundaries, with a map to check them on first."""

from flask import render_template, request, url_for
from werkzeug import Response

from ladr_lite.domain.airspace import AreaKind
from ladr_lite.domain.phrase import Counted, Phrase
from ladr_lite.http import context
from ladr_lite.http.context import caller, environment
from ladr_lite.services.airspace import areas
from ladr_lite.web import area_map, forms
from ladr_lite.web.guards import pages
from ladr_lite.web.responses import fragment, go_to

blueprint = pages(__name__)


class _Import(areas.Provenance):
    kind: AreaKind
    action: str = "preview"
    agreed_removal: str = ""


@blueprint.get("/admin/areas")
def page() -> str:
    caller().require_administrator()
    return render_template(
        "admin/areas.html", sets=areas.sets(environment()), airspace=environment().airspace(), kinds=AreaKind
    )


@blueprint.post("/admin/areas")
def load() -> Response | str:
    caller().require_administrator()
    pasted = request.form.get("corners", "").strip()
    chosen = context.uploaded_files(optional=bool(pasted))
    names = ", ".join(name for name, _ in chosen)[:200] or Phrase("A pasted list of corners")
    form = context.form(_Import, {"source": request.form.get("source") or names}, ignore=("corners",))
    files = [*chosen, ("", pasted.encode())] if pasted else chosen
    file = areas.preview_files(environment(), caller(), form.kind, files, form)
    loaded_set = areas.sets(environment()).get(form.kind)
    removal = areas.removal(environment(), form.kind, file, add=form.add)
    # Agreeing to one removal is not agreeing to another, should the file or an entity have changed since.
    agreement = removal and forms.fingerprint(removal.codes)
    if form.action != "import" or (removal and form.agreed_removal != agreement):
        present = environment().airspace().own_areas(form.kind)
        return fragment(
            "admin/areas_preview.html",
            Phrase("Areas"),
            previewed=b"".join(data for _, data in chosen),
            file=file,
            form=form,
            removal=removal,
            agreement=agreement,
            loaded_set=loaded_set,
            drawing=area_map.drawn(file.areas, list(present.values()) if form.add else []),
        )
    forms.require_unchanged(loaded_set)
    areas.install(environment(), caller(), form.kind, file, form)
    loaded = Counted(
        "Loaded {count:,} area. Stored events were matched, and nobody was notified.",
        "Loaded {count:,} areas. Stored events were matched, and nobody was notified.",
        count=len(file.areas),
    )
    return go_to(url_for(".page"), loaded)
