// All the listed events on the map. Markers come at once; tracks follow in batches.
import { request, root } from "../common.js";
import { fit, lettering, map, view } from "./base.js";
import { EventOnMap } from "./event.js";
import { isUnderControl, placeLabels } from "./labels.js";
import { middleOf, near } from "./sphere.js";

const TRACKS_AT_ONCE = 40;

export class Events {
  // `home` are points round the user's own area, which an empty map shows.
  constructor(selected, home) {
    Object.assign(this, { selected, home, shown: new Map(), loading: false });
    view.points = () => this.extent();
    map.on("moveend", () => (this.followView(), this.placeLabels()));
    map.on("resize", () => this.placeLabels());
    map.on("popupopen", () => (view.isUsers = true));
    if (!selected) fit();
  }

  update(events, points) {
    for (const [id, facts] of Object.entries(events)) {
      if (!this.shown.has(id)) this.shown.set(id, new EventOnMap(id, id === this.selected));
      this.shown.get(id).setFacts(facts);
    }
    for (const [id, ...point] of points) this.shown.get(id)?.addPoint(point);
    // Asked for first, so that the server works while the markers are drawn.
    this.loadTracks();
    this.draw(Object.keys(events));
    this.placeLabels();
  }

  // While any event is active, only those are named.
  placeLabels() {
    const all = [...this.shown.values()].filter(({ at }) => at);
    const anyActive = all.some(({ facts }) => facts.prominent);
    const named = all.filter((event) => event.isSelected || event.facts.prominent || !anyActive);
    named.sort((a, b) => b.isSelected - a.isSelected || b.facts.order - a.facts.order);
    placeLabels(named.flatMap((event) => event.labels()));
  }

  remove(id) {
    this.shown.get(id).remove();
    this.shown.delete(id);
  }

  draw(ids) {
    for (const id of ids) this.shown.get(id)?.draw(map.getCenter().lng);
    if (ids.length) lettering.makeRoom();
    if (view.isUsers || !this.inFocus().length) return;
    const inside = map.getBounds().pad(-0.02);
    const isHidden = ({ anchor, isSelected }) => !inside.contains(anchor) || (isSelected && isUnderControl(anchor));
    if (!this.fitted || this.inFocus().some(isHidden)) fit();
    this.fitted = true;
  }

  // The selected event, or else the active ones, or else all.
  inFocus() {
    const all = [...this.shown.values()];
    return [all.filter((event) => event.isSelected), all.filter((event) => event.facts.prominent), all].find((group) => group.length) ?? [];
  }

  extent() {
    const events = this.inFocus();
    // The open event is on its way.
    if (this.selected && !events.length) return [];
    const middle = middleOf(events.length ? events.map(({ anchor }) => anchor[1]) : this.home.map(([, longitude]) => longitude));
    if (!events.length) return this.home.map(([latitude, longitude]) => [Math.max(-80, Math.min(80, latitude)), near(longitude, middle)]);
    for (const event of events) if (near(event.anchor[1], middle) !== event.anchor[1]) event.draw(middle);
    return events.flatMap((event) => event.extent());
  }

  followView() {
    const longitude = map.getCenter().lng;
    for (const event of this.shown.values()) if (event.at && Math.abs(event.anchor[1] - longitude) > 180) event.draw(longitude);
  }

  async loadTracks() {
    if (this.loading) return;
    this.loading = true;
    const asked = new Set();
    const ask = () => {
      const waiting = [...this.shown.values()].filter((event) => event.needsTrack && !asked.has(event));
      const batch = waiting.sort((a, b) => b.isSelected - a.isSelected).slice(0, waiting[0]?.isSelected ? 1 : TRACKS_AT_ONCE);
      if (!batch.length) return null;
      batch.forEach((event) => asked.add(event));
      const versions = batch.map(({ facts }) => facts.doubtsVersion);
      return request(`${root}/tracks?ids=${batch.map(({ id }) => id)}`).then(async (reply) => [batch, versions, await reply.json()]);
    };
    try {
      for (let coming = ask(); coming; coming ??= ask()) {
        const [batch, versions, tracks] = await coming;
        // The server works on the next while these are drawn.
        coming = ask();
        const wasEmpty = batch.some((event) => !event.points.length);
        batch.forEach((event, place) => event.setTrack(tracks[event.id] ?? [], versions[place]));
        // The first fit knew only last positions; fit again once the tracks in focus are there.
        const focus = this.inFocus();
        if (wasEmpty && batch.some((event) => focus.includes(event)) && focus.every((event) => event.points.length)) this.fitted = false;
        this.draw(batch.map(({ id }) => id));
      }
    } catch (error) {
      console.warn(error); // the next update tries again
    } finally {
      this.loading = false;
      map.getContainer().ariaBusy = [...this.shown.values()].some(({ needsTrack }) => needsTrack);
    }
  }
}
