// The backdrop layers, drawn on canvas tiles. Tiles repeat round the world, so nothing ends at the antimeridian.

const SIZE = 256;
const FONT = "system-ui, sans-serif";
const STYLES = {
  states: { fill: "#f6f4ee", stroke: "#b4b6b2", width: 0.8, text: "#7b7d78", labelsFrom: 5 },
  buffer: { fill: "#0b66700b", stroke: "#0b6670", width: 1.3, dash: [2, 4] },
  firs: { stroke: "#4d7fb3", width: 1.2, text: "#356394", labelsFrom: 4, namesTiles: 0 },
  srrs: { stroke: "#8a4fb0", width: 1.5, dash: [7, 5], text: "#7a3fa0", labelsFrom: 4, namesTiles: 1, prefix: "SRR " },
};
// The zoom from which each rank of airport is shown. Its code comes one step later.
export const AIRPORT_ZOOMS = [5, 7, 8];

// Onto the unit square of Web Mercator, which the poles overrun.
function project([longitude, latitude]) {
  const { x, y } = L.CRS.EPSG3857.latLngToPoint(L.latLng(latitude, longitude), 0);
  return [x / SIZE, y / SIZE];
}

export function prepare(collection) {
  return collection.features.map(({ geometry, properties }) => {
    if (geometry.type === "Point") return { ...properties, at: project(geometry.coordinates) };
    const rings = geometry.coordinates.flat().map((ring) => {
      const xy = Float64Array.from(ring.flatMap(project));
      const box = [Infinity, Infinity, -Infinity, -Infinity];
      xy.forEach((value, i) => ((box[i % 2] = Math.min(box[i % 2], value)), (box[2 + (i % 2)] = Math.max(box[2 + (i % 2)], value))));
      return { xy, box };
    });
    return { ...properties, at: properties.label && project(properties.label), rings };
  });
}

class Tile {
  constructor(context, { x, y, z }) {
    Object.assign(this, { context, x, y, zoom: z, scale: SIZE * 2 ** z, left: x * SIZE, top: y * SIZE });
  }

  // Where a point falls on this tile, in the nearest copy of the world, if it is within a label's reach.
  place([x, y]) {
    const across = x * this.scale - this.left;
    const point = [across - this.scale * Math.round((across - SIZE / 2) / this.scale), y * this.scale - this.top];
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

  areas(features, style) {
    const { context, scale, left, top } = this;
    const outline = new Path2D();
    const labels = [];
    for (const feature of features) {
      const inside = new Path2D();
      const rings = feature.rings.filter(({ box }) => this.touches(...box));
      for (const { xy } of rings) {
        let drawing = false;
        for (let i = 0; i < xy.length; i += 2) {
          const [x, y] = [xy[i] * scale - left, xy[i + 1] * scale - top];
          inside[i ? "lineTo" : "moveTo"](x, y);
          if (!i) continue;
          const [fromX, fromY, toX, toY] = [xy[i - 2], xy[i - 1], xy[i], xy[i + 1]];
          // The cut along the antimeridian is no boundary.
          const isCut = Math.abs(fromX - 0.5) > 0.499995 && Math.abs(toX - fromX) < 1e-6;
          const shows = !isCut && this.touches(Math.min(fromX, toX), Math.min(fromY, toY), Math.max(fromX, toX), Math.max(fromY, toY));
          if (shows && !drawing) outline.moveTo(fromX * scale - left, fromY * scale - top);
          if (shows) outline.lineTo(x, y);
          drawing = shows;
        }
      }
      for (const [south, north] of feature.along180 ?? []) {
        for (const x of [0, 1]) {
          const onTile = (latitude) => Math.min(SIZE + 9, Math.max(-9, project([0, latitude])[1] * scale - top));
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
    for (const [code, point] of labels) if (point) this.text((style.prefix ?? "") + code, ...point, style.text, "600 12px");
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
    for (const { at, code, rank } of features) {
      const point = this.zoom >= AIRPORT_ZOOMS[rank] && this.place(at);
      if (!point) continue;
      this.context.fillStyle = rank < 2 ? "#4a5a6c" : "#8592a1";
      this.context.fillRect(point[0] - 2, point[1] - 2, 4, 4);
      if (this.zoom > AIRPORT_ZOOMS[rank]) this.text(code, point[0] + 5, point[1], this.context.fillStyle, "10px", "left");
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
    for (const longitude of longitudes) lines.rect(project([longitude, 0])[0] * scale - left, -1, 0.01, SIZE + 2);
    for (const latitude of latitudes) lines.rect(-1, project([0, latitude])[1] * scale - top, SIZE + 2, 0.01);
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
