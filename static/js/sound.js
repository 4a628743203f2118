// The sounds (3.1.7.7), made in the browser, and their control.
import { $, _, recall, remember } from "./common.js";

// Notes as [hertz, seconds].
const SOUNDS = {
  event: { volume: 0.35, wave: "triangle", notes: Array(3).fill([[988, 0.18], [740, 0.18]]).flat() },
  position: { volume: 0.12, wave: "sine", notes: [[523, 0.16]] },
  notice: { volume: 0.15, wave: "sine", notes: [[659, 0.15], [880, 0.3]] },
  lost: { volume: 0.25, wave: "triangle", notes: [[392, 0.3], [262, 0.5]] },
};

const audio = new AudioContext();
let muted = recall("muted", false);

function sound(name) {
  const { volume, wave, notes } = SOUNDS[name];
  let at = audio.currentTime;
  for (const [frequency, seconds] of notes) {
    const oscillator = audio.createOscillator();
    const gain = audio.createGain();
    oscillator.type = wave;
    oscillator.frequency.value = frequency;
    gain.gain.setValueAtTime(volume, at);
    gain.gain.exponentialRampToValueAtTime(0.01, at + seconds);
    oscillator.connect(gain).connect(audio.destination);
    oscillator.start(at);
    oscillator.stop((at += seconds));
  }
}

// False if it could not be heard.
export function play(name) {
  const audible = !muted && audio.state === "running";
  if (audible) sound(name);
  return audible;
}

const control = $("#sound");
const isOn = () => !muted && audio.state === "running";
function showControl() {
  Object.assign(control, { textContent: isOn() ? _("Sound is on") : _("Turn on the sound"), title: isOn() ? _("Mute") : "" });
  control.classList.toggle("attention", !isOn());
}

// Any click or key lets a page make sound. The control itself must still do what its words say.
for (const gesture of ["click", "keydown"]) addEventListener(gesture, ({ target }) => target === control || audio.resume(), true);
audio.addEventListener("statechange", showControl);
// Turning it on plays the alarm once, as a test.
control.addEventListener("click", () => {
  remember("muted", (muted = !control.matches(".attention")));
  if (!muted) audio.resume().then(() => sound("event"));
  showControl();
});
showControl();
