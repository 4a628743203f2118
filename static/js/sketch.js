// Making a scenario: clicks on the map and the text of the waypoints stay in step.
import { $, _, request, root } from "./common.js";
import { fit, map, view } from "./map/base.js";
import { flown, near, unwrapped } from "./map/sphere.js";
import { paint } from "./map/theme.js";

const form = $("#sketch");
const typed = form.elements.waypoints;
const route = L.layerGroup().addTo(map);
let points = []; // as the server read them
let asked = 0;

const lines = () => typed.value.split("\n").filter((line) => line.trim());
const lineOf = ({ lat, lng }) => `${lat.toFixed(3)}, ${near(lng, 0).toFixed(3)}`;
view.points = () => unwrapped(points.map((point) => point.slice(0, 2)), map.getCenter().lng);

function change(edit) {
  const edited = lines();
  edit(edited);
  typed.value = edited.join("\n");
  form.dispatchEvent(new Event("input", { bubbles: true }));
}

async function read(wasTyped = false) {
  const turn = ++asked;
  try {
    const found = await (await request(`${root}/scenarios/waypoints`, { waypoints: typed.value })).json();
    if (turn !== asked) return;
    points = found;
    draw();
    if (wasTyped && points.length) fit();
    if (points.length) window.htmx?.trigger("#reach", "route");
  } catch (refusal) {
    if (turn === asked) $("#reach").textContent = refusal.message;
  }
}

function draw() {
  route.clearLayers();
  if (!points.length) return;
  const places = view.points();
  paint(L.polyline(unwrapped(flown(places), places.at(-1)[1]), { interactive: false }), "action").addTo(route);
  places.forEach((place, index) => {
    const icon = L.divIcon({ html: String(index + 1), className: "waypoint", iconSize: [24, 24] });
    const altitude = points[index].length > 2 ? `, ${points[index][2]} ft` : "";
    L.marker(place, { icon, draggable: true, title: _("Waypoint {number}", { number: index + 1 }) })
      .on("dragend", ({ target }) => change((edited) => (edited[index] = lineOf(target.getLatLng()) + altitude)))
      .addTo(route);
  });
}

map.doubleClickZoom.disable();
// The second click of a double click adds nothing.
map.on("click", ({ latlng, originalEvent }) => originalEvent.detail < 2 && change((edited) => edited.push(lineOf(latlng))));
form.addEventListener("input", ({ target }) => read(target === typed));
$("#undo").addEventListener("click", () => change((edited) => edited.pop()));
$("#reach").addEventListener("htmx:responseError", ({ detail }) => ($("#reach").textContent = detail.xhr.responseText));
$("#add-message").addEventListener("click", () => {
  const row = $("#timed-messages").appendChild($("#timed-messages").lastElementChild.cloneNode(true));
  Object.assign(row.lastElementChild, { value: "" }).focus();
});
