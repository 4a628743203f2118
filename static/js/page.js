// What every page does: forms, running ages, copying and printing.
import { $, _, clock, duration, on, pageHeaders, ticks } from "./common.js";
// All three, so that the browser fetches them side by side.
import "./drafts.js";
import "./form-results.js";
import "./forms.js";

on("htmx:configRequest", ({ detail }) => Object.assign(detail.headers, pageHeaders));
on("htmx:afterSwap", ({ detail }) => detail.target.querySelector("[data-reveal]")?.scrollIntoView({ block: "start" }));

// A part that has not changed is left alone, so an open menu or a selection in it survives.
// In one that has, what the user had unfolded stays so.
const lastSent = new Map();
on("htmx:oobBeforeSwap", ({ detail }) => {
  const html = detail.fragment.innerHTML ?? detail.fragment.firstElementChild.outerHTML;
  detail.shouldSwap = lastSent.get(detail.target.id) !== html;
  lastSent.set(detail.target.id, html);
  for (const details of detail.fragment.querySelectorAll("details[id]")) details.open ||= document.getElementById(details.id)?.open;
});

// HTMX gives the focus back only to what has an id. A term has none, as it may stand in several places.
let focusedTerm;
on("htmx:oobBeforeSwap", ({ detail: { target } }) => (focusedTerm = target.querySelector(".term:focus")?.getAttribute("popovertarget")));
on("htmx:oobAfterSwap", ({ detail: { target } }) => focusedTerm && target.querySelector(`[popovertarget="${focusedTerm}"]`)?.focus({ preventScroll: true }), true);

// A preview is of what the form held then.
on("input", ({ target }) => {
  if (!target.closest("[data-preview]")) target.form?.querySelector("[data-preview]")?.replaceChildren();
  if (target.matches("[data-drop]")) target.form.elements.file.value = "";
});
// Choosing the same file again, after mending it, must count as a change.
on("click", ({ target }) => target.matches("[type=file]") && (target.value = ""));

// The file itself is sent, so that its encoding is checked too. Its text is shown for editing.
async function show(form) {
  const [file] = form.elements.file.files;
  if (!file) return;
  const bytes = new Uint8Array(await file.slice(0, 1 << 20).arrayBuffer());
  const encoding = { 0xff: "utf-16le", 0xfe: "utf-16be" }[bytes[0]] ?? "utf-8";
  form.querySelector("[data-drop]").value = new TextDecoder(encoding).decode(bytes);
  form.requestSubmit();
}
on("change", ({ target }) => target.type === "file" && target.form.querySelector("[data-drop]") && show(target.form));
on("dragover", (event) => $("[data-drop]") && event.preventDefault());
on("drop", (event) => {
  const form = $("[data-drop]")?.form;
  if (!form || !event.dataTransfer.files.length) return;
  event.preventDefault();
  form.elements.file.files = event.dataTransfer.files;
  show(form);
});

async function copy(button) {
  if (navigator.clipboard) {
    await navigator.clipboard.writeText(button.dataset.copy);
  } else {
    // Without TLS, as in many workshop rooms, there is no clipboard API.
    const fill = (event) => (event.clipboardData.setData("text/plain", button.dataset.copy), event.preventDefault());
    document.addEventListener("copy", fill, { once: true });
    document.execCommand("copy");
  }
  button.textContent = _("Copied");
  setTimeout(() => (button.textContent = _("Copy")), 1500);
}
// Capturing, because Leaflet stops clicks inside its popups.
document.addEventListener("click", ({ target }) => {
  if (target.matches("[data-copy]")) copy(target).catch(() => (target.textContent = _("Not copied")));
  if (target.matches("[data-print]")) print();
}, true);

// Ages and the clock count on from the server's time, so a wrong clock on this computer does not matter.
const shownAt = new WeakMap();
function count() {
  const now = ticks() / 1000;
  for (const counter of document.querySelectorAll("[data-pace]")) {
    if (!shownAt.has(counter)) shownAt.set(counter, now);
    const { age, time, pace } = counter.dataset;
    const text = (time ? clock : duration)(Number(time ?? age) + (now - shownAt.get(counter)) * pace);
    if (counter.textContent !== text) counter.textContent = text;
  }
}
count();
setInterval(count, 1000);
on("htmx:afterSettle", count);

// HTMX would wait for the map's scripts too, and until then each form would load a new page.
window.htmx?.process(document.body);
