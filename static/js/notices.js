// What follows an event's alarm, on every page: one line with the most urgent notice, and the count of unread messages.
import { $, _, element, recall, remember, request, root } from "./common.js";
import { announce, live, poll } from "./live.js";
import { play } from "./sound.js";

const SOUNDED_KEPT = 200;
const line = $("#notices");
// Each notice is { event, key, text, about, rank }. `about` names an entry of the timeline, and `rank` is [urgency, time].
const byEvent = new Map();
let injects = []; // they come whether or not the user sees an event
const dismissed = new Set();
const soundedHere = new Set(); // in case the browser stores nothing
const idOf = ({ event, key }) => `${event} ${key}`;
const openEvent = () => $("#panel")?.dataset.event;
const waiting = () =>
  [...injects, ...[...byEvent.values()].flat()]
    .filter((notice) => !dismissed.has(idOf(notice)))
    .sort((a, b) => b.rank[0] - a.rank[0] || b.rank[1] - a.rank[1]);
const waitingHere = () => waiting().filter(({ event }) => !event || event === openEvent());

export const waitingAbout = () => new Set(waitingHere().map(({ about }) => about));
export const dismissAbout = (name) => dismiss(waitingHere().filter(({ about }) => about === name));

// If the server cannot be told, the notice comes back on the next page.
function dismiss(notices) {
  const told = notices.map((notice) => {
    dismissed.add(idOf(notice));
    const [path, form] = notice.event ? ["seen", { ids: notice.event, notice: notice.key }] : [`injects/${notice.key}/seen`, {}];
    return request(`${root}/${path}`, form).catch(console.warn);
  });
  show();
  return Promise.all(told).then(poll);
}

async function follow(notice, address) {
  const isHere = notice.event ? notice.event === openEvent() : document.getElementById(notice.about);
  const told = dismiss([notice]);
  if (!isHere) return told.then(() => location.assign(address));
  // Back must then return to this page, and not leave it.
  history.pushState(history.state, "");
  announce("follow", notice.about);
}

const button = (text, notices) => Object.assign(element("button", "small", text), { type: "button", onclick: () => dismiss(notices) });

function show() {
  const hadFocus = line.contains(document.activeElement);
  const all = waiting();
  const [first] = all;
  line.hidden = !first;
  line.replaceChildren();
  if (first) {
    const href = first.event ? `${root}/events/${first.event}#${first.about}` : `${root}/inbox`;
    const link = Object.assign(element("a", "", first.text), { href, title: first.text });
    link.onclick = (click) => (click.preventDefault(), follow(first, href));
    line.append(element("span", "count", _("{number} of {total}", { number: 1, total: all.length })), link, button(_("Dismiss"), [first]));
    if (all.length > 1) line.append(button(_("Dismiss all"), all));
  }
  if (hadFocus) (line.querySelector("a") ?? $("#main")).focus();
  announce("notices");
}

// Once for each notice, however many pages and tabs show it. One that could not be heard is tried again.
function sound() {
  const ids = waiting().map(idOf);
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
  for (const event of update.complete ? [...byEvent.keys()] : update.changed) byEvent.delete(event);
  for (const [event, some] of Object.entries(update.notices)) byEvent.set(event, some.map((notice) => ({ ...notice, event })));
  if (JSON.stringify(waiting()) !== before) show();
  sound();
});
live.addEventListener("tick", sound);
live.addEventListener("unread", ({ detail: count }) => {
  for (const badge of document.querySelectorAll("[data-unread-count]")) Object.assign(badge, { textContent: count, hidden: count === "0" });
});
