// A song on the Stage: its words, how far it has come, and whose turn it is.
import { post } from "../api.js";
import { h, setText, switched, toggle } from "../ui.js";
import { harmony, songWords } from "./song-words.js";

const PARTS = { chords: "Chords", bass: "Bass", percussion: "Drums", second: "Second line" };

function whichVerse({ verse, last_verse: last, more_verses: more }) {
  if (last) return `Verse ${verse}, the last`;
  return more ? `Verse ${verse} of ${verse + more}` : `Verse ${verse}`;
}

// `panel.controls` are the therapist's, and are placed apart from it.
export function songPanel() {
  const [words, key, verse] = [songWords(), harmony(), h("b.verse")];
  const progress = h("progress", { "aria-label": "The song so far" });
  const onceMore = toggle("Once more", () => post("songs/once-more"));
  const ending = toggle("To the ending", () => post("songs/ending"));
  const chords = switched("Key and chords", () => localStorage.setItem("stage-chords", chords.on));
  chords.show(localStorage.getItem("stage-chords") === "true");
  const panel = h("div.song", words, h("div.so-far", verse, progress, key));
  panel.controls = h("div.row", onceMore, ending, chords);
  panel.show = (song) => {
    panel.hidden = !song;
    panel.controls.hidden = !song || song.done;
    if (!song) return;
    progress.value = song.done && !song.stopped ? 1 : song.share;
    words.show(song);
    key.show(song);
    key.hidden = !panel.classList.toggle("with-chords", chords.on && !song.done);
    onceMore.hidden = ending.hidden = verse.hidden = song.how !== "carry" || song.done;
    onceMore.show(song.more_verses);
    ending.show(song.last_verse);
    setText(verse, verse.hidden ? "" : whichVerse(song));
  };
  return panel;
}

export function partOf(song, device) {
  if (song.done || song.how === "along") return "";
  return song.turn === device ? "♪ The tune" : PARTS[song.roles[device]] ?? "";
}

// A bar that is full while a player keeps their part going, and empties as it dies away.
export function lifeBar() {
  const bar = h("div.life", { role: "meter", "aria-label": "How alive the part is", "aria-valuemax": 1 }, h("i"));
  bar.show = (alive) => {
    bar.hidden = alive === undefined;
    bar.setAttribute("aria-valuenow", alive ?? 0);
  };
  return bar;
}

export function songCheer(players, song) {
  if (song.done) return "★ Well played, and thank you! ★";
  if (song.how === "along") return "Play along. Every movement fits";
  if (song.resting) return "The song rests until you move";
  const [leader, next] = [song.turn, song.next].map((wanted) => players.find(({ device }) => device === wanted));
  if (!leader) return song.how === "carry" ? "Move, and the song is yours" : "";
  if (song.hint) return `In your own time, ${leader.name}`;
  if (players.length === 1) return song.how === "carry" ? "Keep moving, and the song goes on" : "Each movement plays on";
  return next ? `${leader.name} has the tune, then ${next.name}` : `${leader.name} has the tune`;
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
