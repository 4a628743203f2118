"""Users' feedback to the administrator (3.1.1.5)."""

from uuid import uuid4

from ladr_lite.domain.errors import NotFound
from ladr_lite.domain.phrase import Phrase
from ladr_lite.formats.reading import fields
from ladr_lite.services import audit
from ladr_lite.services.environment import Caller, Environment, now
from ladr_lite.services.notifying import outgoing
from ladr_lite.services.viewing import events
from ladr_lite.store.people import admin_queue
from ladr_lite.store.people.admin_queue import Feedback


class FeedbackForm(fields.Form):
    text: fields.Statement
    event_id: fields.Name | None = None


def send(environment: Environment, caller: Caller, form: FeedbackForm) -> Feedback:
    user = caller.user
    events.require_reader(user)
    with environment.database.write() as connection:
        event = events.visible(connection, user, form.event_id) if form.event_id else None
        item = Feedback(
            id=str(uuid4()),
            created=now(),
            user_name=user.name,
            event_id=event.id if event else None,
            text=form.text,
        )
        admin_queue.add_feedback(connection, item)
        audit.administration(connection, caller, "feedback sent", form.text)
        subject = Phrase("Feedback from {name} of {entity}", name=user.name, entity=user.entity.name)
        marked = (
            Phrase("{subject}, on an EXERCISE", subject=subject) if event and event.exercise_id else subject
        )
        outgoing.to_administrators(environment, connection, marked, form.text, "/admin")
    return item


def waiting(environment: Environment, caller: Caller) -> list[Feedback]:
    caller.require_administrator()
    with environment.database.read() as connection:
        return admin_queue.open_feedback(connection)


def close(environment: Environment, caller: Caller, feedback_id: str) -> None:
    caller.require_administrator()
    with environment.database.write() as connection:
        if not admin_queue.close_feedback(connection, feedback_id, now()):
            raise NotFound(Phrase("There is no such feedback."))
        audit.administration(connection, caller, "feedback closed", feedback_id)
