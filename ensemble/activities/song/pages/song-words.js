// What the group sings from: the count-in, this line and the next, and the chords for the therapist.
import { h, redrawn, setText } from "../ui.js";

const LONGEST_COUNT = 4;

function word({ syllables, chords }) {
  const text = syllables.map((syllable) => h(syllable.sung ? "span.sung" : "span", syllable.text));
  return [h("span.word", h("small.chord", chords.join(" ")), h("span.text", text)), " "];
}

function line(name) {
  const element = h(`p.${name}`, { dir: "auto" });
  element.show = redrawn(element, (shown) => shown?.words.map(word));
  return element;
}

export function harmony() {
  const [key, now, next] = [h("span.key"), h("b"), h("span.then")];
  const element = h("p.harmony", key, now, next);
  element.show = ({ key: name, chords }) => {
    setText(key, `In ${name}`);
    setText(now, chords[0] ?? "");
    setText(next, chords[1] ? `then ${chords[1]}` : "");
  };
  return element;
}

export function countIn() {
  const count = h("b.count-in");
  count.show = (song) => {
    // A led song's introduction stands still until it has a player.
    const stands = song?.waiting || (song?.how === "lead" && !song.turn);
    count.hidden = !song?.count_in || song.count_in > LONGEST_COUNT || Boolean(stands);
    setText(count, count.hidden ? "" : song.count_in);
  };
  return count;
}

export function songWords() {
  const [now, next] = [line("this-line"), line("next-line")];
  const words = h("div.words", now, next);
  words.show = (song) => {
    // The next verse's first line is shown only if that verse is to come.
    const lines = song.lines.filter(({ verse }) => verse === (song.verse ?? 1) || song.last_verse === false);
    words.hidden = song.done || !lines.length;
    now.show(lines[0]);
    next.show(lines[1]);
  };
  return words;
}
