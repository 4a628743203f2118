// Asks the server what has changed, once a second, and says so when it cannot.
import { $, _, ticks } from "./common.js";

const LOST_AFTER_MS = 5000;
const poller = $("#live");
const banner = $("#connection");
const position = { cursor: 0, epoch: "" };
// By the header's clock, which may show exercise time.
const thisMoment = () => ({ time: $("#utc").textContent, tick: ticks() });
let lastHeard = thisMoment();
let refusal = null; // why the server last refused, if that was for who is signed in

// "ask" lets a listener add parameters; "update" carries the changes, and "unread" a count; "tick" comes every second.
export const live = new EventTarget();
export const announce = (name, detail) => live.dispatchEvent(new CustomEvent(name, { detail }));
export const poll = () => window.htmx?.trigger(poller, "poll");

function showConnection(lost) {
  $("#starting")?.remove();
  const waiting = window.htmx ? _("Trying again.") : _("A part of the page did not load.");
  const words = refusal?.words ?? [_("Nothing here has been updated since {time}.", { time: lastHeard.time }), waiting].join(" ");
  if (lost && banner.querySelector("span").textContent !== words) banner.querySelector("span").textContent = words;
  banner.querySelector(".sign-in").hidden = refusal?.status !== 401;
  banner.querySelector(".reload").hidden = refusal?.status !== 409 && Boolean(window.htmx);
  if (refusal?.status === 409) announce("other-user");
  if (banner.hidden === lost) {
    banner.hidden = !lost;
    document.body.classList.toggle("disconnected", lost);
    announce("connection", { lost });
  }
}

poller.addEventListener("htmx:configRequest", ({ detail }) => {
  const parameters = { ...position };
  announce("ask", parameters);
  Object.assign(detail.parameters, parameters);
});

// A proxy or a captive portal may answer 200 with a page of its own.
const isOurs = (xhr) => xhr.getResponseHeader("LADR-Test-System") !== null;
poller.addEventListener("htmx:beforeSwap", ({ detail }) => (detail.shouldSwap &&= isOurs(detail.xhr)));

poller.addEventListener("htmx:afterRequest", ({ detail: { xhr } }) => {
  const words = { 401: _("Your sign-in has ended, so nothing here is up to date."), 409: xhr.responseText }[xhr.status];
  if (xhr.status) refusal = words ? { status: xhr.status, words } : null;
  if (refusal) showConnection(true);
  // Should this page's own user come back, all is asked for afresh.
  if (refusal?.status === 409) Object.assign(position, { cursor: 0, epoch: "" });
  if (![200, 204].includes(xhr.status) || !isOurs(xhr)) return;
  lastHeard = thisMoment();
  showConnection(false);
  if (xhr.getResponseHeader("LADR-Unread")) announce("unread", xhr.getResponseHeader("LADR-Unread"));
  if (xhr.status === 204) {
    position.cursor = xhr.getResponseHeader("LADR-Cursor");
    return;
  }
  const list = poller.querySelector("[data-update]");
  const update = { ...JSON.parse(list.dataset.update), rows: [...list.children], first: !position.epoch };
  Object.assign(position, { cursor: update.cursor, epoch: update.epoch });
  announce("update", update);
  poller.replaceChildren();
});

function tick() {
  poll();
  if (ticks() - lastHeard.tick > LOST_AFTER_MS) showConnection(true);
  announce("tick");
}

addEventListener("DOMContentLoaded", () => {
  // The worker's script may never arrive, so the page's own timer serves until it has.
  const untilThen = setInterval(tick, 1000);
  new Worker(new URL("ticker.js", import.meta.url)).onmessage = () => (clearInterval(untilThen), tick());
  setTimeout(poll);
});
