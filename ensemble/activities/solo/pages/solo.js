// The Solo page: free playing over a backing, with a looper.
import { patch, post, room } from "../api.js";
import { choice } from "../choosing.js";
import { beatDots, chart, drawMotion, sign } from "../drawing.js";
import { button, card, counted, field, h, redrawn, select, setText, setValue, titled, toggle } from "../ui.js";
import { WAYS, reachMeter } from "../ways.js";

export default function () {
  const act = (action) => () => post(`solo/${action}`);
  const [start, backing] = [button("Start improvising", act("start"), ".main.big"), toggle("Backing", act("backing"))];
  const [dots, chord, last, trace] = [beatDots(), h("p.large"), h("div.row.middle.huge"), chart("Live motion", 900, 150)];
  const [layers, left, nobody] = [h("ul"), h("progress", { "aria-label": "Recording a layer" }), h("p.warning")];
  const way = select(Object.entries(WAYS).map(([name, [title]]) => [name, title]), (plays) => patch(`seats/${seat}`, { plays }));
  const [who, meter] = [choice("Who is playing", (device) => post("solo/player", { device })), reachMeter()];
  const stop = button("Stop", act("stop"));
  const wayField = field("Way of playing", way);
  let seat = 0;
  const playing = h("div.halves",
    card("Play", who, h("div.row.middle", dots, chord), last, meter, trace, h("div.row", wayField, backing, stop)),
    card("Play over yourself", h("p.quiet", "A layer keeps what is played in the next four bars, and repeats it."),
      h("div.row", button("Record a layer", act("record"), ".main.big"), button("Undo the last", act("undo"), ".big")), left, layers));
  const intro = h("section.card.centre", h("p.large", "Every movement sounds at once, and every note fits the backing."), start);
  const showLayers = redrawn(layers, (counts) => counts.map((count, n) => h("li", `Layer ${n + 1}: ${counted(count, "note")}`)));
  const showLast = redrawn(last, (gesture) => gesture && [sign(gesture), gesture !== "stroke" && titled(gesture)]);
  return {
    content: [h("h1", "Solo"), nobody, intro, playing],
    update({ views: { solo, traces, play }, players }) {
      const soloist = solo?.soloist ?? "";
      const player = soloist || players.length !== 1 ? players.find(({ device }) => device === soloist) : players[0];
      const away = soloist && !player;
      who.list([["", "Everybody"], ...room.watches()]);
      who.mark(soloist);
      who.hidden = players.length < 2 && !soloist;
      wayField.hidden = trace.hidden = !player;
      const focused = [start, stop].includes(document.activeElement) && intro.hidden !== Boolean(solo);
      [intro.hidden, playing.hidden] = [Boolean(solo), !solo];
      if (focused) (solo ? stop : start).focus();
      if (away) setText(nobody, "The watch of the one who is playing has dropped out. Wait for it, or choose somebody else.");
      else setText(nobody, players.length ? "" : "Nobody is here yet. Switch a watch on first.");
      if (!solo) return;
      setText(chord, `Bar ${solo.bar} of 4, chord ${solo.chord}`);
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
