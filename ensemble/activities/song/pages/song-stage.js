// A song on the Stage: its words, how far it has come, and whose turn it is.
import { h, redrawn } from "../ui.js";

const PARTS = { chords: "Chords", bass: "Bass", percussion: "Drums" };

export function songPanel() {
  const [words, progress] = [h("p.words"), h("progress", { "aria-label": "The song so far" })];
  const showWords = redrawn(words, (syllables) => syllables.map(({ text, sung }) =>
    h(sung ? "span.sung" : "span", text.endsWith("-") ? text.slice(0, -1) : `${text} `)));
  const panel = h("div.stack", words, progress);
  panel.show = (song) => {
    panel.hidden = !song;
    if (!song) return;
    progress.value = song.done && !song.stopped ? 1 : song.share;
    showWords(song.words);
  };
  return panel;
}

export function partOf(song, device) {
  if (song.done || song.how !== "lead") return "";
  return song.turn === device ? "♪ The tune" : PARTS[song.roles[device]] ?? "";
}

export function songCheer(players, song) {
  if (song.done) return "★ Well played, and thank you! ★";
  if (song.how !== "lead") return "Play along. Every movement fits";
  const leader = players.find(({ device }) => device === song.turn);
  if (!leader) return "";
  if (song.hint) return `In your own time, ${leader.name}`;
  return players.length > 1 ? `${leader.name} has the tune` : "Each movement plays on";
}

// A figure that lifts its arm with each of the player's notes, and shows how while it is awaited.
export function figure() {
  const body = h("span.figure", h("i.head"), h("i.trunk"), h("i.arm"));
  body.show = (song, device) => {
    body.hidden = !song;
    body.classList.toggle("awaited", Boolean(song?.waiting) && song.turn === device);
    body.classList.toggle("clapping", Boolean(song?.done) && !song.stopped);
  };
  return body;
}
