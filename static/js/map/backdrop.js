// The land and the boundaries, drawn on canvas tiles. Tiles repeat round the world, so nothing ends at the antimeridian.
import { colour } from "./theme.js";

const SIZE = 256;
const SMALLEST_STEP = 1; // pixels
const SMALLEST_ISLAND = 8;
const STYLES = {
  states: { fill: "map-land", stroke: "map-coast", width: 0.9 },
  buffer: { stroke: "map-buffer", width: 1.2, dash: [2, 4] },
  firs: { stroke: "map-fir-line", width: 1 },
  srrs: { stroke: "map-srr", width: 1.2, dash: [7, 5] },
};

// Onto the unit square of Web Mercator, which the poles overrun. Leaflet's own way is too slow for a world of corners.
export const across = (longitude) => longitude / 360 + 0.5;
export function down(latitude) {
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

// The rings that reach into a box of the unit square, each with the number of turns round the world that brings it there.
export function touching(rings, west, north, east, south) {
  const found = [];
  for (let turn = Math.floor(west); turn < east; turn++) {
    for (const ring of rings) if (ring.east + turn >= west && ring.west + turn <= east && ring.south >= north && ring.north <= south) found.push([ring, turn]);
  }
  return found;
}

// Whether an outline passes through a box of pixels at a zoom. An islet that is only a speck does not count.
export function crosses(features, box, zoom) {
  const scale = SIZE * 2 ** zoom;
  const rings = features.flatMap((feature) => touching(feature.rings, box.min.x / scale, box.min.y / scale, box.max.x / scale, box.max.y / scale));
  return rings.some(([{ xy, west, north, east, south }, turn]) => {
    if (Math.max(east - west, south - north) * scale < SMALLEST_ISLAND) return false;
    const corner = (i) => L.point((xy[i] + turn) * scale, xy[i + 1] * scale);
    for (let i = 2; i < xy.length; i += 2) if (!(isOnCut(xy[i - 2]) && isOnCut(xy[i])) && L.LineUtil.clipSegment(corner(i - 2), corner(i), box)) return true;
    return false;
  });
}

class Tile {
  constructor(context, { x, y, z }) {
    Object.assign(this, { context, zoom: z, scale: SIZE * 2 ** z, left: x * SIZE, top: y * SIZE });
  }

  touches(west, north, east, south) {
    const { scale, left, top } = this;
    return east * scale >= left - 2 && west * scale <= left + SIZE + 2 && south * scale >= top - 2 && north * scale <= top + SIZE + 2;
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
      if (style.fill && rings.length) (context.fillStyle = colour(style.fill)), context.fill(inside, "evenodd");
    }
    Object.assign(context, { strokeStyle: colour(style.stroke), lineWidth: style.width * (this.zoom < 4 ? 0.5 : 1), lineJoin: "round" });
    context.setLineDash(style.dash ?? []);
    context.stroke(outline);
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
      for (const [name, features] of layers()) tile.areas(features, STYLES[name]);
      return canvas;
    },
  });
  return new Layer({ pane, updateWhenZooming: false });
}
