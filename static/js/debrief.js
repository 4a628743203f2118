// Replaying an exercise: the map, the lanes and the timeline as they stood at the slider's time.
import { $, _, duration } from "./common.js";
import { fit, map, view } from "./map/base.js";
import { flown, unwrapped } from "./map/sphere.js";
import { paint } from "./map/theme.js";

const REPLAY_STEP = 4;
const slider = $("#slider");
// Each event's positions in the order flown, as [seconds at receipt, latitude, longitude, is doubtful].
const events = JSON.parse(slider.dataset.replay);
const trueRoute = JSON.parse(slider.dataset.flown);
const length = Number(slider.dataset.length);
const moments = [...document.querySelectorAll("[data-seconds]")];

const reference = trueRoute.at(-1)?.[1];
const placesOf = (reports) => reports.map((report) => report.slice(1, 3));
const lineOf = (places) => unwrapped(flown(places), reference);
paint(L.polyline(lineOf(trueRoute), { weight: 2, dashArray: "3 5" }), "quiet").addTo(map);
const doubtful = events.flat().filter((report) => report[3]).map(([received, ...place]) => {
  const [at] = lineOf([place.slice(0, 2)]);
  return { received, at, dot: paint(L.circleMarker(at, { radius: 3, weight: 1 }), "quiet").bindTooltip(_("Doubtful position")) };
});
const tracks = events.map((reports) => {
  const marker = paint(L.circleMarker([0, 0], { radius: 7, fillOpacity: 1 }), "paper", "red");
  return { reports: reports.filter((report) => !report[3]), line: paint(L.polyline([]), "red").addTo(map), marker };
});

function show() {
  const time = (length * slider.value) / slider.max;
  for (const { reports, line, marker } of tracks) {
    const soFar = lineOf(placesOf(reports.filter(([received]) => received <= time)));
    line.setLatLngs(soFar);
    soFar.length ? marker.setLatLng(soFar.at(-1)).addTo(map) : marker.remove();
  }
  for (const { received, dot } of doubtful) received <= time ? dot.addTo(map) : dot.remove();
  for (const moment of moments) moment.classList.toggle("later", moment.dataset.seconds > time);
  for (const end of ["x1", "x2"]) $("#playhead").setAttribute(end, `${(100 * time) / length}%`);
  $("#moment").textContent = `+${duration(time)}`;
  slider.setAttribute("aria-valuetext", $("#moment").textContent);
}

let playing = null;
function togglePlay() {
  if (!playing && slider.value === slider.max) slider.value = 0;
  playing = playing ? clearInterval(playing) : setInterval(step, 80);
  $("#play").textContent = playing ? _("Pause") : _("Play");
}
function step() {
  slider.value = Number(slider.value) + REPLAY_STEP;
  show();
  if (slider.value === slider.max) togglePlay();
}

function goTo(moment) {
  slider.value = Math.ceil((moment.dataset.seconds / length) * slider.max);
  show();
  $("#timeline .chosen")?.classList.remove("chosen");
  const row = moment.dataset.row ? $(`#${moment.dataset.row}`) : moment;
  row.classList.add("chosen");
  $("#chosen").textContent = [...row.cells].map((cell) => cell.innerText).join(" · ");
}

if (trueRoute.length) {
  for (const moment of moments) moment.addEventListener("click", () => goTo(moment));
  view.points = () => [...lineOf(trueRoute), ...doubtful.map(({ at }) => at)];
  fit();
  show();
  slider.addEventListener("input", show);
  $("#play").addEventListener("click", togglePlay);
}
