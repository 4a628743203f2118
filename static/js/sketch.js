// Making a scenario: clicks on the map and the text of the waypoints stay in step.
import { $ } from "./common.js";
import { map, view } from "./map/base.js";
import { flown, near, unwrapped } from "./map/sphere.js";

const form = $("#sketch");
const typed = form.elements.waypoints;
const route = L.layerGroup().addTo(map);

const lines = () => typed.value.split("\n").filter((line) => line.trim());
const pointOf = (line) => line.split(/[\s,]+/).filter(Boolean).slice(0, 2).map(Number);
const lineOf = ({ lat, lng }) => `${lat.toFixed(3)}, ${near(lng, 0).toFixed(3)}`;
const isUsable = (point) => point.length === 2 && point.every(Number.isFinite);
view.points = () => unwrapped(lines().map(pointOf).filter(isUsable), map.getCenter().lng);

function change(edit) {
  const edited = lines();
  edit(edited);
  typed.value = edited.join("\n");
  draw();
}

function draw() {
  route.clearLayers();
  if (!lines().length || !lines().map(pointOf).every(isUsable)) return;
  const points = view.points();
  L.polyline(unwrapped(flown(points), points.at(-1)[1]), { color: "#17569b", interactive: false }).addTo(route);
  points.forEach((point, index) => {
    const icon = L.divIcon({ html: String(index + 1), className: "waypoint", iconSize: [24, 24] });
    L.marker(point, { icon, draggable: true, title: `Waypoint ${index + 1}` })
      .on("dragend", ({ target }) => change((edited) => (edited[index] = lineOf(target.getLatLng()))))
      .addTo(route);
  });
  window.htmx?.trigger("#reach", "route");
}

map.doubleClickZoom.disable();
map.on("click", ({ latlng }) => change((edited) => edited.push(lineOf(latlng))));
form.addEventListener("input", draw);
$("#undo").addEventListener("click", () => change((edited) => edited.pop()));
$("#reach").addEventListener("htmx:responseError", ({ detail }) => ($("#reach").textContent = detail.xhr.responseText));
