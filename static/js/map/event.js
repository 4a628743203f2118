// One event on the map: its last known position, circles, track and doubtful positions.
import { element, request, root } from "../common.js";
import { map } from "./base.js";
import { circle, distanceNm, flown, near, unwrapped } from "./sphere.js";

const SEARCH_RADIUS_NM = 6;
const COLOURS = { transmitting: "#b3201a", silent: "#a85f00", cancelled: "#46566a" };
// What a point of a track is: [id, time, latitude, longitude, kind].
const [FIX, DOUBTFUL, CANCELLATION, NO_FIX] = [0, 1, 2, 3];
// A new point that jumps further than this may be doubtful, which only the server judges.
const SUSPECT_NM_A_SECOND = 0.25;

const place = (point) => [point[2], point[3]];

export class EventOnMap {
  constructor(id, isSelected) {
    Object.assign(this, { id, isSelected, points: [], known: new Set(), dots: new Map() });
    this.layers = L.layerGroup().addTo(map);
    this.line = L.polyline([], { weight: isSelected ? 3 : 2 }).on("click", ({ latlng }) => this.openNearest(latlng)).addTo(this.layers);
    this.ring = L.polyline([], { weight: 1.5, dashArray: "6 5", interactive: false }).addTo(this.layers);
    this.accuracy = L.polygon([], { weight: 1, color: "#17569b", fillOpacity: 0.2, interactive: false }).addTo(this.layers);
    this.symbol = element("div", "");
    const icon = L.divIcon({ html: this.symbol, className: "", iconSize: [26, 26], popupAnchor: [0, -10] });
    this.marker = L.marker([0, 0], { icon });
    this.popup = L.popup({ minWidth: 270, maxWidth: 340 });
    this.marker.bindPopup(this.popup).on("popupopen", () => this.fill(this.popup, this.facts.report)).addTo(this.layers);
  }

  get needsTrack() {
    return this.suspect || this.known.size < this.facts.count;
  }

  setFacts(facts) {
    const moved = this.facts?.report !== facts.report;
    this.facts = facts;
    const heading = element("i", "heading");
    heading.style.rotate = `${facts.heading}deg`;
    heading.hidden = facts.heading === null || facts.status === "cancelled";
    // The name goes where neither the track nor the heading arrow is.
    const classes = { selected: this.isSelected, prominent: facts.prominent, "named-above": facts.heading % 180 > 90 };
    this.symbol.className = ["last-position", facts.status, ...Object.keys(classes).filter((name) => classes[name])].join(" ");
    this.marker.setZIndexOffset(this.isSelected ? 3000 : facts.prominent ? 2000 : 1000);
    this.symbol.replaceChildren(heading, element("i", "symbol"), element("span", "name", `${facts.label}\n${facts.status}`));
    this.marker.getElement().setAttribute("aria-label", `${facts.label}, ${facts.status}: last known position`);
    if (moved && this.popup.isOpen()) this.fill(this.popup, facts.report);
  }

  setTrack(points) {
    Object.assign(this, { points, known: new Set(points.map(([id]) => id)), suspect: false });
    for (const dot of this.dots.values()) this.layers.removeLayer(dot);
    this.dots.clear();
  }

  addPoint(point) {
    if (this.known.has(point[0])) return;
    const last = this.points.findLast(([, , , , kind]) => kind <= DOUBTFUL);
    const seconds = last ? point[1] - last[1] : 0;
    this.suspect ||= Boolean(last) && (seconds < 0 || distanceNm(place(last), place(point)) > 0.1 + seconds * SUSPECT_NM_A_SECOND);
    this.known.add(point[0]);
    this.points.push(point);
    this.points.sort((a, b) => a[1] - b[1]);
  }

  // In the copy of the world that is nearest to `longitude`.
  draw(longitude) {
    const { position, status, accuracy, prominent } = this.facts;
    this.at = [position[0], near(position[1], longitude)];
    const fixes = this.points.filter(([, , , , kind]) => kind <= DOUBTFUL);
    const style = { color: COLOURS[status], opacity: prominent || this.isSelected ? 0.9 : 0.5 };
    this.line.setLatLngs(unwrapped(flown(fixes.map(place)), this.at[1])).setStyle(style);
    // A circle round a pole is a line right across the map.
    const holdsPole = (nauticalMiles) => 90 - Math.abs(this.at[0]) < nauticalMiles / 60;
    const ring = circle(this.at, SEARCH_RADIUS_NM);
    this.ring.setLatLngs(holdsPole(SEARCH_RADIUS_NM) ? ring.sort((a, b) => a[1] - b[1]) : ring).setStyle(style);
    this.accuracy.setLatLngs(accuracy && !holdsPole(accuracy / 1852) ? circle(this.at, accuracy / 1852) : []);
    // An open popup moves with its marker, and must not drag the view after it.
    this.popup.options.autoPan = false;
    this.marker.setLatLng(this.at);
    this.popup.options.autoPan = true;
    this.drawDots(style.color);
  }

  drawDots(colour) {
    const shown = new Set();
    for (const point of this.points) {
      const [id, time, latitude, longitude, kind] = point;
      const isDoubtful = kind === DOUBTFUL || kind === NO_FIX;
      // Several centres may relay one burst; it is drawn once.
      const burst = (isDoubtful || this.isSelected) && `${time} ${latitude} ${longitude}`;
      if (!burst || shown.has(burst)) continue;
      shown.add(burst);
      const at = [latitude, near(longitude, this.at[1])];
      if (!this.dots.has(id)) {
        const dot = isDoubtful
          ? L.marker(at, { icon: L.divIcon({ html: "?", className: "doubt", iconSize: [16, 16] }), title: "Doubtful position" })
          : L.circleMarker(at, { radius: 3, weight: 1, fillOpacity: 1, fillColor: kind === CANCELLATION ? COLOURS.cancelled : "#fff", bubblingMouseEvents: false });
        this.dots.set(id, dot.on("click keypress", () => this.open(point)).addTo(this.layers));
      }
      this.dots.get(id).setLatLng(at).setStyle?.({ color: colour });
    }
  }

  // What a fitted view must hold. A stray position is left out, or it would shrink all the rest to a dot.
  extent() {
    const trusted = this.points.filter(([, , , , kind]) => kind === FIX).map(place);
    const margin = [[-0.11, 0], [0.11, 0]].map(([north]) => [Math.max(-89.99, Math.min(89.99, this.at[0] + north)), this.at[1]]);
    return [...margin, ...unwrapped(trusted, this.at[1])];
  }

  openNearest({ lat, lng }) {
    const distance = (point) => distanceNm(place(point), [lat, lng]);
    this.open(this.points.reduce((best, point) => (distance(point) < distance(best) ? point : best)));
  }

  open(point) {
    const popup = L.popup({ minWidth: 270, maxWidth: 340 }).setLatLng([point[2], near(point[3], this.at[1])]);
    this.fill(popup.setContent("Loading…").openOn(map), point[0]);
  }

  // The server escapes what users typed.
  async fill(popup, reportId) {
    const content = element("div", "report");
    const isRefresh = popup.filled;
    try {
      content.innerHTML = await (await request(`${root}/events/${this.id}/reports/${reportId}`)).text();
    } catch {
      content.textContent = "This report could not be loaded.";
    }
    popup.options.autoPan = !isRefresh;
    popup.setContent(content).once("remove", () => (popup.filled = false));
    Object.assign(popup, { filled: popup.isOpen() }).options.autoPan = true;
  }

  remove() {
    this.layers.remove();
  }
}
