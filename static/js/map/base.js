// The map that Folium made, with its switchable layers (3.1.7.6).
import { $, _, element, recall, remember, request } from "../common.js";
import { backdrop, crosses, prepare } from "./backdrop.js";
import { AIRPORT_ZOOMS, CITIES_FROM_ZOOM, names } from "./names.js";
import { repaint } from "./theme.js";

const CLOSEST_FIT = 9;
const WIDEST_FIT = 2;
// A coast says more than an FIR's boundary, and is worth zooming out this far.
const COAST_UNTIL_ZOOM = 6;
const SCALE_PIXELS = 120;
const POLAR_LATITUDE = 80;
const PRINTED_SIZE = { width: "700px", height: "230px" };
const NEEDED_FROM_ZOOM = { cities: CITIES_FROM_ZOOM, airports: AIRPORT_ZOOMS[0], airfields: AIRPORT_ZOOMS[2] };

export const { map, tiles } = window.ladrMap;

// Web Mercator normally stops at 85 degrees, where a polar flight would stick to the edge of the map.
const mercator = L.Projection.SphericalMercator;
mercator.MAX_LATITUDE = 89.99;
mercator.bounds = L.bounds([mercator.bounds.min.x, 3 * mercator.bounds.min.y], [mercator.bounds.max.x, 3 * mercator.bounds.max.y]);
tiles.options.bounds = L.latLngBounds([-85, -1e5], [85, 1e5]);

map.attributionControl.setPrefix(false).addAttribution(`${_("Not for navigation. Boundaries are not official.")} Natural Earth, GeoNames`);

// The left and the top edge are kept for the grid's labels.
map.zoomControl.setPosition("topright");
for (const [name, title] of [["in", _("Zoom in")], ["out", _("Zoom out")]]) Object.assign($(`.leaflet-control-zoom-${name}`), { title, ariaLabel: title });
map.on("popupopen", () => $(".leaflet-popup-close-button")?.setAttribute("aria-label", _("Close")));

// Leaflet's own scale has no nautical miles.
const scale = element("div", "leaflet-control-scale-line");
Object.assign(L.control({ position: "bottomright" }), { onAdd: () => scale }).addTo(map);
function showScale() {
  const middle = map.getSize().y / 2;
  const miles = map.distance(map.containerPointToLatLng([0, middle]), map.containerPointToLatLng([SCALE_PIXELS, middle])) / 1852;
  const power = 10 ** Math.floor(Math.log10(miles));
  const round = Number((power * [5, 3, 2, 1].find((step) => step * power <= miles)).toPrecision(1));
  scale.textContent = `${round} NM`;
  scale.style.width = `${Math.round((SCALE_PIXELS * round) / miles)}px`;
}
map.on("move", showScale).whenReady(showScale);

const RETRY_MS = 3000;
const switches = [...document.querySelectorAll("#layers input")];
const loaded = new Map([["graticule", []]]);
const failed = new Set();
const drawn = (names) => () => names.filter((name) => loaded.get(name) && $(`#layers [name=${name}]`).checked).map((name) => [name, loaded.get(name)]);
const land = backdrop("land", drawn(["states"])).addTo(map);
const LINES = ["buffer", "firs", "srrs"];
const lines = backdrop("backdrop", drawn(LINES)).addTo(map);
export const lettering = names(map, "names", () => Object.fromEntries(drawn([...loaded.keys()])()));

function redraw(name) {
  if (name === "states") land.redraw();
  if (LINES.includes(name)) lines.redraw();
  lettering.redrawSoon();
}

function redrawAll() {
  repaint(map);
  for (const layer of [land, lines, lettering]) layer.redraw();
}
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", redrawAll);

function arrived(name, collection) {
  loaded.set(name, prepare(collection));
  failed.delete(name);
  if (["states", "firs"].includes(name) && !view.isUsers) fit();
  redraw(name);
}

const titleOf = (name) => $(`#layers [name=${name}]`).nextElementSibling.firstChild.textContent.trim();

function showNote() {
  const polar = Math.abs(map.getCenter().lat) > POLAR_LATITUDE;
  const notes = [polar && _("Near a pole this map stretches. Trust the figures and the 6 NM circle, not the shapes."), failed.size && _("Still loading: {layers}.", { layers: [...failed].map(titleOf).join(", ") })];
  $("#map-note").textContent = notes.filter(Boolean).join(" ");
  $("#map-note").hidden = !$("#map-note").textContent;
}

function loadWhatShows() {
  for (const { name, checked, dataset } of switches) {
    if (!checked || !dataset.url || loaded.has(name) || map.getZoom() < (NEEDED_FROM_ZOOM[name] ?? 0)) continue;
    loaded.set(name, null);
    request(dataset.url)
      .then((response) => response.json())
      .then((collection) => arrived(name, collection))
      // A new server refuses some layers while it is still making the first.
      .catch(() => (loaded.delete(name), failed.add(name), setTimeout(loadWhatShows, RETRY_MS)))
      .finally(showNote);
  }
  $("#layers [name=tiles]").checked ? tiles.addTo(map) : tiles.remove();
  showNote();
}

const chosen = recall("layers", {});
for (const input of switches) {
  input.checked = chosen[input.name] ?? input.checked;
  input.addEventListener("change", () => {
    remember("layers", Object.assign(chosen, { [input.name]: input.checked }));
    redraw(input.name);
    loadWhatShows();
  });
}
map.on("moveend", loadWhatShows);
loadWhatShows();

// The view follows the events only until the user moves it.
export const view = { isUsers: false, points: () => [] };
let fitting = false;
map.on("movestart", () => (view.isUsers ||= !fitting));

// The closest zoom, up to `closest`, at which a coast or a boundary is well inside the view.
function zoomWithLandmark(centre, closest) {
  const reach = map.getSize().multiplyBy(0.38);
  const outlines = drawn(["states", "firs"])();
  if (!outlines.some(([name]) => name === "states")) return closest;
  for (let zoom = closest; zoom > WIDEST_FIT; zoom--) {
    const middle = map.project(centre, zoom);
    const box = L.bounds(middle.subtract(reach), middle.add(reach));
    if (outlines.some(([name, features]) => (name === "states" || zoom <= COAST_UNTIL_ZOOM) && crosses(features, box, zoom))) return zoom;
  }
  return Math.min(closest, WIDEST_FIT);
}

let fittedSize = map.getSize();
let isClose = false; // after a press on Fit, the track counts for more than its surroundings
export function fit() {
  const [points, size] = [view.points(), map.getSize()];
  if (!points.length || !size.x || !size.y) return;
  const bounds = L.latLngBounds(points);
  const centre = map.unproject(map.project(bounds.getSouthWest()).add(map.project(bounds.getNorthEast())).divideBy(2));
  const closest = Math.min(CLOSEST_FIT, map.getBoundsZoom(bounds, false, L.point(Math.min(200, size.x / 3), Math.min(130, size.y / 3))));
  const zoom = isClose ? closest : zoomWithLandmark(centre, closest);
  fitting = true;
  // Leaflet would draw every track again, even for the same view.
  if (zoom !== map.getZoom() || map.latLngToContainerPoint(centre).distanceTo(size.divideBy(2)) > 2) map.setView(centre, zoom, { animate: false });
  fitting = view.isUsers = false;
  fittedSize = size;
}
$("#fit").addEventListener("click", () => ((isClose = true), fit()));

function resized(pan = false) {
  fitting = true;
  map.invalidateSize({ pan, animate: false });
  fitting = false;
}
map.options.trackResize = false;
new ResizeObserver(() => {
  // A banner that comes or goes changes the height a little, and the map should not jump for that.
  const { clientWidth, clientHeight } = map.getContainer();
  const isNewShape = clientWidth !== fittedSize.x || Math.abs(clientHeight - fittedSize.y) > fittedSize.y / 4;
  resized(isNewShape);
  if (isNewShape) fittedSize = map.getSize();
  if (view.isUsers) return;
  const points = view.points();
  if (isNewShape || (points.length && !map.getBounds().contains(points))) fit();
}).observe(map.getContainer());

let beforePrint;
addEventListener("beforeprint", () => {
  beforePrint = { centre: map.getCenter(), zoom: map.getZoom(), isUsers: view.isUsers };
  Object.assign(map.getContainer().style, PRINTED_SIZE);
  document.documentElement.classList.add("printing");
  resized();
  fit();
  redrawAll();
});
addEventListener("afterprint", () => {
  Object.assign(map.getContainer().style, { width: "", height: "" });
  document.documentElement.classList.remove("printing");
  resized();
  map.setView(beforePrint.centre, beforePrint.zoom, { animate: false });
  view.isUsers = beforePrint.isUsers;
  fittedSize = map.getSize();
  redrawAll();
});

// A tool's list closes as a menu does.
const closeLists = () => document.querySelectorAll(".map-tools details").forEach((list) => (list.open = false));
map.on("click", closeLists);
$(".map-tools").addEventListener("keydown", ({ key, target }) => {
  if (key !== "Escape") return;
  target.closest("details")?.querySelector("summary").focus();
  closeLists();
});
