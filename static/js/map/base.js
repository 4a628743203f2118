// The map that Folium made, with its switchable layers (3.1.7.6).
import { $, _, element, recall, remember, request } from "../common.js";
import { AIRPORT_ZOOMS, backdrop, prepare } from "./backdrop.js";

const CLOSEST_FIT = 10;
const SCALE_PIXELS = 100;
const POLAR_LATITUDE = 80;
const PRINTED_SIZE = { width: "700px", height: "230px" };
const NEEDED_FROM_ZOOM = { airports: AIRPORT_ZOOMS[0], airfields: AIRPORT_ZOOMS[2] };

export const { map, tiles } = window.ladrMap;

// Web Mercator normally stops at 85 degrees, where a polar flight would stick to the edge of the map.
const mercator = L.Projection.SphericalMercator;
mercator.MAX_LATITUDE = 89.99;
mercator.bounds = L.bounds([mercator.bounds.min.x, 3 * mercator.bounds.min.y], [mercator.bounds.max.x, 3 * mercator.bounds.max.y]);
tiles.options.bounds = L.latLngBounds([-85, -1e5], [85, 1e5]);

map.attributionControl.setPrefix("Leaflet").addAttribution(_("Natural Earth. Boundaries are not official. Not for navigation."));

for (const [name, title] of [["in", _("Zoom in")], ["out", _("Zoom out")]]) Object.assign($(`.leaflet-control-zoom-${name}`), { title, ariaLabel: title });
map.on("popupopen", () => $(".leaflet-popup-close-button")?.setAttribute("aria-label", _("Close")));

// Leaflet's own scale has no nautical miles.
const scale = element("div", "leaflet-control-scale-line");
Object.assign(L.control({ position: "bottomleft" }), { onAdd: () => scale }).addTo(map);
function showScale() {
  const middle = map.getSize().y / 2;
  const miles = map.distance(map.containerPointToLatLng([0, middle]), map.containerPointToLatLng([SCALE_PIXELS, middle])) / 1852;
  const power = 10 ** Math.floor(Math.log10(miles));
  const round = Number((power * [5, 3, 2, 1].find((step) => step * power <= miles)).toPrecision(1));
  scale.textContent = `${round} NM`;
  scale.style.width = `${Math.round((SCALE_PIXELS * round) / miles)}px`;
}
map.on("move", showScale).whenReady(showScale);

const switches = [...document.querySelectorAll("#layers input")];
const loaded = new Map([["graticule", []]]);
const failed = new Set();
const drawn = (names) => () => names.filter((name) => loaded.get(name) && $(`#layers [name=${name}]`).checked).map((name) => [name, loaded.get(name)]);
const land = backdrop("land", drawn(["states"])).addTo(map);
const lines = backdrop("backdrop", drawn(["graticule", "buffer", "firs", "srrs", "airfields", "airports"])).addTo(map);
const redraw = (name) => (name === "states" ? land : lines).redraw();

function showNote() {
  const polar = Math.abs(map.getCenter().lat) > POLAR_LATITUDE;
  const notes = [polar && _("Near a pole this map stretches. Trust the figures and the 6 NM circle, not the shapes."), failed.size && _("Could not load: {layers}.", { layers: [...failed].join(", ") })];
  $("#map-note").textContent = notes.filter(Boolean).join(" ");
  $("#map-note").hidden = !$("#map-note").textContent;
}

function loadWhatShows() {
  for (const { name, checked, dataset } of switches) {
    if (!checked || !dataset.url || loaded.has(name) || map.getZoom() < (NEEDED_FROM_ZOOM[name] ?? 0)) continue;
    loaded.set(name, null);
    request(dataset.url)
      .then((response) => response.json())
      .then((collection) => (loaded.set(name, prepare(collection)), failed.delete(name), redraw(name)))
      .catch(() => (loaded.delete(name), failed.add(name)))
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

export function fit() {
  const points = view.points();
  if (!points.length) return;
  fitting = true;
  map.fitBounds(points, { paddingTopLeft: [45, 55], paddingBottomRight: [Math.min(150, map.getSize().x / 3), 55], maxZoom: CLOSEST_FIT, animate: false });
  fitting = view.isUsers = false;
}
$("#fit").addEventListener("click", fit);

function resized() {
  fitting = true;
  map.invalidateSize({ pan: false });
  fitting = false;
}
// A banner that appears changes the map's height.
map.options.trackResize = false;
let width = map.getSize().x;
new ResizeObserver(() => {
  resized();
  // A turned phone or a narrowed window must not leave the aircraft out of sight.
  if (width !== map.getSize().x && !view.isUsers) fit();
  width = map.getSize().x;
}).observe(map.getContainer());

let beforePrint;
addEventListener("beforeprint", () => {
  beforePrint = { centre: map.getCenter(), zoom: map.getZoom(), isUsers: view.isUsers };
  Object.assign(map.getContainer().style, PRINTED_SIZE);
  resized();
  fit();
  for (const layer of [land, lines]) layer.redraw();
  map.getContainer().classList.add("printing");
});
addEventListener("afterprint", () => {
  Object.assign(map.getContainer().style, { width: "", height: "" });
  map.getContainer().classList.remove("printing");
  resized();
  map.setView(beforePrint.centre, beforePrint.zoom, { animate: false });
  view.isUsers = beforePrint.isUsers;
});
