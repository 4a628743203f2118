// A canvas knows no CSS, so the map reads its colours from the tokens.

const known = new Map();
export function colour(token) {
  if (!known.has(token)) known.set(token, getComputedStyle(document.documentElement).getPropertyValue(`--${token}`).trim());
  return known.get(token);
}

const painted = new WeakMap();
// Colours a Leaflet line or shape, in this theme and the next.
export function paint(path, line, fill = line) {
  painted.set(path, [line, fill]);
  return path.setStyle({ color: colour(line), fillColor: colour(fill) });
}

export function repaint(map) {
  known.clear();
  map.eachLayer((layer) => painted.has(layer) && paint(layer, ...painted.get(layer)));
}
