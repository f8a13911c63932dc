// The Improvise page: a mood, a line for each player over the band, and a looper.
import { get, patch, post, room } from "../api.js";
import { choice } from "../choosing.js";
import { beatDots, chart, drawMotion, sign } from "../drawing.js";
import { attempt, button, card, counted, field, h, redrawn, select, setText, setValue, titled, toggle } from "../ui.js";
import { WAYS, reachMeter } from "../ways.js";

const PLACES = { start: "The band is coming in", cadence: "Coming home", close: "Home", rest: "The band rests until somebody moves" };
const LEVELS = ["plays softly", "plays steadily", "plays fully"];

function inWords({ section, bar, level, ending, backing }) {
  if (ending) return "Coming to an end";
  return PLACES[section] ?? `Bar ${bar} of 4${backing ? `, and the band ${LEVELS[level]}` : ""}`;
}

export default function () {
  const act = (action) => () => post(`solo/${action}`);
  const [firstMood, mood] = [choice("Mood"), choice("Mood", (chosen) => post("solo/mood", { mood: chosen }))];
  const start = button("Start improvising", () => post("solo/start", { mood: firstMood.value }), ".main.big");
  const [ending, backing, stop] = [button("Bring it to an end", act("ending"), ".main"), toggle("Backing", act("backing")), button("Stop", act("stop"))];
  const [dots, chord, place] = [beatDots(), h("p.large"), h("p")];
  const [last, trace] = [h("div.row.middle.huge"), chart("Live motion", 900, 150)];
  const [layers, left, nobody] = [h("ul"), h("progress", { "aria-label": "Recording a layer" }), h("p.warning")];
  const way = select(Object.entries(WAYS).map(([name, [title]]) => [name, title]), (plays) => patch(`seats/${seat}`, { plays }));
  const [who, meter] = [choice("Who is playing", (device) => post("solo/player", { device })), reachMeter()];
  const wayField = field("Way of playing", way);
  let seat = 0;
  const playing = h("div.halves",
    card("Play", mood, who, h("div.row.middle", dots, chord), place, last, meter, trace, h("div.row", wayField, ending, backing, stop)),
    card("Play over yourself", h("p.quiet", "A layer keeps what is played in the next four bars, and repeats it."),
      h("div.row", button("Record a layer", act("record"), ".main.big"), button("Undo the last", act("undo"), ".big")), left, layers));
  const intro = h("section.card.centre",
    h("p.large", "Each player has a line of their own, and every note fits. The band follows them, and rests when they do."), firstMood, start);
  const showLayers = redrawn(layers, (counts) => counts.map((count, n) => h("li", `Layer ${n + 1}: ${counted(count, "note")}`)));
  const showLast = redrawn(last, (gesture) => gesture && [sign(gesture), gesture !== "stroke" && titled(gesture)]);
  attempt(async () => {
    const { moods, usual } = await get("solo/moods");
    for (const each of [firstMood, mood]) each.list(moods.map((name) => [name, titled(name)]));
    firstMood.mark(firstMood.value ?? usual);
  })();
  return {
    content: [h("h1", "Improvise"), nobody, intro, playing],
    update({ views: { solo, traces, play }, players, key, scale }) {
      const soloist = solo?.soloist ?? "";
      const player = soloist || players.length !== 1 ? players.find(({ device }) => device === soloist) : players[0];
      const away = soloist && !player;
      who.list([["", "Everybody"], ...room.watches()]);
      who.mark(soloist);
      who.hidden = players.length < 2 && !soloist;
      wayField.hidden = trace.hidden = !player;
      const focused = [start, stop, ending].includes(document.activeElement) && intro.hidden !== Boolean(solo);
      [intro.hidden, playing.hidden] = [Boolean(solo), !solo];
      if (focused) (solo ? stop : start).focus();
      if (away) setText(nobody, "The watch of the one who is playing has dropped out. Wait for it, or choose somebody else.");
      else setText(nobody, players.length ? "" : "Nobody is here yet. Switch a watch on first.");
      if (!solo) return;
      for (const each of [firstMood, mood]) each.mark(solo.mood);
      setText(chord, `Chord ${solo.chord_name}, in ${key} ${scale.replaceAll("_", " ")}`);
      setText(place, inWords(solo));
      ending.setAttribute("aria-disabled", solo.ending);
      seat = player?.seat ?? 0;
      if (way.dataset.shown !== player?.plays) setValue(way, (way.dataset.shown = player?.plays));
      meter.show(play[player?.device]);
      backing.show(solo.backing);
      [left.hidden, left.value] = [!solo.recording, 1 - solo.recording];
      showLayers(solo.layers);
      showLast(meter.hidden && player?.last?.gesture);
      drawMotion(trace, traces?.[player?.device], 60);
    },
    frame: dots.frame,
  };
}
