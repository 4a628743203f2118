// What a form says: a line under its button, and each error beside its field.
import { element, on } from "./common.js";

let made = 0;

export function tell(form, text, kind = "") {
  const output = form.querySelector(":scope > output");
  if (!output) return null;
  Object.assign(output, { textContent: text, className: kind });
  if (kind === "refused") output.scrollIntoView({ block: "nearest" });
  return output;
}

export function reveal(inner) {
  for (let details = inner.closest("details"); details; details = details.parentElement.closest("details")) details.open = true;
}

// The server gives a path, such as filters.firs, and the form may use only its end.
function fieldsAt(form, path) {
  const shown = [...form.elements].filter(({ name, type }) => name && !["hidden", "submit"].includes(type));
  const exact = shown.filter(({ name }) => name === path);
  return exact.length ? exact : shown.filter(({ name }) => path.endsWith(`.${name}`));
}

const descriptions = (field) => field.getAttribute("aria-describedby")?.split(" ").filter(Boolean) ?? [];

function mark(fields, text) {
  const [first] = fields;
  const error = Object.assign(element("span", "field-error", text), { id: `field-error-${++made}` });
  // It describes the field, and must not become a part of the field's name too.
  error.setAttribute("aria-hidden", "true");
  if (first.matches("label:not(.choice) > *")) first.before(error);
  else (first.closest("label") ?? first).before(error);
  for (const field of fields) {
    field.setAttribute("aria-invalid", "true");
    field.setAttribute("aria-describedby", [...descriptions(field), error.id].join(" "));
  }
  reveal(first);
}

function unmark(form, error) {
  for (const field of form.querySelectorAll(`[aria-describedby~="${error.id}"]`)) {
    field.removeAttribute("aria-invalid");
    field.setAttribute("aria-describedby", descriptions(field).filter((id) => id !== error.id).join(" "));
  }
  error.remove();
}

export function showErrors(form, errors) {
  for (const error of form.querySelectorAll(".field-error")) unmark(form, error);
  for (const [path, text] of Object.entries(errors)) {
    const fields = fieldsAt(form, path);
    if (fields.length) mark(fields, text);
  }
  form.querySelector("[aria-invalid=true]")?.focus();
}

on("reset", ({ target }) => showErrors(target, {}));
