// The room's music: what every session may change, and beneath it, folded, what few ever do.
import { patch, post, room } from "../api.js";
import { button, card, field, h, redrawn, select, setOptions, setText, setValue, toast, toggle } from "../ui.js";
import { soundCard } from "./bank.js";

const GRIDS = { quarters: "Beats", eighths: "Half beats", triplets: "Triplets", sixteenths: "Quarter beats" };
const WAITS = [["", "As little as each player needs"], ...[0, 1, 2, 3, 4, 6, 8].map((n) => [n, n ? `${n} of those` : "Nothing"])];
const change = (name) => (value) => patch("setup", { [name]: value });

function tapper() {
  let taps = [];
  return () => {
    taps = [...(performance.now() - taps.at(-1) < 2100 ? taps.slice(-7) : []), performance.now()];
    const tempo = Math.round((60000 * (taps.length - 1)) / (taps.at(-1) - taps[0]));
    const [slowest, fastest] = room.config.choices.tempos;
    if (taps.length > 2) return change("tempo")(Math.min(Math.max(tempo, slowest), fastest));
  };
}

function setups() {
  const name = h("input", { maxlength: 60, required: true }), kept = select([]);
  const act = (action, which, done) => async () => {
    await post(`setups/${action}`, { name: which.value });
    await room.refresh();
    show();
    toast(done);
  };
  const recall = h("div.row", field("Kept set-ups", kept),
    button("Recall", act("recall", kept, "The set-up is back.")),
    button("Delete", () => confirm(`Delete the set-up ${kept.value}?`) && act("delete", kept, "Deleted.")()));
  const show = () => {
    setOptions(kept, room.config.choices.setups.map((item) => [item, item]));
    recall.hidden = !kept.length;
  };
  const save = h("div.row", field("Name of this set-up", name), button("Save set-up", act("save", name, "The set-up is saved.")));
  return Object.assign(card("Set-ups", h("p.quiet.small", "A set-up keeps the tempo, the key, the seats and who is in the group."), save, recall), { show });
}

export function music() {
  const { choices } = room.config;
  const controls = {
    mode: select([["sync", "On the beat"], ["free", "At once"]], change("mode")),
    tempo: h("input", { type: "number", min: room.config.choices.tempos[0], max: room.config.choices.tempos[1], onchange: ({ target }) => change("tempo")(Number(target.value)) }),
    grid: select(choices.grids.map((grid) => [grid, GRIDS[grid]]), change("grid")),
    lag: select(WAITS, (n) => change("lag")(n === "" ? null : Number(n))),
    key: select(choices.keys, change("key")),
    scale: select(choices.scales, change("scale")),
  };
  const [pulse, vibrate] = [toggle("Hear the beat", change("pulse")), toggle("Feel the beat", change("vibrate"))];
  const [kept, sound, wait, news] = [setups(), soundCard(), h("p.quiet.small"), h("ul.quiet")];
  const showNews = redrawn(news, (items) => items.map(({ plain }) => h("li", plain)).reverse());
  return {
    content: [
      h("section.card", h("h2.unseen", "The music"), h("div.row",
        field("Notes sound", controls.mode), field("Tempo", controls.tempo), button("Tap", tapper(), "", { "aria-label": "Tap the tempo" }),
        field("Key", controls.key), field("Scale", controls.scale), pulse, vibrate)),
      h("details", h("summary", "Fine settings"), h("div.halves",
        card("On the beat", h("div.row", field("Notes fall on", controls.grid), field("A gesture's note waits for", controls.lag)), wait),
        sound, kept, card("What has happened", news))),
    ],
    configure() {
      const { setup } = room.config;
      for (const [name, control] of Object.entries(controls)) setValue(control, setup[name] ?? "");
      controls.tempo.value = setup.tempo;
      pulse.show(setup.pulse ?? setup.mode === "sync");
      vibrate.show(setup.vibrate ?? setup.mode === "sync");
      kept.show();
      sound.show();
    },
    update(state) {
      setText(wait, `On the beat, a gesture sounds up to ${state.lag_s.toFixed(1)} seconds after the movement. Nobody waits for anybody else.`);
      showNews(state.news.slice(-5));
    },
  };
}
