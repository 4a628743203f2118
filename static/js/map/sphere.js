// Geometry for drawing. Points are [latitude, longitude]; a longitude may run past 180 to keep a line whole.

const RADIANS = Math.PI / 180;
const EARTH_NM = 3440.065;

export const near = (longitude, reference) => longitude + 360 * Math.round((reference - longitude) / 360);

const toVector = ([lat, lon]) => [Math.cos(lat * RADIANS) * Math.cos(lon * RADIANS), Math.cos(lat * RADIANS) * Math.sin(lon * RADIANS), Math.sin(lat * RADIANS)];
const toPoint = ([x, y, z]) => [Math.atan2(z, Math.hypot(x, y)) / RADIANS, Math.atan2(y, x) / RADIANS];

export function distanceNm(one, other) {
  const [a, b] = [toVector(one), toVector(other)];
  return 2 * EARTH_NM * Math.asin(Math.min(1, Math.hypot(...a.map((value, i) => value - b[i])) / 2));
}

// Each step goes the short way round, and the last point lands nearest to `reference`.
export function unwrapped(points, reference) {
  const line = [];
  for (let i = points.length - 1; i >= 0; i--) line[i] = [points[i][0], (reference = near(points[i][1], reference))];
  return line;
}

// Long steps, and any near a pole, are filled in along their great circle.
export function flown(points) {
  return points.flatMap((point, i) => {
    const steps = i ? Math.ceil(Math.abs(near(point[1], points[i - 1][1]) - points[i - 1][1]) / 2) : 0;
    if (steps < 2) return [point];
    const [from, to] = [toVector(points[i - 1]), toVector(point)];
    return Array.from({ length: steps }, (_, step) => toPoint(from.map((value, axis) => value + ((to[axis] - value) * (step + 1)) / steps)));
  });
}

export function circle([latitude, longitude], nauticalMiles) {
  const radius = Math.min(nauticalMiles / EARTH_NM, Math.PI / 2);
  const centre = toVector([latitude, longitude]);
  const [north, east] = [toVector([latitude + 90, longitude]), toVector([0, longitude + 90])];
  const ring = Array.from({ length: 73 }, (_, step) => {
    const angle = step * 5 * RADIANS;
    return toPoint(centre.map((value, i) => value * Math.cos(radius) + (north[i] * Math.cos(angle) + east[i] * Math.sin(angle)) * Math.sin(radius)));
  });
  return ring.map(([lat, lon]) => [lat, near(lon, longitude)]);
}

// The middle of the shortest arc that holds all the longitudes.
export function middleOf(longitudes) {
  const sorted = longitudes.map((longitude) => near(longitude, 0)).sort((a, b) => a - b);
  const gaps = sorted.map((longitude, i) => (sorted[i + 1] ?? sorted[0] + 360) - longitude);
  const widest = gaps.indexOf(Math.max(...gaps));
  return near(sorted[widest] + gaps[widest] / 2 + 180, 0);
}
