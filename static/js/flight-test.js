// A flight test's map: the true track, and the reported positions as they come.
import { $ } from "./common.js";
import { fit, map, view } from "./map/base.js";
import { near, unwrapped } from "./map/sphere.js";

// [latitude, longitude, state] for each second.
const truth = JSON.parse($("#flight").dataset.truth);
const reference = truth[0][1];
const line = unwrapped(truth, reference);
const paused = line.filter((_, second) => truth[second][2] !== "distress");
L.polyline(line, { color: "#8795a6", weight: 6, interactive: false }).addTo(map);
L.polyline(paused, { color: "#fff", weight: 4, dashArray: "4 6", lineCap: "butt", interactive: false }).addTo(map);
const dots = L.layerGroup().addTo(map);

let drawn;
function draw() {
  const { reported } = $("#checks").dataset;
  if (reported === drawn) return;
  drawn = reported;
  dots.clearLayers();
  const places = JSON.parse(reported).map(([latitude, longitude, isWrong]) => {
    const place = [latitude, near(longitude, reference)];
    const style = { radius: isWrong ? 6 : 3.5, fillColor: isWrong ? "#b3201a" : "#17569b" };
    L.circleMarker(place, { ...style, color: "#fff", weight: 1, fillOpacity: 1, interactive: false }).addTo(dots);
    return place;
  });
  view.points = () => [...line, ...places];
  if (!view.isUsers) fit();
}
draw();
document.addEventListener("htmx:afterSettle", draw);
