// What follows an event's alarm, on every page: a notice with one soft sound, and the count of unread messages.
import { $, _, element, recall, remember, request, root } from "./common.js";
import { live, poll } from "./live.js";
import { play } from "./sound.js";

// A phone must keep room for the event itself.
let shown = matchMedia("(max-width: 800px)").matches ? 1 : 3;
const SOUNDED_KEPT = 200;
const list = $("#notices");
const notices = new Map(); // by event: [{ key, text, isMessage }]
let injects = []; // [{ key, text }]; they come whether or not the user sees an event
const dismissed = new Set();
const soundedHere = new Set(); // in case the browser stores nothing
const idOf = (event, { key }) => `${event} ${key}`;
const every = () => [...injects.map((inject) => [null, inject]), ...[...notices].flatMap(([event, some]) => some.map((notice) => [event, notice]))];
// A message from a colleague comes before all else.
const waiting = () => every().filter((entry) => !dismissed.has(idOf(...entry))).sort(([, a], [, b]) => Boolean(b.isMessage) - Boolean(a.isMessage));
const linkOf = (event, { isMessage }) => (event ? `${root}/events/${event}${isMessage ? "#event-messages" : ""}` : `${root}/inbox`);

// If the server cannot be told, the notice comes back on the next page.
function dismiss(entries) {
  const told = entries.map(([event, notice]) => {
    dismissed.add(idOf(event, notice));
    const [path, form] = event ? ["seen", { ids: event, notice: notice.key }] : [`injects/${notice.key}/seen`, {}];
    return request(`${root}/${path}`, form).catch(console.warn);
  });
  show();
  return Promise.all(told).then(poll);
}

function button(text, entries) {
  return Object.assign(element("button", "small", text), { type: "button", onclick: () => dismiss(entries) });
}

function line(words, control) {
  const made = element("p", "");
  made.append(words, " ", control);
  return made;
}

function show() {
  const entries = waiting();
  const lines = entries.slice(0, shown).map((entry) => {
    const link = Object.assign(element("a", "", entry[1].text), { href: linkOf(...entry) });
    link.onclick = (click) => (click.preventDefault(), dismiss([entry]).then(() => location.assign(link.href)));
    return line(link, button(_("Dismiss"), [entry]));
  });
  if (entries.length > shown) {
    const more = element("button", "small", _("{count} more", { count: entries.length - shown }));
    Object.assign(more, { type: "button", onclick: () => ((shown = entries.length), show()) });
    lines.push(line(more, button(_("Dismiss all"), entries)));
  }
  list.replaceChildren(...lines);
  list.hidden = !entries.length;
}

// Once for each notice, however many pages and tabs show it. One that could not be heard is tried again.
function sound() {
  const ids = waiting().map((entry) => idOf(...entry));
  const sounded = ids.length ? recall("sounded", []) : [];
  const fresh = ids.filter((id) => !sounded.includes(id) && !soundedHere.has(id));
  if (!fresh.length || !play("notice")) return;
  fresh.forEach((id) => soundedHere.add(id));
  remember("sounded", [...sounded, ...fresh].slice(-SOUNDED_KEPT));
}

live.addEventListener("ask", ({ detail: parameters }) => injects.length && (parameters.injects = injects.map(({ key }) => key).join(" ")));
live.addEventListener("update", ({ detail: update }) => {
  const before = JSON.stringify(waiting());
  injects = update.injects;
  for (const event of update.complete ? [...notices.keys()] : update.changed) if (!update.notices[event]) notices.delete(event);
  for (const [event, some] of Object.entries(update.notices)) notices.set(event, some);
  if (JSON.stringify(waiting()) !== before) show();
  sound();
});
live.addEventListener("tick", sound);
live.addEventListener("unread", ({ detail: count }) => {
  for (const badge of document.querySelectorAll("[data-unread-count]")) Object.assign(badge, { textContent: count, hidden: count === "0" });
});
