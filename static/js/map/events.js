// All the listed events on the map. Markers come at once; tracks follow a few at a time.
import { request, root } from "../common.js";
import { fit, map, view } from "./base.js";
import { EventOnMap } from "./event.js";
import { middleOf, near } from "./sphere.js";

const TRACKS_AT_ONCE = 5;
const LABELLED_UP_TO = 25;

export class Events {
  constructor(selected) {
    Object.assign(this, { selected, shown: new Map(), loading: false });
    view.points = () => this.extent();
    map.on("moveend", () => this.followView());
    map.on("popupopen", () => (view.isUsers = true));
  }

  update(events, points) {
    for (const [id, facts] of Object.entries(events)) {
      if (!this.shown.has(id)) this.shown.set(id, new EventOnMap(id, id === this.selected));
      this.shown.get(id).setFacts(facts);
    }
    for (const [id, ...point] of points) this.shown.get(id)?.addPoint(point);
    this.draw(Object.keys(events));
    const active = [...this.shown.values()].filter(({ facts }) => facts.prominent).length;
    map.getContainer().classList.toggle("several", active > 0 || this.shown.size > LABELLED_UP_TO);
    map.getContainer().classList.toggle("crowded", active > LABELLED_UP_TO);
    this.loadTracks();
  }

  remove(id) {
    this.shown.get(id).remove();
    this.shown.delete(id);
  }

  draw(ids) {
    for (const id of ids) this.shown.get(id)?.draw(map.getCenter().lng);
    if (view.isUsers || !this.inFocus().length) return;
    const inside = map.getBounds().pad(-0.02);
    if (!this.fitted || this.inFocus().some(({ at }) => !inside.contains(at))) fit();
    this.fitted = true;
  }

  // The selected event, or else the active ones, or else all.
  inFocus() {
    const all = [...this.shown.values()];
    return [all.filter((event) => event.isSelected), all.filter((event) => event.facts.prominent), all].find((group) => group.length) ?? [];
  }

  extent() {
    const events = this.inFocus();
    if (!events.length) return [];
    const middle = middleOf(events.map(({ facts }) => facts.position[1]));
    for (const event of events) if (near(event.at[1], middle) !== event.at[1]) event.draw(middle);
    return events.flatMap((event) => event.extent());
  }

  followView() {
    const longitude = map.getCenter().lng;
    for (const event of this.shown.values()) if (event.at && Math.abs(event.at[1] - longitude) > 180) event.draw(longitude);
  }

  async loadTracks() {
    if (this.loading) return;
    this.loading = true;
    const asked = new Set();
    try {
      for (;;) {
        const waiting = [...this.shown.values()].filter((event) => event.needsTrack && !asked.has(event));
        const batch = waiting.sort((a, b) => b.isSelected - a.isSelected).slice(0, TRACKS_AT_ONCE);
        if (!batch.length) break;
        const wasEmpty = batch.some((event) => !event.points.length);
        const tracks = await (await request(`${root}/tracks?ids=${batch.map(({ id }) => id)}`)).json();
        for (const event of batch) asked.add(event), event.setTrack(tracks[event.id] ?? []);
        // The first fit knew only last positions; fit again once the tracks in focus are there.
        const focus = this.inFocus();
        if (wasEmpty && batch.some((event) => focus.includes(event)) && focus.every((event) => event.points.length)) this.fitted = false;
        this.draw(batch.map(({ id }) => id));
      }
    } catch (error) {
      console.warn(error); // the next update tries again
    } finally {
      this.loading = false;
    }
  }
}
