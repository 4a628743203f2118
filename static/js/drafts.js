// Drafts: what a user has typed in a form stays in this browser until it is sent, discarded or old.
import { _, element, forgetOlder, on, recall, remember } from "./common.js";
import { reveal, tell } from "./form-results.js";

const KEPT_MS = 12 * 3600 * 1000;
// Hidden fields that do not say what a form is about.
const INCIDENTAL = ["csrf_token", "form_key", "page_user", "drawn_from", "confirm_question"];

const forms = () => [...document.querySelectorAll("form[hx-post]")];
const names = new WeakMap();
const typedHere = new Set();

// It is the same on every drawing of a form, and differs between the forms that share an address.
export function nameOf(form) {
  if (!names.has(form)) {
    const hidden = [...form.querySelectorAll("[type=hidden]")].filter(({ name }) => !INCIDENTAL.includes(name));
    // A form's own properties are shadowed by fields with names such as "action".
    const parts = [form.getAttribute("hx-post"), form.getAttribute("id"), fieldsOf(form)[0]?.[0]];
    names.set(form, JSON.stringify([...parts, ...hidden.map(({ name, value }) => `${name}=${value}`)]));
  }
  return names.get(form);
}

// The form itself, or the one that a live update has put in its place.
export const onPage = (form) => (form.isConnected ? form : (forms().find((other) => nameOf(other) === nameOf(form)) ?? form));

const isTick = ({ type }) => type === "checkbox" || type === "radio";
const isKept = (field) =>
  field.matches("input[name], textarea[name], select[name]") &&
  !["hidden", "password", "file"].includes(field.type) &&
  !/password|secret|token/.test(field.name) &&
  !field.closest("[data-preview]");

function fieldsOf(form) {
  const counts = {};
  return [...form.elements].filter(isKept).map((field) => {
    const which = isTick(field) ? field.value : (counts[field.name] = (counts[field.name] ?? 0) + 1);
    return [`${field.name} ${which}`, field];
  });
}

const valueOf = (field) => (isTick(field) ? field.checked : field.value);
function isChanged(field) {
  if (!field.options) return valueOf(field) !== (isTick(field) ? field.defaultChecked : field.defaultValue);
  return field.value !== (([...field.options].findLast((option) => option.defaultSelected) ?? field.options[0])?.value ?? "");
}

// Before a sign-in nothing tells one person from the next, so the draft belongs to this visit to the page.
const isSignedIn = Boolean(document.body.dataset.user);
function read(form) {
  const draft = isSignedIn ? recall(`draft ${nameOf(form)}`) : history.state?.[nameOf(form)];
  return draft && Date.now() - draft.at < KEPT_MS ? draft : null;
}
function write(form, draft) {
  if (isSignedIn) remember(`draft ${nameOf(form)}`, draft);
  else history.replaceState({ ...history.state, [nameOf(form)]: draft }, "");
}

function save(form) {
  const fields = fieldsOf(form);
  if (!fields.some(([, field]) => isChanged(field))) return discard(form);
  // A message keeps its recipient, even if the list offers another one first by then.
  const kept = fields.filter(([, field]) => isChanged(field) || field.matches("select[required]"));
  const values = Object.fromEntries(kept.map(([place, field]) => [place, valueOf(field)]));
  write(form, { at: Date.now(), values, key: read(form)?.key });
}

function discard(form) {
  write(form, null);
  if (form.querySelector(":scope > output.draft")) tell(form, "");
}

// True if the form now holds a draft.
function refill(form) {
  const draft = read(form);
  if (!draft) return false;
  // What was typed while the scripts were loading is newer.
  const refilled = fieldsOf(form).filter(([place, field]) => {
    const value = draft.values[place];
    if (value === undefined || isChanged(field)) return false;
    if (field.options && ![...field.options].some((option) => option.value === value)) return false;
    field[isTick(field) ? "checked" : "value"] = value;
    return true;
  });
  const announce = () => refilled.forEach(([, field]) => field.dispatchEvent(new CustomEvent("input", { bubbles: true, detail: "draft" })));
  // The page's own scripts may not be listening yet.
  if (document.readyState === "complete") announce();
  else addEventListener("load", announce);
  return fieldsOf(form).some(([, field]) => isChanged(field));
}

function restore(form) {
  // Or the browser's Back would fill it in too, for whoever is signed in by then.
  form.setAttribute("autocomplete", "off");
  if (!refill(form)) return;
  reveal(form);
  if (!typedHere.has(nameOf(form))) explain(form);
}

// Unsaved settings must not pass for saved ones.
function explain(form) {
  const words = keyOf(form) ? _("No answer came when you sent this. Send it again: it will not be done twice.") : _("This is your draft. It has not been sent.");
  const button = Object.assign(element("button", "small", _("Discard the draft")), { type: "button" });
  button.addEventListener("click", () => (form.reset(), fieldsOf(form)[0][1].focus()));
  tell(form, `${words} `, "draft")?.append(button);
}

// The key of a sending that got no answer stays with the draft, and so outlives a reload too.
const keyOf = (form) => read(form)?.key;
const setKey = (form, key) => read(form) && write(form, { ...read(form), key });
export const drafts = { save, discard, keyOf, setKey };

on("input", ({ target, detail }) => {
  const form = target.closest("form[hx-post]");
  if (!form || detail === "draft") return;
  typedHere.add(nameOf(form));
  save(form);
});
on("reset", ({ target }) => target.matches("form[hx-post]") && discard(target));
// Without HTMX the browser sends it, and a refusal shows what was typed.
on("submit", ({ target, defaultPrevented }) => !defaultPrevented && target.matches("form[hx-post]") && discard(target));

const restoreNew = () => forms().filter((form) => !names.has(form)).forEach(restore);
on("htmx:oobAfterSwap", ({ target }) => {
  restoreNew();
  const form = target.closest("form[hx-post]");
  if (form) refill(form);
});
on("htmx:afterSwap", ({ detail: { requestConfig } }) => {
  restoreNew();
  // The user has asked for a part of the form afresh, as for a new text of an ALR.
  const form = requestConfig?.verb === "get" && requestConfig.elt.closest("form[hx-post]");
  if (form) save(form);
});

forgetOlder("draft", Date.now() - KEPT_MS);
restoreNew();
