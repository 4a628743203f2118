// Replaying an exercise: the map and the timelines as they stood at the slider's time.
import { $, clock, duration } from "./common.js";
import { fit, map, view } from "./map/base.js";
import { flown, unwrapped } from "./map/sphere.js";

const REPLAY_STEP = 4;
const slider = $("#slider");
// Each event's reports by position time, as [received, latitude, longitude, cancels].
const events = JSON.parse(slider.dataset.replay);
const moments = [...document.querySelectorAll("[data-time]")];
const times = [...events.flat().map(([received]) => received), ...moments.map((moment) => Number(moment.dataset.time))];
const [start, end] = [Math.min(...times), Math.max(...times)];

const reference = events.at(-1)?.at(-1)[2];
const lineOf = (reports) => unwrapped(flown(reports.filter((report) => !report[3]).map((report) => report.slice(1, 3))), reference);
const tracks = events.map((reports) => {
  L.polyline(lineOf(reports), { color: "#8795a6", weight: 2, dashArray: "3 5" }).addTo(map);
  const marker = L.circleMarker([0, 0], { radius: 7, color: "#fff", fillColor: "#b3201a", fillOpacity: 1 });
  return { reports, line: L.polyline([], { color: "#b3201a" }).addTo(map), marker };
});

function show() {
  const time = Number(slider.value) === Number(slider.max) ? end : start + ((end - start) * slider.value) / slider.max;
  for (const { reports, line, marker } of tracks) {
    const soFar = lineOf(reports.filter(([received]) => received <= time));
    line.setLatLngs(soFar);
    soFar.length ? marker.setLatLng(soFar.at(-1)).addTo(map) : marker.remove();
  }
  for (const moment of moments) moment.classList.toggle("later", moment.dataset.time > time);
  $("#moment").textContent = `+${duration(time - start)}, ${clock(time)}`;
  slider.setAttribute("aria-valuetext", $("#moment").textContent);
}

let playing = null;
function togglePlay() {
  if (!playing && slider.value === slider.max) slider.value = 0;
  playing = playing ? clearInterval(playing) : setInterval(step, 80);
  $("#play").textContent = playing ? "Pause" : "Play";
}
function step() {
  slider.value = Number(slider.value) + REPLAY_STEP;
  show();
  if (slider.value === slider.max) togglePlay();
}

if (events.length) {
  view.points = () => events.flatMap(lineOf);
  fit();
  show();
  slider.addEventListener("input", show);
  $("#play").addEventListener("click", togglePlay);
}
