// One event on the map: its last known position, circles, track, doubtful positions and a track that disagrees.
import { _, element, request, root } from "../common.js";
import { map } from "./base.js";
import { circle, distanceNm, flown, near, unwrapped } from "./sphere.js";
import { paint } from "./theme.js";

const SEARCH_RADIUS_NM = 6;
const RIVAL_IN_VIEW_NM = 1000;
const STILL_NM = 0.04;
const COLOURS = { transmitting: "red", silent: "amber", cancelled: "quiet" };
// What a point of a track is: [id, time, latitude, longitude, kind].
const [FIX, DOUBTFUL, CANCELLATION, NO_FIX] = [0, 1, 2, 3];

const place = (point) => [point[2], point[3]];

export class EventOnMap {
  constructor(id, isSelected) {
    Object.assign(this, { id, isSelected, points: [], known: new Set(), dots: new Map() });
    this.layers = L.layerGroup().addTo(map);
    this.line = L.polyline([], { weight: isSelected ? 3 : 2 }).on("click", ({ latlng }) => this.openNearest(latlng)).addTo(this.layers);
    this.ring = L.polyline([], { weight: 1.5, dashArray: "6 5", interactive: false }).addTo(this.layers);
    this.accuracy = paint(L.polygon([], { weight: 1, fillOpacity: 0.2, interactive: false }), "action").addTo(this.layers);
    this.doubtfulStep = paint(L.polyline([], { weight: 1, dashArray: "2 6", interactive: false }), "amber").addTo(this.layers);
    [this.symbol, this.marker, this.popup] = this.newMarker(() => this.facts.report);
    this.marker.addTo(this.layers);
    // It is shown while the last known position is doubtful.
    [this.trustedSymbol, this.trustedMarker] = this.newMarker(() => this.facts.trusted.report);
    // It is shown while two tracks disagree, unless the last known position is the end of the other track.
    [this.rivalSymbol, this.rivalMarker] = this.newMarker(() => this.facts.rival.report);
  }

  newMarker(reportId) {
    const symbol = element("div", "");
    const icon = L.divIcon({ html: symbol, className: "", iconSize: [26, 26], popupAnchor: [0, -10] });
    const popup = L.popup({ minWidth: 270, maxWidth: 340 });
    return [symbol, L.marker([0, 0], { icon }).bindPopup(popup).on("popupopen", () => this.fill(popup, reportId())), popup];
  }

  get hasTwoMarkers() {
    return this.facts.doubtful && Boolean(this.facts.trusted);
  }

  get hasRivalMarker() {
    return Boolean(this.facts.rival) && this.facts.rival.report !== this.facts.report;
  }

  labels() {
    const shared = { heading: this.facts.heading, always: this.isSelected };
    const last = { symbol: this.symbol, at: this.at, ...shared };
    const trusted = this.hasTwoMarkers && { symbol: this.trustedSymbol, at: this.anchor, ...shared };
    const rival = this.hasRivalMarker && { symbol: this.rivalSymbol, at: this.rivalAt, ...shared };
    return [trusted, last, rival].filter(Boolean);
  }

  get needsTrack() {
    return this.doubtsVersion !== this.facts.doubtsVersion || this.known.size < this.facts.count;
  }

  setFacts(facts) {
    const moved = this.facts?.report !== facts.report;
    this.facts = facts;
    const heading = element("i", "heading");
    heading.style.rotate = `${facts.heading}deg`;
    heading.hidden = this.arrow?.hidden ?? true;
    this.arrow = heading;
    const classes = { selected: this.isSelected, prominent: facts.prominent, doubtful: facts.doubtful };
    const own = facts.doubtful ? _("doubtful position") : facts.statusInWords;
    const state = facts.rival ? `${own}\n${_("Two tracks disagree")}` : own;
    this.symbol.className = ["last-position", facts.status, ...Object.keys(classes).filter((name) => classes[name])].join(" ");
    this.symbol.replaceChildren(heading, facts.doubtful ? element("i", "mark", "?") : element("i", "symbol"), element("span", "name", `${facts.label}\n${state}`));
    this.symbol.dataset.label = this.trustedSymbol.dataset.label = this.rivalSymbol.dataset.label = "none";
    this.marker.getElement().setAttribute("aria-label", `${facts.label}, ${state.replace("\n", ", ")}: ${_("last known position")}`);
    for (const marker of [this.marker, this.trustedMarker, this.rivalMarker]) marker.setZIndexOffset(this.isSelected ? 3000 : facts.prominent ? 2000 : 1000);
    if (this.hasTwoMarkers) {
      this.trustedSymbol.className = `last-position trusted ${facts.status}`;
      this.trustedSymbol.replaceChildren(element("i", "symbol"), element("span", "name", `${facts.label}\n${_("last trusted")}`));
      this.trustedMarker.addTo(this.layers).getElement().setAttribute("aria-label", `${facts.label}: ${_("last trusted position")}`);
    } else {
      this.layers.removeLayer(this.trustedMarker);
    }
    if (this.hasRivalMarker) {
      this.rivalSymbol.className = "last-position rival doubtful";
      this.rivalSymbol.replaceChildren(element("i", "mark", "?"), element("span", "name", `${facts.label}\n${_("end of the other track")}`));
      this.rivalMarker.addTo(this.layers).getElement().setAttribute("aria-label", `${facts.label}: ${_("end of the other track")}`);
    } else {
      this.layers.removeLayer(this.rivalMarker);
    }
    if (moved && this.popup.isOpen()) this.fill(this.popup, facts.report);
  }

  setTrack(points, doubtsVersion) {
    Object.assign(this, { points, known: new Set(points.map(([id]) => id)), doubtsVersion });
    for (const dot of this.dots.values()) this.layers.removeLayer(dot);
    this.dots.clear();
  }

  // If it is doubtful, the event's doubts have a new version and the track is loaded again. Until then it is
  // not drawn as trusted.
  addPoint(point) {
    if (this.known.has(point[0]) || this.doubtsVersion !== this.facts.doubtsVersion) return;
    this.known.add(point[0]);
    this.points.push(point);
    this.points.sort((a, b) => a[1] - b[1]);
  }

  // In the copy of the world that is nearest to `longitude`.
  draw(longitude) {
    const { position, status, accuracy, prominent } = this.facts;
    // The circles and the view go by where the aircraft is believed to be.
    const believed = this.facts.trusted?.position ?? position;
    this.anchor = [believed[0], near(believed[1], longitude)];
    this.at = [position[0], near(position[1], this.anchor[1])];
    this.trustedMarker.setLatLng(this.anchor);
    const rival = this.facts.rival?.position;
    this.rivalAt = rival && [rival[0], near(rival[1], this.anchor[1])];
    if (rival) this.rivalMarker.setLatLng(this.rivalAt);
    this.doubtfulStep.setLatLngs(this.hasTwoMarkers ? [this.anchor, this.at] : []);
    const fixes = this.points.filter(([, , , , kind]) => kind === FIX);
    // An aircraft that has stopped is heading nowhere, whatever its beacon goes on reporting.
    const before = fixes.findLast(([, time]) => time < fixes.at(-1)[1]);
    const isStill = before && distanceNm(place(before), place(fixes.at(-1))) < STILL_NM;
    this.arrow.hidden = this.facts.heading === null || status === "cancelled" || this.facts.doubtful || Boolean(isStill);
    const style = { opacity: prominent || this.isSelected ? 1 : 0.5 };
    for (const line of [this.line, this.ring]) paint(line, COLOURS[status]);
    this.line.setLatLngs(unwrapped(flown(fixes.map(place)), this.anchor[1])).setStyle(style);
    // A circle round a pole is a line right across the map.
    const holdsPole = (nauticalMiles) => 90 - Math.abs(this.anchor[0]) < nauticalMiles / 60;
    const ring = circle(this.anchor, SEARCH_RADIUS_NM);
    this.ring.setLatLngs(holdsPole(SEARCH_RADIUS_NM) ? ring.sort((a, b) => a[1] - b[1]) : ring).setStyle(style);
    this.accuracy.setLatLngs(accuracy && !this.facts.doubtful && !holdsPole(accuracy / 1852) ? circle(this.anchor, accuracy / 1852) : []);
    // An open popup moves with its marker, and must not drag the view after it.
    this.popup.options.autoPan = false;
    this.marker.setLatLng(this.at);
    this.popup.options.autoPan = true;
    this.drawDots(COLOURS[status]);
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
      const at = [latitude, near(longitude, this.anchor[1])];
      if (!this.dots.has(id)) {
        const dot = isDoubtful
          ? L.marker(at, { icon: L.divIcon({ html: "?", className: "doubt", iconSize: [16, 16] }), title: _("Doubtful position") })
          : L.circleMarker(at, { radius: 2.5, weight: 1, fillOpacity: 1, bubblingMouseEvents: false });
        this.dots.set(id, dot.on("click keypress", () => this.open(point)).addTo(this.layers));
      }
      this.dots.get(id).setLatLng(at);
      if (!isDoubtful) paint(this.dots.get(id), colour, kind === CANCELLATION ? COLOURS.cancelled : colour);
    }
  }

  // What a fitted view must hold. A stray position is left out, or it would shrink all the rest to a dot.
  // The end of a track that disagrees is kept in, unless it too would do that.
  extent() {
    const trusted = this.points.filter(([, , , , kind]) => kind === FIX).map(place);
    const margin = [[-0.11, 0], [0.11, 0]].map(([north]) => [Math.max(-89.99, Math.min(89.99, this.anchor[0] + north)), this.anchor[1]]);
    const rival = this.rivalAt && distanceNm(this.anchor, this.rivalAt) < RIVAL_IN_VIEW_NM ? [this.rivalAt] : [];
    return [...margin, ...rival, ...unwrapped(trusted, this.anchor[1])];
  }

  openNearest({ lat, lng }) {
    const distance = (point) => distanceNm(place(point), [lat, lng]);
    this.open(this.points.reduce((best, point) => (distance(point) < distance(best) ? point : best)));
  }

  open(point) {
    const popup = L.popup({ minWidth: 270, maxWidth: 340 }).setLatLng([point[2], near(point[3], this.anchor[1])]);
    this.fill(popup.setContent(_("Loading…")).openOn(map), point[0]);
  }

  // The server escapes what users typed.
  async fill(popup, reportId) {
    const content = element("div", "report");
    const isRefresh = popup.filled;
    try {
      content.innerHTML = await (await request(`${root}/events/${this.id}/reports/${reportId}`)).text();
    } catch {
      content.textContent = _("This report could not be loaded.");
    }
    popup.options.autoPan = !isRefresh;
    popup.setContent(content).once("remove", () => (popup.filled = false));
    Object.assign(popup, { filled: popup.isOpen() }).options.autoPan = true;
  }

  remove() {
    this.layers.remove();
  }
}
