// Sending a form: it acts once, and its result or its refusal appears in the form.
import { _, on, recall, remember } from "./common.js";
import { drafts, nameOf, onPage } from "./drafts.js";
import { showErrors, tell } from "./form-results.js";

const KEY = "LADR-Form-Key";
const DOUBLE_PRESS_MS = 600;

// The server acts once for each key. A form keeps its key until the server says that the key is spent.
let keys = new WeakMap();
const newKey = () => crypto.getRandomValues(new Uint32Array(4)).join("-");
addEventListener("pageshow", ({ persisted }) => persisted && (keys = new WeakMap()));

const isForm = (element) => element.matches("form[hx-post]");

on("htmx:beforeSend", ({ detail: { elt: form, xhr } }) => {
  if (!isForm(form)) return;
  drafts.save(form);
  const unspent = drafts.keyOf(form) ?? keys.get(form);
  const key = unspent ?? newKey();
  xhr.setRequestHeader(KEY, key);
  keys.set(form, key);
  drafts.setKey(form, key);
  tell(form, "");
  showErrors(form, {});
  // Before HTMX swaps the reply in, and also if a live update has replaced the form meanwhile.
  xhr.addEventListener("readystatechange", () => xhr.readyState === XMLHttpRequest.DONE && finish(form, xhr, !unspent));
});

function finish(sent, xhr, isFirstTry) {
  const form = onPage(sent);
  const isSpent = xhr.getResponseHeader(KEY) || (isFirstTry && xhr.status === 401);
  // A page that is being left keeps its keys, so that another press gets the same reply.
  if (isSpent && !xhr.getResponseHeader("HX-Redirect")) {
    keys.delete(sent);
    keys.delete(form);
    drafts.setKey(form, undefined);
  }
  // A gateway may answer in the server's place, and cannot know what the server did.
  if (!xhr.getResponseHeader("LADR-Test-System")) return unanswered(form);
  if (xhr.status >= 400) return refused(form, xhr);
  drafts.discard(form);
  if (xhr.getResponseHeader("HX-Trigger") !== "saved") return;
  if (!form.matches(".keeps")) form.reset();
  tell(form, xhr.responseText);
}

function unanswered(form) {
  // A browser also refuses to send a file that has changed since it was chosen.
  const advice = form.querySelector("[type=file]")?.value ? _("Choose the file again.") : _("Send it again: it will not be done twice.");
  tell(form, `${_("No answer came.")} ${advice}`, "refused");
  remember("last press", null);
}

function refused(form, xhr) {
  const isJson = xhr.getResponseHeader("Content-Type") === "application/json";
  const { text, fields = {} } = isJson ? JSON.parse(xhr.responseText) : { text: xhr.responseText };
  tell(form, text, "refused");
  showErrors(form, fields);
  remember("last press", null);
}

// On a quick link the reply comes between the two halves of a double click. The second half would then send
// the emptied form, or press whichever button has taken the place of the first.
on("click", (event) => {
  if (event.detail > 1 && event.target.closest("form[hx-post] button")?.type === "submit") event.preventDefault();
}, true);
on("keydown", (event) => event.repeat && event.key === "Enter" && event.target.matches("form[hx-post] :is(input, button)") && event.preventDefault(), true);
// A double tap or a double Enter is known only by its speed. It too may span two pages.
on("submit", (event) => {
  if (!isForm(event.target)) return;
  const [what, at] = [`${nameOf(event.target)} ${event.submitter?.value ?? ""}`, Date.now()];
  const last = recall("last press");
  if (last?.what !== what || Math.abs(at - last.at) > DOUBLE_PRESS_MS) return remember("last press", { what, at });
  event.preventDefault();
  event.stopImmediatePropagation();
}, true);
for (const sign of ["input", "drop"]) on(sign, () => remember("last press", null), true);
