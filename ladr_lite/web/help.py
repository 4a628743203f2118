"""Help: the quick guides and the glossary."""

import re

from flask import render_template, request
from markupsafe import Markup, escape

from ladr_lite.domain.people import guides
from ladr_lite.http import context
from ladr_lite.web import language
from ladr_lite.web.guards import pages, public

blueprint = pages(__name__)


@blueprint.get("/help")
@public
def page() -> str:
    own = []
    if caller := context.known_caller():
        own = [one for one in guides.GUIDES if caller.user.entity.profile in one.profiles]
    else:
        language.switch_to(request.args.get("language"))
    return render_template("help.html", guides=guides, own=own or guides.GUIDES)


@blueprint.app_template_filter()
def with_bold(text: str) -> Markup:
    return Markup(re.sub(r"\*\*(.+?)\*\*", r"<b>\1</b>", str(escape(language.say(text)))))
