// Recording all that the room plays.
import { post } from "./api.js";
import { button, h, setText } from "./ui.js";

// A length of time, as a clock shows it: 0:07, 12:40 or 1:02:05.
export function clockTime(seconds) {
  const whole = Math.floor(seconds), two = (number) => String(number).padStart(2, "0");
  const [hours, minutes] = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60];
  return `${hours ? `${hours}:${two(minutes)}` : minutes}:${two(whole % 60)}`;
}

// It is one button throughout, so that the keyboard keeps its place.
export function recordButton() {
  let on = false;
  const [words, timer] = [h("span", "Record"), h("span.timer", { "aria-hidden": "true", hidden: true })];
  const element = button([h("i"), words, timer], () => post("record", { on: !on }), ".record");
  element.show = ({ sound }) => {
    on = Boolean(sound.recording);
    element.classList.toggle("on", on);
    timer.hidden = !on;
    setText(words, on ? "Stop recording" : "Record");
    setText(timer, clockTime(sound.recording_s ?? 0));
  };
  return element;
}
