// The backdrop layers, drawn on canvas tiles. Tiles repeat round the world, so nothing ends at the antimeridian.

const SIZE = 256;
const SMALLEST_STEP = 1; // pixels
const FONT = "system-ui, sans-serif";
const STYLES = {
  states: { fill: "#f6f4ee", stroke: "#b4b6b2", width: 0.8, text: "#7b7d78", labelsFrom: 5 },
  buffer: { fill: "#0b66700b", stroke: "#0b6670", width: 1.3, dash: [2, 4] },
  firs: { stroke: "#4d7fb3", width: 1.2, text: "#356394", labelsFrom: 4, namesTiles: 0 },
  srrs: { stroke: "#8a4fb0", width: 1.5, dash: [7, 5], text: "#7a3fa0", labelsFrom: 4, namesTiles: 1, prefix: "SRR " },
};
// The zoom from which each rank of airport is shown. Its code comes one step later.
export const AIRPORT_ZOOMS = [5, 7, 8];

// Onto the unit square of Web Mercator, which the poles overrun. Leaflet's own way is too slow for a world of corners.
const across = (longitude) => longitude / 360 + 0.5;
function down(latitude) {
  const limit = L.Projection.SphericalMercator.MAX_LATITUDE;
  return 0.5 - Math.atanh(Math.sin((Math.max(-limit, Math.min(limit, latitude)) * Math.PI) / 180)) / (2 * Math.PI);
}
const project = ([longitude, latitude]) => [across(longitude), down(latitude)];

function ringOf(corners) {
  const xy = new Float64Array(2 * corners.length);
  let [west, north, east, south] = [Infinity, Infinity, -Infinity, -Infinity];
  for (let i = 0; i < corners.length; i++) {
    const x = (xy[2 * i] = across(corners[i][0]));
    const y = (xy[2 * i + 1] = down(corners[i][1]));
    west = Math.min(west, x);
    east = Math.max(east, x);
    north = Math.min(north, y);
    south = Math.max(south, y);
  }
  return { xy, west, north, east, south };
}

export function prepare(collection) {
  return collection.features.map(({ geometry, properties }) => {
    if (geometry.type === "Point") return { ...properties, at: project(geometry.coordinates) };
    return { ...properties, at: properties.label && project(properties.label), rings: geometry.coordinates.flat().map(ringOf) };
  });
}

// The cut along the antimeridian is no boundary.
const isOnCut = (x) => Math.abs(x - 0.5) > 0.499995;

// Which airports' codes fit at a zoom is decided for the whole world, so that neighbouring tiles agree.
const CODE_SIZE = [40, 12]; // pixels
const rooms = new Map(); // by zoom
function reserveRoom(airports, zoom) {
  if (!rooms.has(zoom)) rooms.set(zoom, { lists: new WeakSet(), cells: new Map(), named: new WeakSet() });
  const { lists, cells, named } = rooms.get(zoom);
  if (lists.has(airports)) return;
  lists.add(airports);
  for (const airport of airports.filter(({ rank }) => zoom > AIRPORT_ZOOMS[rank]).sort((a, b) => a.rank - b.rank)) {
    const [x, y] = airport.at.map((value, axis) => (value * SIZE * 2 ** zoom) / CODE_SIZE[axis]);
    const cell = (across, down) => (Math.floor(x) + across) * 1e7 + Math.floor(y) + down;
    const around = [-1, 0, 1].flatMap((across) => [-1, 0, 1].map((down) => cells.get(cell(across, down))));
    if (around.some((other) => other && Math.abs(other[0] - x) < 1 && Math.abs(other[1] - y) < 1)) continue;
    cells.set(cell(0, 0), [x, y]);
    named.add(airport);
  }
}
const hasRoom = (airport, zoom) => rooms.get(zoom).named.has(airport);

class Tile {
  constructor(context, { x, y, z }) {
    Object.assign(this, { context, x, y, zoom: z, scale: SIZE * 2 ** z, left: x * SIZE, top: y * SIZE, named: [] });
  }

  // Where a point falls on this tile, in the nearest copy of the world, if it is within a label's reach.
  place([x, y]) {
    const offset = x * this.scale - this.left;
    const point = [offset - this.scale * Math.round((offset - SIZE / 2) / this.scale), y * this.scale - this.top];
    return point.every((value) => value > -70 && value < SIZE + 70) ? point : null;
  }

  touches(west, north, east, south) {
    const { scale, left, top } = this;
    return east * scale >= left - 2 && west * scale <= left + SIZE + 2 && south * scale >= top - 2 && north * scale <= top + SIZE + 2;
  }

  text(words, x, y, colour, font, align = "center") {
    Object.assign(this.context, { font: `${font} ${FONT}`, textAlign: align, textBaseline: "middle", fillStyle: colour });
    this.context.fillText(words, x, y);
  }

  trace(xy, inside, outline) {
    const { scale, left, top } = this;
    let fromX = xy[0];
    let fromY = xy[1];
    let drawing = false;
    inside.moveTo(fromX * scale - left, fromY * scale - top);
    for (let i = 2; i < xy.length; i += 2) {
      const x = xy[i];
      const y = xy[i + 1];
      const isLast = i + 2 === xy.length;
      if (!isLast && !isOnCut(x) && (Math.abs(x - fromX) + Math.abs(y - fromY)) * scale < SMALLEST_STEP) continue;
      const isCut = isOnCut(fromX) && Math.abs(x - fromX) < 1e-6;
      const shows = !isCut && this.touches(Math.min(fromX, x), Math.min(fromY, y), Math.max(fromX, x), Math.max(fromY, y));
      inside.lineTo(x * scale - left, y * scale - top);
      if (shows && !drawing) outline.moveTo(fromX * scale - left, fromY * scale - top);
      if (shows) outline.lineTo(x * scale - left, y * scale - top);
      drawing = shows;
      fromX = x;
      fromY = y;
    }
  }

  areas(features, style) {
    const { context, scale, left, top } = this;
    const outline = new Path2D();
    const labels = [];
    for (const feature of features) {
      const inside = new Path2D();
      const rings = feature.rings.filter(({ west, north, east, south }) => this.touches(west, north, east, south));
      for (const { xy } of rings) this.trace(xy, inside, outline);
      for (const [south, north] of feature.along180 ?? []) {
        for (const x of [0, 1]) {
          const onTile = (latitude) => Math.min(SIZE + 9, Math.max(-9, down(latitude) * scale - top));
          outline.moveTo(x * scale - left, onTile(north));
          outline.lineTo(x * scale - left, onTile(south));
        }
      }
      if (style.fill && rings.length) (context.fillStyle = style.fill), context.fill(inside, "evenodd");
      labels.push([feature.code, this.labelPlace(feature, rings.length && inside, style)]);
    }
    Object.assign(context, { strokeStyle: style.stroke, lineWidth: style.width * (this.zoom < 4 ? 0.5 : 1), lineJoin: "round" });
    context.setLineDash(style.dash ?? []);
    context.stroke(outline);
    for (const [code, point] of labels.filter(([, point]) => point)) {
      this.text((style.prefix ?? "") + code, ...point, style.text, "600 12px");
      this.named.push(point);
    }
  }

  // Of the area names, for an airport's code to the right of this point.
  isClear([x, y]) {
    return this.named.every(([nameX, nameY]) => Math.abs(x + CODE_SIZE[0] / 2 - nameX) > CODE_SIZE[0] || Math.abs(y - nameY) > CODE_SIZE[1]);
  }

  // Close in, an area's middle is out of sight, so every other tile names the area that it lies in.
  labelPlace(feature, inside, style) {
    if (!(this.zoom >= style.labelsFrom)) return null;
    if (style.namesTiles === undefined || this.zoom < 6) return this.place(feature.at);
    const pixel = (SIZE / 2) * this.context.getTransform().a;
    const isNamed = inside && Math.abs(this.x + this.y) % 2 === style.namesTiles && this.context.isPointInPath(inside, pixel, pixel, "evenodd");
    return isNamed ? [SIZE / 2, SIZE / 2] : null;
  }

  airports(features) {
    reserveRoom(features, this.zoom);
    for (const airport of features) {
      const { at, code, rank } = airport;
      const point = this.zoom >= AIRPORT_ZOOMS[rank] && this.place(at);
      if (!point) continue;
      this.context.fillStyle = rank < 2 ? "#4a5a6c" : "#8592a1";
      this.context.fillRect(point[0] - 2, point[1] - 2, 4, 4);
      if (hasRoom(airport, this.zoom) && this.isClear(point)) this.text(code, point[0] + 5, point[1], this.context.fillStyle, "10px", "left");
    }
  }

  graticule() {
    const { context, scale, left, top } = this;
    const corner = (x, y) => L.CRS.EPSG3857.pointToLatLng(L.point(x, y), this.zoom);
    const [northWest, southEast] = [corner(left - 90, top - 20), corner(left + SIZE, top + SIZE + 20)];
    const stepFor = (degrees) => [0.01, 0.02, 0.05, 0.1, 0.25, 0.5, 1, 2, 5, 10, 15, 30].find((step) => step >= degrees) ?? 30;
    const multiples = (from, to, step) => Array.from({ length: Math.floor(to / step) - Math.ceil(from / step) + 1 }, (_, i) => (Math.ceil(from / step) + i) * step);
    const name = (degrees, sides) => `${+Math.abs(degrees).toFixed(2)}°${degrees % 180 ? sides[+(degrees < 0)] : ""}`;
    const step = stepFor((360 * 150) / scale);
    const longitudes = multiples(northWest.lng, southEast.lng, step);
    // Mercator spreads the parallels towards a pole, which leaves room for more of them.
    const latitudes = [...new Set([...multiples(southEast.lat, northWest.lat, step), 80, 85, 88, 89, 89.5].flatMap((lat) => (lat < 80 ? [lat] : [lat, -lat])))];
    const lines = new Path2D();
    for (const longitude of longitudes) lines.rect(across(longitude) * scale - left, -1, 0.01, SIZE + 2);
    for (const latitude of latitudes) lines.rect(-1, down(latitude) * scale - top, SIZE + 2, 0.01);
    Object.assign(context, { strokeStyle: "#5b6b7d26", lineWidth: 1 });
    context.setLineDash([]);
    context.stroke(lines);
    for (const longitude of this.zoom < 3 ? [] : longitudes) {
      for (const latitude of latitudes) {
        const [x, y] = project([longitude, latitude]);
        const words = `${name(latitude, "NS")} ${name(((longitude + 540) % 360) - 180, "EW")}`;
        this.text(words, x * scale - left + 3, y * scale - top + 8, "#5b6b7db0", "9px", "left");
      }
    }
  }
}

// `layers` returns what to draw now, as [name, features].
export function backdrop(pane, layers) {
  const Layer = L.GridLayer.extend({
    createTile(coordinates) {
      const canvas = document.createElement("canvas");
      const density = Math.min(2, Math.ceil(devicePixelRatio));
      canvas.width = canvas.height = SIZE * density;
      const tile = new Tile(canvas.getContext("2d"), coordinates);
      tile.context.scale(density, density);
      for (const [name, features] of layers()) {
        if (name === "graticule") tile.graticule();
        else if (STYLES[name]) tile.areas(features, STYLES[name]);
        else tile.airports(features);
      }
      return canvas;
    },
  });
  return new Layer({ pane, updateWhenZooming: false });
}
