// Placing the aircraft's labels: each inside the map, and clear of the other labels and markers.
import { map } from "./base.js";

const MARKER = 26;
const MOST = 25;
// From the marker's centre to the label's near corner.
const GAP = 9;
const CORNERS = { "below-right": [1, 1], "above-right": [1, -1], "below-left": [-1, 1], "above-left": [-1, -1] };

const overlap = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;

function boxAt(point, [east, south], { width, height }) {
  const left = east > 0 ? point.x + GAP : point.x - GAP - width;
  const top = south > 0 ? point.y + GAP : point.y - GAP - height;
  return { left, top, right: left + width, bottom: top + height };
}

function controlBoxes() {
  const frame = map.getContainer().getBoundingClientRect();
  return [...document.querySelectorAll(".map .leaflet-control, .map-tools")].map((control) => {
    const { left, top, right, bottom } = control.getBoundingClientRect();
    return { left: left - frame.left, top: top - frame.top, right: right - frame.left, bottom: bottom - frame.top };
  });
}

const around = ({ x, y }, reach) => ({ left: x - reach, top: y - reach, right: x + reach, bottom: y + reach });
export const isUnderControl = (at) => controlBoxes().some((box) => overlap(box, around(map.latLngToContainerPoint(at), MARKER / 2)));

// `markers` are { symbol, at, heading, always }, the most important first. One with no room shows on hover.
export function placeLabels(markers) {
  const size = map.getSize();
  const inView = markers
    .map((marker) => ({ ...marker, point: map.latLngToContainerPoint(marker.at) }))
    .filter(({ point }) => point.x >= 0 && point.y >= 0 && point.x <= size.x && point.y <= size.y);
  const labelled = inView.slice(0, MOST).map((marker) => {
    const { offsetWidth: width, offsetHeight: height } = marker.symbol.querySelector(".name");
    return { ...marker, label: { width, height } };
  });
  const taken = controlBoxes();
  const symbols = labelled.map(({ point }) => around(point, MARKER / 2 - 4));
  const chosen = new Map();
  for (const { symbol, point, heading, always, label } of labelled) {
    // First where neither the track nor the heading arrow is.
    const names = heading % 180 > 90 ? ["above-right", "below-left", "below-right", "above-left"] : ["below-right", "above-left", "above-right", "below-left"];
    const inside = names
      .map((name) => [name, boxAt(point, CORNERS[name], label)])
      .filter(([, box]) => box.left >= 0 && box.top >= 0 && box.right <= size.x && box.bottom <= size.y);
    const clearOf = (boxes) => inside.find(([, box]) => !boxes.some((other) => overlap(box, other)));
    const [name, box] = clearOf([...taken, ...symbols]) ?? (always ? (clearOf(taken) ?? inside[0]) : null) ?? [];
    if (name) chosen.set(symbol, name), taken.push(box);
  }
  for (const { symbol } of markers) symbol.dataset.label = chosen.get(symbol) ?? "none";
}
