"""Every way in which a message breaks the schema, in words that say how to mend it.

A validator stops at the first wrong child of each element. This walks the schema's own model beside the
message instead, so one reply can report everything, also under another edition of the schema.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

from lxml import etree

from ladr_lite.domain.findings import Code, Finding
from ladr_lite.formats.fixm.hints import expected_form, likely_cause
from ladr_lite.formats.fixm.names import ROOT, XSI, error_at, namespace_of, prefixed
from ladr_lite.formats.reading.text import quoted
from ladr_lite.formats.reading.xml import Element, local_name

# xmlschema's components are a wide family of classes, of which this reads a few common attributes.
Component = Any


@dataclass(frozen=True, slots=True)
class _Slot:
    """One place in an element's content: a single element, or a choice between several."""

    options: dict[str, Component]
    required: bool
    most: int | None

    @property
    def names(self) -> str:
        return " or ".join(prefixed(tag) for tag in self.options)


def explain(root: Element, schema: Component) -> Iterator[Finding]:
    expected = schema.elements[ROOT]
    if root.tag == expected.name:
        yield from _element(root, expected, optional=False)
        return
    found = (
        f"is in namespace {quoted(namespace_of(root.tag), 90)}"
        if namespace_of(root.tag)
        else "has no namespace"
    )
    advice = " Send the message without a SOAP envelope." if local_name(root.tag) == "Envelope" else ""
    yield error_at(
        root,
        Code.WRONG_ROOT,
        f"The root element {quoted(local_name(root.tag))} {found}. It must be {ROOT} in namespace "
        f"{schema.target_namespace}.{advice}",
    )


def _element(element: Element, declaration: Component, *, optional: bool) -> Iterator[Finding]:
    kind = declaration.type
    if kind.abstract:
        kind, problem = _named_type(element, declaration)
        if problem:
            yield problem
        if kind is None:
            return
    else:
        yield from _stated_type(element, declaration)
    yield from _attributes(element, kind)
    if kind.is_simple() or kind.has_simple_content():
        yield from _value(element, kind if kind.is_simple() else kind.content, optional=optional)
    else:
        yield from _children(element, kind)


def _stated_type(element: Element, declaration: Component) -> Iterator[Finding]:
    """A generated client may write xsi:type where none is needed."""
    stated, own = element.get(f"{{{XSI}}}type"), declaration.type
    if stated is not None:
        named = declaration.maps.types.get(_resolved(element, stated))
        if named is None or not (named is own or named.is_derived(own)):
            advice = f"Its type is {prefixed(own.name)}: write that, or leave" if own.name else "Leave"
            message = f"{prefixed(element.tag)} has xsi:type {quoted(stated)}, which does not fit here."
            yield error_at(element, Code.INVALID_ATTRIBUTE, f"{message} {advice} it out.", "/@xsi:type")


def _resolved(element: Element, qualified_name: str) -> str:
    prefix, _, name = qualified_name.strip().rpartition(":")
    return f"{{{element.nsmap.get(prefix or None)}}}{name}"


def _named_type(element: Element, declaration: Component) -> tuple[Component, Finding | None]:
    """The type that xsi:type names.

    If it is wrong but only one could be meant, the walk goes on with that.
    """
    candidates = {
        kind.name: kind
        for kind in declaration.maps.types.values()
        if getattr(kind, "base_type", None) is declaration.type
    }
    stated = element.get(f"{{{XSI}}}type")
    if kind := candidates.get(_resolved(element, stated or "")):
        return kind, None
    wanted = " or ".join(f'xsi:type="{prefixed(tag)}"' for tag in candidates)
    problem = (
        "has no xsi:type" if stated is None else f"has xsi:type {quoted(stated)}, which does not fit here"
    )
    finding = error_at(
        element,
        Code.MISSING_ATTRIBUTE if stated is None else Code.INVALID_ATTRIBUTE,
        f"{prefixed(element.tag)} {problem}. Write {wanted}, with your own prefix for the LADR namespace.",
        "/@xsi:type",
    )
    return next(iter(candidates.values())) if len(candidates) == 1 else None, finding


def _attributes(element: Element, kind: Component) -> Iterator[Finding]:
    declared = {name: attribute for name, attribute in getattr(kind, "attributes", {}).items() if name}
    owner = prefixed(element.tag)
    for name, attribute in declared.items():
        choices = [attribute.fixed] if attribute.fixed else attribute.type.enumeration or []
        value = element.get(name)
        if value is None and attribute.use == "required":
            message = f"{owner} lacks the attribute {name}. Add it with {expected_form(name, choices)}."
            yield error_at(element, Code.MISSING_ATTRIBUTE, message, f"/@{name}")
        elif value is not None and (value not in choices if choices else not attribute.type.is_valid(value)):
            cause = likely_cause(name, value, choices.__contains__)
            message = (
                f"{name} on {owner} is {quoted(value)}; it must be {expected_form(name, choices)}.{cause}"
            )
            yield error_at(element, Code.INVALID_ATTRIBUTE, message, f"/@{name}")
    for name in map(str, element.attrib):
        if name == f"{{{XSI}}}nil":
            message = f"{owner} has xsi:nil, but no element may be nil. Give it a value, or leave it out."
            yield error_at(element, Code.INVALID_ATTRIBUTE, message, "/@xsi:nil")
        elif name not in declared and namespace_of(name) != XSI:
            close = get_close_matches(local_name(name), declared, 1)
            advice = f"Write {close[0]}, with no prefix." if close else "Remove it."
            message = f"{owner} may not have the attribute {prefixed(name)}. {advice}"
            yield error_at(element, Code.INVALID_ATTRIBUTE, message, f"/@{prefixed(name)}")


def _value(element: Element, kind: Component, *, optional: bool) -> Iterator[Finding]:
    owner, name, value = prefixed(element.tag), local_name(element.tag), element.text or ""
    form = expected_form(name, kind.enumeration or [])

    def is_valid(text: str) -> bool:
        try:
            return bool(kind.is_valid(text))
        except (ArithmeticError, ValueError):  # a year or a number too long to convert
            return False

    if len(element):
        yield error_at(
            element[0], Code.UNEXPECTED_ELEMENT, f"{owner} holds an element, but must hold only {form}."
        )
    elif not is_valid(value):
        if value.strip():
            message = f"{owner} is {quoted(value)}; it must be {form}.{likely_cause(name, value, is_valid)}"
        else:
            message = f"{owner} is empty. Send {form}{', or leave the element out' if optional else ''}."
        yield error_at(element, Code.INVALID_VALUE, message)


def _children(parent: Element, kind: Component) -> Iterator[Finding]:
    slots = list(_slots(kind.content, required=True))
    owner, order = prefixed(parent.tag), ", ".join(slot.names for slot in slots)
    if stray := "".join([parent.text or "", *(child.tail or "" for child in parent)]).strip():
        message = f"{owner} holds the text {quoted(stray)}, but may hold only elements: {order}."
        yield error_at(parent, Code.INVALID_VALUE, message)

    counts = [0] * len(slots)
    furthest = 0
    for child in parent.iterchildren(etree.Element):
        tag, problem = _intended_tag(child, slots, owner, order)
        if problem:
            yield problem
        if tag is None:
            continue
        place = next(index for index, slot in enumerate(slots) if tag in slot.options)
        slot = slots[place]
        counts[place] += 1
        if slot.most is not None and counts[place] == slot.most + 1:
            message = (
                f"{owner} may hold {slot.names} only {'once' if slot.most == 1 else f'{slot.most} times'}."
            )
            yield error_at(child, Code.UNEXPECTED_ELEMENT, f"{message} Remove the extra one.")
        elif place < furthest:
            message = (
                f"{prefixed(tag)} must come before {slots[furthest].names}. The order in {owner} is: {order}."
            )
            yield error_at(child, Code.ELEMENT_OUT_OF_ORDER, message)
        furthest = max(furthest, place)
        yield from _element(child, slot.options[tag], optional=not slot.required)

    for slot, count in zip(slots, counts, strict=True):
        if slot.required and not count:
            first = next(iter(slot.options.values()))
            message = f"{owner} lacks the mandatory {slot.names}. Add it, holding {_content_of(first)}."
            yield error_at(parent, Code.MISSING_ELEMENT, message, f"/{prefixed(first.name)}")


def _intended_tag(
    child: Element, slots: list[_Slot], owner: str, order: str
) -> tuple[str | None, Finding | None]:
    known = {local_name(tag).lower(): tag for slot in slots for tag in slot.options}
    if child.tag in known.values():
        return str(child.tag), None
    name = local_name(child.tag)
    close = get_close_matches(name.lower()[:80], known, 1, 0.8)
    tag = known[close[0]] if close else None
    if tag is None:
        advice = f"Remove it. The elements there are: {order or 'none'}."
    elif local_name(tag) == name:
        advice = f"It is in the wrong namespace: write {prefixed(tag)}, in {namespace_of(tag)}."
    else:
        advice = f"You probably mean {prefixed(tag)}."
    return tag, error_at(
        child, Code.UNEXPECTED_ELEMENT, f"{prefixed(child.tag)} is not allowed in {owner}. {advice}"
    )


def _slots(group: Component, *, required: bool) -> Iterator[_Slot]:
    required = required and group.min_occurs > 0
    if group.model == "choice":
        options = {element.name: element for element in group.iter_elements() if element.name}
        yield _Slot(options, required and not group.is_emptiable(), group.max_occurs)
        return
    for item in group:
        if hasattr(item, "model"):
            yield from _slots(item, required=required)
        elif item.name:
            yield _Slot({item.name: item}, required and item.min_occurs > 0, item.max_occurs)


def _content_of(declaration: Component) -> str:
    kind = declaration.type
    if kind.is_simple() or kind.has_simple_content():
        return expected_form(
            declaration.local_name, (kind if kind.is_simple() else kind.content).enumeration or []
        )
    return (
        ", ".join(slot.names for slot in _slots(kind.content, required=True) if slot.required)
        or "its elements"
    )
