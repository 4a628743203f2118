// What several scripts need.

export const root = document.body.dataset.root;
export const $ = (selector) => document.querySelector(selector);
export const on = (name, listener, options) => document.addEventListener(name, listener, options);

// Milliseconds, for durations. Date.now() may be put back, and performance.now() may stand still during sleep.
const last = { date: Date.now(), page: performance.now(), total: 0 };
export function ticks() {
  const [date, page] = [Date.now(), performance.now()];
  last.total += date - last.date > page - last.page + 1000 ? date - last.date : page - last.page;
  Object.assign(last, { date, page });
  return last.total;
}

export const pageHeaders = { "X-CSRFToken": document.body.dataset.csrf, "LADR-Page-User": document.body.dataset.user };

const storageKey = (name) => `ladr ${root} ${document.body.dataset.user} ${name}`;

// Storage can be switched off or full; a choice is then just not remembered.
export function recall(name, otherwise) {
  try {
    return JSON.parse(localStorage.getItem(storageKey(name))) ?? otherwise;
  } catch {
    return otherwise;
  }
}

export function remember(name, value) {
  try {
    if (value === null) localStorage.removeItem(storageKey(name));
    else localStorage.setItem(storageKey(name), JSON.stringify(value));
  } catch (error) {
    console.warn(error);
  }
}

// Every user's values of one kind, since a user may never come back to this computer. Each has its time in `at`.
export function forgetOlder(kind, time) {
  try {
    for (const [key, value] of Object.entries(localStorage)) {
      if (key.startsWith("ladr ") && key.split(" ")[3] === kind && JSON.parse(value).at < time) localStorage.removeItem(key);
    }
  } catch (error) {
    console.warn(error);
  }
}

const translations = JSON.parse($("#translations").textContent);
// In the page's language, with each {name} filled in.
export const _ = (english, values = {}) => (translations[english] ?? english).replace(/\{(\w+)\}/g, (whole, name) => values[name] ?? whole);

export function element(tag, className, text = "") {
  return Object.assign(document.createElement(tag), { className, textContent: text });
}

// Asked as HTMX asks, so that a refusal is a status and never the sign-in page.
export async function request(url, form) {
  const headers = { "HX-Request": "true", ...pageHeaders };
  const response = await fetch(url, form ? { method: "POST", headers, body: new URLSearchParams(form) } : { headers });
  if (!response.ok) throw new Error(await response.text());
  return response;
}

export function duration(seconds) {
  const whole = Math.max(0, Math.round(seconds));
  if (whole < 60) return `${whole} s`;
  if (whole < 3600) return `${Math.floor(whole / 60)} min ${whole % 60} s`;
  if (whole < 48 * 3600) return `${Math.floor(whole / 3600)} h ${Math.floor((whole % 3600) / 60)} min`;
  return _("{days} days", { days: Math.floor(whole / 86400).toLocaleString(document.documentElement.lang) });
}

export const clock = (seconds) => `${new Date(seconds * 1000).toISOString().slice(11, 19)} UTC`;
