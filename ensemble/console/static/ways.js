// The three ways of playing, as every page names and shows them.
import { room } from "./api.js";
import { counted, h, setText, titled } from "./ui.js";

export const WAYS = {
  strokes: ["Any movement", "Any movement plays a note."],
  reach: ["Reach", "Lift, turn or sweep the arm, as along a harp."],
  gestures: ["Gestures", "Each gesture has its own sound."],
};

// What a player's last note is called.
export function noteName({ plays, last, notes }) {
  if (plays === "reach") return `Note ${last.gesture}`;
  return last.gesture === "stroke" ? counted(notes, "note") : titled(last.gesture);
}

// Where an arm is in its range, with the target if there is one.
export function reachMeter() {
  const [filled, flag, words] = [h("i"), h("b", "★"), h("span")];
  const meter = h("div.meter", h("div", { "aria-hidden": "true" }, filled, flag), words);
  meter.show = (reach) => {
    meter.hidden = reach?.share === undefined;
    if (meter.hidden) return;
    const whole = 1.08 * Math.max(reach.range_deg, reach.target_deg ?? 0, 1);
    const along = (degrees) => `${Math.min(Math.max((100 * degrees) / whole, 0), 100)}%`;
    const reached = reach.reached_at !== null && room.now() - reach.reached_at < 1.5;
    filled.style.width = along(reach.share * reach.range_deg);
    flag.style.left = along(reach.target_deg);
    flag.hidden = !reach.target_deg;
    meter.classList.toggle("reached", reached);
    const range = reach.range_deg ? `Range ${reach.range_deg}°` : "Move to begin";
    setText(words, reached ? "Target reached!" : reach.target_deg ? `${range}, target ${reach.target_deg}°` : range);
  };
  return meter;
}
