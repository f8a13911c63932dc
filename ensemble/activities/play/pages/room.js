// The Room page: the music's settings, a card for each seat, and kept set-ups.
import { get, patch, post, room, url } from "../api.js";
import { beatDots } from "../drawing.js";
import { attempt, button, card, dialog, field, h, redrawn, select, setOptions, setText, setValue, toast, toggle } from "../ui.js";
import { soundCard } from "./bank.js";
import { joining } from "./joining.js";
import { playerCard } from "./player.js";

const change = (name) => (value) => patch("setup", { [name]: value });

function tapper() {
  let taps = [];
  return () => {
    taps = [...(performance.now() - taps.at(-1) < 2100 ? taps.slice(-7) : []), performance.now()];
    const tempo = Math.round((60000 * (taps.length - 1)) / (taps.at(-1) - taps[0]));
    if (taps.length > 2) return change("tempo")(Math.min(Math.max(tempo, 30), 240));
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
  return Object.assign(card("Set-ups", save, recall), { show });
}

export default function () {
  const { choices } = room.config;
  const controls = {
    mode: select([["sync", "On the beat"], ["free", "Free"]], change("mode")),
    tempo: h("input", { type: "number", min: 30, max: 240, onchange: ({ target }) => change("tempo")(Number(target.value)) }),
    grid: select(choices.grids, change("grid")),
    lag: select([["", "Each player's own"], ...[0, 1, 2, 3, 4, 6, 8].map((n) => [n, n === 1 ? "1 step" : `${n} steps`])], (n) => change("lag")(n === "" ? null : Number(n))),
    key: select(choices.keys, change("key")),
    scale: select(choices.scales, change("scale")),
  };
  const [pulse, vibrate] = [toggle("Pulse", change("pulse")), toggle("Vibrate", change("vibrate"))];
  const record = toggle("Record", (on) => post("record", { on }));
  const saved = h("a.button", { href: url("recording"), download: true, hidden: true }, "Download recording");
  const dismiss = button("Send simulated people away", () => post("simulate", { kind: "none" }));
  const [dots, summary, alerts, news] = [beatDots(), h("p.quiet.small"), h("div.stack"), h("ul.quiet")];
  const [players, kept] = [room.config.setup.players.map((_, seat) => playerCard(seat)), setups()];
  const welcome = card("Nobody is here yet. Join a device to begin", joining());
  const sound = soundCard();
  const awaited = h("p.quiet");
  let lastWearers = {};
  const loadOffers = attempt(async () => {
    if (!room.state.views.store) return;
    const offered = await get("people/offered");
    const names = offered.people.filter((person) => person.in_group && !person.here).map(({ name }) => name);
    lastWearers = offered.last_wearers;
    setText(awaited, names.length ? `Of this set-up's group, not yet on a watch: ${names.join(", ")}.` : "");
  });
  const showNews = redrawn(news, (items) => items.map(({ text }) => h("li", text)).reverse());
  const showAlerts = redrawn(alerts, (warnings, asking) => [
    warnings.map((text) => h("p.warning", text)),
    asking.map((host) => h("div.warning.row.spread", `The phone at ${host} asks to play over OSC.`, button("Allow", () => post("join/allow", { host })))),
  ]);
  return {
    content: [
      h("div.row.spread", h("div.row.middle", h("h1", "Room"), dots),
        h("div.row", dismiss, saved, record, button("Join a device", () => dialog("Join a device", joining()), ".main"))),
      alerts,
      welcome,
      h("section.card", h("h2.unseen", "Music"), h("div.row",
        field("Mode", controls.mode), field("Tempo", controls.tempo), button("Tap", tapper(), "", { "aria-label": "Tap the tempo" }),
        field("Grid", controls.grid), field("Lag", controls.lag), field("Key", controls.key), field("Scale", controls.scale), pulse, vibrate), summary),
      awaited,
      h("div.tiles", players.map((player) => player.content)),
      sound,
      h("div.halves", kept, card("What has happened", news)),
    ],
    configure() {
      const { setup } = room.config;
      for (const [name, control] of Object.entries(controls)) setValue(control, setup[name] ?? "");
      controls.tempo.value = setup.tempo;
      pulse.show(setup.pulse ?? setup.mode === "sync");
      vibrate.show(setup.vibrate ?? setup.mode === "sync");
      for (const player of players) player.configure();
      kept.show();
      sound.show();
      loadOffers();
    },
    update(state) {
      const { playing, output, recording, finished } = state.sound, unsaved = state.views.store?.problem;
      const timing = state.mode === "sync" ? `Gestures sound on the grid, up to ${state.lag_s.toFixed(2)} s after the movement. Nobody waits for anybody else.` : "Each note sounds at once.";
      setText(summary, `${timing} ${output ? `Sound: ${output}.` : "No sound card is open."}${recording ? ` Recording ${recording}.` : ""}`);
      welcome.hidden = state.players.length > 0;
      dismiss.hidden = !state.simulated;
      saved.hidden = !finished;
      record.show(recording);
      showNews(state.news.slice(-5));
      showAlerts([
        state.silenced && "The room is silenced.",
        !playing && "The sound has stopped, and is being started again.",
        unsaved && `The session is not being saved: ${unsaved}. Free some disk space.`,
        ...state.waiting.map(({ device, reason }) => `${device} is waiting. ${reason}`),
      ].filter(Boolean), state.asking);
      alerts.hidden = !alerts.children.length;
      for (const player of players) player.update(state, lastWearers);
    },
    frame: dots.frame,
  };
}
