// A recorded flight's preview: the map, the slider and the minutes all say where the distress begins.
import { $, _, duration, on } from "./common.js";
import { fit, map, view } from "./map/base.js";
import { distanceNm, unwrapped } from "./map/sphere.js";
import { paint } from "./map/theme.js";

const form = $(".recording form");
const whole = paint(L.polyline([], { weight: 2, interactive: false }), "quiet").addTo(map);
const distress = paint(L.polyline([], { weight: 4, interactive: false }), "red").addTo(map);
const marker = paint(L.circleMarker([0, 0], { radius: 7, fillOpacity: 1, interactive: false }), "paper", "red");
let track = []; // each is [seconds, [latitude, longitude], feet]
let line = [];
view.points = () => line;

const length = () => track.at(-1)[0];
const end = () => Math.max(0, length() - form.elements.cut_minutes.value * 60);

function show() {
  const seconds = Math.max(0, end() - form.elements.minutes.value * 60);
  const first = Math.max(0, track.findIndex(([time]) => time >= seconds - 0.001));
  const last = Math.max(first, track.findLastIndex(([time]) => time <= end() + 0.001));
  distress.setLatLngs(line.slice(first, last + 1));
  marker.setLatLng(line[first]).addTo(map);
  $("#distress-begins").value = seconds;
  $(".profile rect").setAttribute("x", (1000 * seconds) / length());
  $(".profile rect").setAttribute("width", (1000 * (end() - seconds)) / length());
  const values = { span: duration(track[last][0] - track[first][0]), feet: track[first][2].toLocaleString(document.documentElement.lang) };
  $("#at-the-beginning").textContent = _("The distress begins at {feet} ft, and lasts {span}.", values);
}

function choose(minutes) {
  const field = form.elements.minutes;
  if (minutes !== undefined) field.value = Math.min(field.max, Math.max(field.min, Math.ceil(minutes * 10) / 10));
  $("#reach").replaceChildren(); // it was of another part
  show();
}
const beginAt = (seconds) => choose((end() - seconds) / 60);

on("htmx:afterSettle", ({ target }) => {
  if (target.id !== "result" || !$("#distress-begins")) return;
  track = JSON.parse($("#distress-begins").dataset.track);
  line = unwrapped(track.map(([, place]) => place), track.at(-1)[1][1]);
  whole.setLatLngs(line);
  map.invalidateSize();
  fit();
  show();
});
form.addEventListener("input", ({ target }) => {
  if (target.type === "file") $("#result").replaceChildren();
  else if (target.id === "distress-begins") beginAt(Number(target.value));
  else if (target.name.endsWith("minutes")) choose();
});
map.on("click", ({ latlng }) => {
  const miles = line.map((place) => distanceNm(place, [latlng.lat, latlng.lng]));
  beginAt(track[miles.indexOf(Math.min(...miles))][0]);
});
