// Curves, the beat, and the signs and animations of gestures.
import { room } from "./api.js";
import { h, titled } from "./ui.js";

const INKS = ["#0b6b62", "#a04f00", "#2456a6"], DASHES = [[], [10, 6], [2, 6]];

export const chart = (label, width = 480, height = 120) => h("canvas", { width, height, role: "img", "aria-label": label });

// Draws lines of evenly spaced values, each in its own colour and dash. A null is a gap.
export function draw(canvas, lines, { count = lines[0]?.length, least = 0, ticks = false, digits = 0 } = {}) {
  const pen = canvas.getContext("2d"), { width, height } = canvas;
  const values = lines.flat().filter((value) => value !== null);
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const span = Math.max(high - low, least, 1e-6) * 1.15, left = ticks ? 56 : 0;
  const y = (value) => height * (0.5 - (value - (low + high) / 2) / span);
  pen.clearRect(0, 0, width, height);
  Object.assign(pen, { lineWidth: 3, lineJoin: "round", lineCap: "round", font: "20px system-ui", fillStyle: "#4d5a58" });
  if (ticks && values.length) for (const value of [low, high]) pen.fillText(value.toFixed(digits).replace(/^-0$/, "0"), 8, y(value) + 7);
  lines.forEach((line, n) => {
    pen.beginPath();
    pen.strokeStyle = INKS[n];
    pen.setLineDash(DASHES[n]);
    line.forEach((value, i) => {
      if (value !== null) pen[line[i - 1] == null ? "moveTo" : "lineTo"](left + (i * (width - left)) / (count - 1), y(value));
    });
    pen.stroke();
  });
}

// Each axis about its own mean, so that gravity does not hide a small movement.
export function drawMotion(canvas, points = [], count = points.length) {
  const axes = [0, 1, 2].map((axis) => points.map((point) => point[axis]));
  const means = axes.map((line) => line.reduce((a, b) => a + b, 0) / line.length);
  draw(canvas, axes.map((line, n) => line.map((value) => value - means[n])), { count, least: 8 });
}

export function beatDots() {
  const dots = h("div.beats", { "aria-hidden": "true" });
  dots.frame = () => {
    const { bar } = room.state;
    if (dots.children.length !== bar) dots.replaceChildren(...Array.from({ length: bar }, () => h("i")));
    const beat = Math.floor(room.beat() - (room.config.setup.speaker_delay_ms * room.state.tempo) / 60000) % bar;
    [...dots.children].forEach((dot, n) => dot.classList.toggle("on", n === beat && !room.state.silenced));
  };
  return dots;
}

const ARROW = "M16 27V6M8 14l8-8 8 8", CIRCLE = "M26 16a10 10 0 1 1-4-8M23 2v7h-7";
const circling = (way) => Array.from({ length: 17 }, (_, n) => {
  const angle = (way * n * Math.PI) / 8;
  return { translate: `${26 * Math.sin(angle)}px ${-26 * Math.cos(angle)}px` };
});
const andBack = (far) => [{ easing: "ease-in-out" }, { ...far, easing: "ease-in-out" }, {}];

// Each of the nine gestures: its sign, how the forearm moves, from where that is seen, and the words for it.
export const GESTURES = {
  flick_up: [ARROW, 0, andBack({ rotate: "-38deg" }), "side", "Tip the forearm up from the elbow, and back."],
  flick_down: [ARROW, 180, andBack({ rotate: "34deg" }), "side", "Tip the forearm down from the elbow, and back."],
  flick_left: [ARROW, 270, andBack({ rotate: "-38deg" }), "above", "Swing the forearm to the left, and back."],
  flick_right: [ARROW, 90, andBack({ rotate: "38deg" }), "above", "Swing the forearm to the right, and back."],
  forward: ["M8 15l8-8 8 8M8 25l8-8 8 8", 0, andBack({ translate: "30px 0" }), "side", "Push the hand away from you, and back."],
  backward: ["M8 15l8-8 8 8M8 25l8-8 8 8", 180, andBack({ translate: "-28px 0" }), "side", "Pull the hand toward you, and back."],
  clockwise: [CIRCLE, 0, circling(1), "behind", "Draw a circle in front of you, from the top toward the right."],
  counter_clockwise: ["M6 16a10 10 0 1 0 4-8M9 2v7h7", 0, circling(-1), "behind", "Draw a circle in front of you, from the top toward the left."],
  swipe_down: ["M16 4v17M9 14l7 7 7-7M7 28h18", 0, andBack({ translate: "0 38px" }), "side", "Lower the whole arm, keeping it level, and raise it again."],
};
export const known = (gesture) => Object.hasOwn(GESTURES, gesture);

// The signs of the notes that need no teaching.
const UNTAUGHT = new Map(Object.entries({
  stroke: ["M13 24V6l12 4M13 24a3.5 3.5 0 1 1-.1-1", 0], reach: ["M5 26C8 14 15 8 27 7M21 3l6 4-5 6", 0],
  up: [ARROW, 0], down: [ARROW, 180], left: [ARROW, 270], right: [ARROW, 90],
}));

export function sign(gesture) {
  const [d, turn] = known(gesture) ? GESTURES[gesture] : UNTAUGHT.get(gesture) ?? [];
  // A taught gesture has no sign but its name, which shows wherever that is not written beside it.
  if (!d && !/^\d\d?$/.test(gesture)) return h("span.sign.named", { "aria-hidden": "true" }, titled(gesture));
  const mark = d ? h("path", { d, transform: `rotate(${turn} 16 16)` }) : h("text", { x: 16, y: 23 }, gesture);
  return h("svg.sign", { viewBox: "0 0 32 32", "aria-hidden": "true" }, mark);
}

// A forearm that makes the gesture over and over.
export function demonstration(gesture) {
  const [, , frames, from, words] = GESTURES[gesture];
  const hand = (cx) => h("circle", { cx, r: 15, fill: "#b9825a" });
  const arm = from === "behind" ? h("g", hand(0)) : h("g",
    h("rect", { x: -10, y: -10, width: 82, height: 20, rx: 10, fill: "#b9825a" }), hand(80),
    h("rect", { x: 48, y: -14, width: 15, height: 28, rx: 4, fill: "#12302e" }));
  const place = { side: "translate(48 60)", above: "translate(88 106) rotate(-90)", behind: "translate(88 60)" }[from];
  if (!matchMedia("(prefers-reduced-motion)").matches) {
    const moving = frames.map((frame, n) => ({ ...frame, offset: (0.55 * n) / (frames.length - 1) }));
    arm.animate([...moving, frames.at(-1)], { duration: 2000, iterations: Infinity });
  }
  return h("svg.shown", { viewBox: "0 0 176 136", role: "img", "aria-label": words },
    h("g", { transform: place }, arm), h("text", { x: 8, y: 129, "font-size": 12, fill: "#4d5a58" }, `from ${from === "side" ? "the side" : from}`));
}
