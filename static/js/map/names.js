// The grid and every name of the backdrop, on one canvas. A name is written only where there is room for it.
import { across, down, touching } from "./backdrop.js";
import { near } from "./sphere.js";
import { colour } from "./theme.js";

const FONT = "system-ui, sans-serif";
const LINE = 14; // pixels, as are the next three
const CELL = 4;
const ROW_STEP = 24;
const GRID_GAP = { x: 110, y: 70 };
const GRID_MINUTES = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600];
// The zoom from which each rank of airport is shown.
export const AIRPORT_ZOOMS = [7, 8, 9];
export const CITIES_FROM_ZOOM = 5;
const AREAS_FROM_ZOOM = 4;
const MAKE_ROOM_MS = 250;
// `margin` is the room that a name wants round it. It keeps the map quiet.
const STYLES = {
  grid: { font: "10px", token: "map-name", margin: 0 },
  states: { font: "600 11px", token: "map-country", margin: 6 },
  cities: { font: "12px", token: "map-name", margin: 6 },
  firs: { font: "11px", token: "map-fir", margin: 8 },
  srrs: { font: "11px", token: "map-srr", margin: 8 },
  airports: { font: "10px", token: "map-fir", margin: 4 },
};
const countries = new Intl.DisplayNames(document.documentElement.lang, { type: "region" });

// Which parts of the view are taken.
class Room {
  constructor(size) {
    Object.assign(this, { size, columns: Math.ceil(size.x / CELL) + 1 });
    this.cells = new Uint8Array(this.columns * (Math.ceil(size.y / CELL) + 1));
  }

  rows({ left, top, right, bottom }, margin) {
    const [from, to] = [Math.max(0, left - margin), Math.min(this.size.x, right + margin)].map((x) => Math.floor(x / CELL));
    const [first, last] = [Math.max(0, top - margin), Math.min(this.size.y, bottom + margin)].map((y) => Math.floor(y / CELL));
    const rows = [];
    for (let row = first; row <= last && from <= to; row++) rows.push(this.cells.subarray(row * this.columns + from, row * this.columns + to + 1));
    return rows;
  }

  take(box) {
    for (const row of this.rows(box, 0)) row.fill(1);
  }

  takeLine(from, to) {
    const part = L.LineUtil.clipSegment(from, to, L.bounds([0, 0], this.size));
    if (!part) return;
    const [a, b] = part;
    const steps = Math.ceil(a.distanceTo(b) / CELL) || 1;
    for (let step = 0; step <= steps; step++) {
      const [x, y] = [a.x + ((b.x - a.x) * step) / steps, a.y + ((b.y - a.y) * step) / steps];
      this.cells[Math.floor(y / CELL) * this.columns + Math.floor(x / CELL)] = 1;
    }
  }

  has(box, margin) {
    const isInside = box.left >= 0 && box.top >= 0 && box.right <= this.size.x && box.bottom <= this.size.y;
    return isInside && !this.rows(box, margin).some((row) => row.includes(1));
  }
}

// As every position is written: N22°30' or W085°00'.
function inMinutes(minutes, sides, digits) {
  const whole = Math.abs(minutes);
  return `${sides[+(minutes < 0)]}${String(Math.floor(whole / 60)).padStart(digits, "0")}°${String(whole % 60).padStart(2, "0")}'`;
}

// Round numbers of minutes between two angles, which lie so many pixels apart. They leave at least the gap.
function roundMinutes(from, to, pixels, gap) {
  const step = GRID_MINUTES.find((minutes) => (minutes / 60 / (to - from)) * pixels >= gap) ?? GRID_MINUTES.at(-1);
  const first = Math.ceil((from * 60) / step);
  return Array.from({ length: Math.floor((to * 60) / step) - first + 1 }, (_, i) => (first + i) * step);
}

class Sheet {
  constructor(map, context) {
    const [size, zoom, { min }] = [map.getSize(), map.getZoom(), map.getPixelBounds()];
    Object.assign(this, { map, context, size, zoom, scale: 256 * 2 ** zoom, left: min.x, top: min.y, room: new Room(size) });
  }

  point({ lat, lng }) {
    return L.point(across(lng) * this.scale - this.left, down(lat) * this.scale - this.top);
  }

  // Where a point of the unit square falls, in the nearest copy of the world, if that is in view.
  place([x, y]) {
    const { scale, size } = this;
    const [offset, top] = [x * scale - this.left, y * scale - this.top];
    const left = offset - scale * Math.round((offset - size.x / 2) / scale);
    return left >= 0 && left <= size.x && top >= 0 && top <= size.y ? [left, top] : null;
  }

  keepClearOfTracks() {
    const container = this.map.getContainer();
    const frame = container.getBoundingClientRect();
    const things = '.leaflet-control, .map-tools, .map-note, .leaflet-marker-icon, .heading, [data-label]:not([data-label="none"]) > .name';
    for (const thing of container.parentElement.querySelectorAll(things)) {
      const { left, top, right, bottom } = thing.getBoundingClientRect();
      this.room.take({ left: left - frame.left, top: top - frame.top, right: right - frame.left, bottom: bottom - frame.top });
    }
    const view = this.map.getBounds();
    this.map.eachLayer((layer) => {
      const bounds = layer instanceof L.Polyline && layer.getBounds();
      if (!bounds || !bounds.isValid() || !bounds.intersects(view)) return;
      const line = layer instanceof L.Polygon ? layer.getLatLngs()[0] : layer.getLatLngs();
      // From afar a long track is a few pixels, and a few of its points will do.
      const pixels = this.point(bounds.getSouthWest()).distanceTo(this.point(bounds.getNorthEast()));
      const stride = Math.ceil(line.length / (pixels + 1));
      for (let i = 0; i < line.length - 1; i += stride) this.room.takeLine(this.point(line[i]), this.point(line[Math.min(i + stride, line.length - 1)]));
    });
  }

  // At the first of the places that has room. Each is [x, y, the share of the text that lies left of x].
  write(words, places, { font, token, margin }) {
    const { context, room } = this;
    Object.assign(context, { font: `${font} ${FONT}`, fillStyle: colour(token), strokeStyle: colour("map-halo"), lineWidth: 3 });
    const { width } = context.measureText(words);
    const box = places
      .map(([x, y, share = 0.5]) => ({ left: x - share * width, right: x + (1 - share) * width, top: y - LINE / 2, bottom: y + LINE / 2 }))
      .find((one) => room.has(one, margin));
    if (!box) return false;
    room.take(box);
    context.strokeText(words, box.left, box.top + LINE / 2);
    context.fillText(words, box.left, box.top + LINE / 2);
    return true;
  }

  graticule() {
    const { context, size } = this;
    const view = this.map.getBounds();
    const meridians = roundMinutes(view.getWest(), view.getEast(), size.x, GRID_GAP.x).map((minutes) => [minutes, Math.round(this.point({ lat: 0, lng: minutes / 60 }).x)]);
    const parallels = roundMinutes(view.getSouth(), view.getNorth(), size.y, GRID_GAP.y).map((minutes) => [minutes, Math.round(this.point({ lat: minutes / 60, lng: 0 }).y)]);
    context.fillStyle = colour("map-grid");
    for (const [, x] of meridians) context.fillRect(x, 0, 1, size.y);
    for (const [, y] of parallels) context.fillRect(0, y, size.x, 1);
    for (const [minutes, x] of meridians) this.write(inMinutes(Math.round(near(minutes / 60, 0) * 60), "EW", 3), [[x, 9]], STYLES.grid);
    for (const [minutes, y] of parallels) this.write(inMinutes(minutes, "NS", 2), [[3, y, 0], [size.x - 3, y, 1]], STYLES.grid);
  }

  // Close in, an area's own middle is out of sight. These are places in the part that shows, the most central first.
  placesInside({ rings }) {
    const { scale, size, left, top } = this;
    const shown = touching(rings, left / scale, top / scale, (left + size.x) / scale, (top + size.y) / scale);
    const places = [];
    for (let y = ROW_STEP; shown.length && y < size.y; y += ROW_STEP) {
      const level = (top + y) / scale;
      const crossings = [];
      for (const [{ xy }, turn] of shown) {
        for (let i = 2; i < xy.length; i += 2) {
          if (xy[i - 1] > level === xy[i + 1] > level) continue;
          crossings.push((turn + xy[i] + ((xy[i - 2] - xy[i]) * (level - xy[i + 1])) / (xy[i - 1] - xy[i + 1])) * scale - left);
        }
      }
      crossings.sort((a, b) => a - b);
      for (let i = 0; i < crossings.length; i += 2) {
        for (let x = Math.max(0, crossings[i]) + 1.5 * ROW_STEP; x < Math.min(size.x, crossings[i + 1]) - 1.5 * ROW_STEP; x += ROW_STEP) places.push([x, y]);
      }
    }
    const [x, y] = [0, 1].map((axis) => places.reduce((sum, place) => sum + place[axis], 0) / places.length);
    return places.sort((a, b) => Math.hypot(a[0] - x, a[1] - y) - Math.hypot(b[0] - x, b[1] - y));
  }

  areas(features, style, nameOf) {
    for (const feature of features) {
      if (!feature.code || this.zoom < (feature.zoom ?? AREAS_FROM_ZOOM)) continue;
      const own = this.place(feature.at);
      if (own && this.write(nameOf(feature.code), [own, [own[0], own[1] - LINE], [own[0], own[1] + LINE]], style)) continue;
      const places = this.zoom < AREAS_FROM_ZOOM ? [] : this.placesInside(feature);
      if (places.length) this.write(nameOf(feature.code), places, style);
    }
  }

  cities(features, isWanted) {
    for (const { name, at, zoom } of features) {
      const point = zoom <= this.zoom && isWanted(zoom) && this.place(at);
      if (!point || !this.write(name, beside(point), STYLES.cities)) continue;
      this.context.beginPath();
      this.context.arc(...point, 2, 0, 2 * Math.PI);
      this.context.fill();
    }
  }

  // An airport by the track matters most, so it is marked even where its code has no room.
  airports(features) {
    for (const { code, at, rank } of features) {
      const point = this.zoom >= AIRPORT_ZOOMS[rank] && this.place(at);
      if (!point) continue;
      this.write(code, beside(point), STYLES.airports);
      this.context.fillRect(point[0] - 2, point[1] - 2, 4, 4);
    }
  }
}

const beside = ([x, y]) => [[x + 5, y, 0], [x - 5, y, 1], [x, y - 11], [x, y + 11]];

// `layers` returns the features of each layer that shows, by its name.
export function names(map, pane, layers) {
  const canvas = L.DomUtil.create("canvas", "map-names leaflet-zoom-hide", map.getPane(pane));
  let [frame, timer] = [null, null];
  function redraw() {
    frame = null;
    const [size, density] = [map.getSize(), Math.min(2, devicePixelRatio)];
    if (!size.x || !size.y) return;
    Object.assign(canvas, { width: size.x * density, height: size.y * density });
    Object.assign(canvas.style, { width: `${size.x}px`, height: `${size.y}px` });
    L.DomUtil.setPosition(canvas, map.containerPointToLayerPoint([0, 0]));
    const sheet = new Sheet(map, Object.assign(canvas.getContext("2d"), { textBaseline: "middle", lineJoin: "round" }));
    sheet.context.scale(density, density);
    sheet.keepClearOfTracks();
    const { graticule, states = [], cities = [], firs = [], srrs = [], airports = [], airfields = [] } = layers();
    // The most important first.
    if (graticule) sheet.graticule();
    const great = Math.max(CITIES_FROM_ZOOM, sheet.zoom - 1);
    sheet.cities(cities, (zoom) => zoom <= great);
    sheet.areas(states, STYLES.states, (code) => countries.of(code).toUpperCase());
    sheet.cities(cities, (zoom) => zoom > great);
    sheet.areas(firs, STYLES.firs, (code) => `${code} FIR`);
    sheet.areas(srrs, STYLES.srrs, (code) => `${code} SRR`);
    for (const list of [airports, airfields]) sheet.airports(list);
  }
  const redrawSoon = () => (frame ??= requestAnimationFrame(redraw));
  // Markers and tracks come in bursts, and are shown first.
  const makeRoom = () => (timer ??= setTimeout(() => ((timer = null), redrawSoon()), MAKE_ROOM_MS));
  map.on("moveend resize", redrawSoon).on("layeradd layerremove", makeRoom);
  return { redraw, redrawSoon, makeRoom };
}
