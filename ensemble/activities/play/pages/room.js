// The page "Who is here": a card for each player, and the room's music.
import { get, post, room } from "../api.js";
import { beatDots } from "../drawing.js";
import { recordButton } from "../recording.js";
import { attempt, button, card, dialog, h, once, redrawn, setText } from "../ui.js";
import { groupStrip } from "./group.js";
import { joining } from "./joining.js";
import { music } from "./music.js";
import { playerCard } from "./player.js";

// An empty room leads to its first sound, and then to its first player.
function firstSteps() {
  const test = button("Play a test sound", once(() => post("sound/test")), ".main");
  return h("div.stack.first-steps",
    card("Check the sound", h("div.row.middle", test, h("p", "Nothing to hear? Turn the computer's volume up, or ", h("a", { href: "#computer" }, "choose another speaker"), "."))),
    card("Nobody is here yet. Bring in a watch or a phone", joining()));
}

function warnings({ silenced, sound, views, waiting }) {
  return [
    silenced && "The room is silenced.",
    !sound.playing && "The sound has stopped, and is being started again.",
    views.store?.problem && `The session is not being saved. ${views.store.problem}`,
    ...new Set(waiting.map(({ notice }) => `Another watch is waiting. ${notice.plain}`)),
  ].filter(Boolean);
}

export default function () {
  const [dots, record, alerts, awaited] = [beatDots(), recordButton(), h("div.stack"), h("p.quiet")];
  const [welcome, group, settings] = [firstSteps(), groupStrip(), music()];
  const players = room.config.setup.players.map((_, seat) => playerCard(seat));
  const cards = h("div.players", players.map((player) => player.content));
  const dismiss = button("Send simulated people away", () => post("simulate", { kind: "none" }));
  const actions = h("div.row", dismiss, record, button("Add a watch or phone", () => dialog("Add a watch or phone", joining())),
    h("a.button.main", { href: "#songs" }, "Choose a song"));
  const noSpeaker = h("p.warning.small");
  let lastWearers = {};
  const loadOffers = attempt(async () => {
    if (!room.state.views.store) return;
    const [offered] = await Promise.all([get("people/offered"), group.load()]);
    const names = offered.people.filter((person) => person.in_group && !person.here && !person.absent).map(({ label }) => label);
    lastWearers = offered.last_wearers;
    setText(awaited, names.length && group.content.hidden ? `In this group, but not yet on a watch: ${names.join(", ")}.` : "");
  });
  const showAlerts = redrawn(alerts, (texts, asking) => [
    texts.map((text) => h("p.warning", text)),
    asking.map((host) => h("div.warning.row.spread", `An app on the phone at ${host} asks to play.`, button("Allow", () => post("join/allow", { host })))),
  ]);
  return {
    content: [
      h("div.row.spread", h("div.row.middle", h("h1", "Who is here"), dots), actions),
      alerts, group.content, awaited, welcome, cards, noSpeaker, settings.content,
    ],
    configure() {
      for (const part of [...players, settings]) part.configure();
      loadOffers();
    },
    update(state) {
      const empty = !state.players.length;
      [welcome.hidden, actions.hidden] = [!empty, empty && !state.simulated && !state.sound.recording];
      dismiss.hidden = !state.simulated;
      record.show(state);
      setText(noSpeaker, state.sound.output || !state.sound.playing ? "" : "No speaker was found, so nothing can be heard. Plug one in, or choose one under More, This computer.");
      showAlerts(warnings(state), state.asking);
      alerts.hidden = !alerts.children.length;
      settings.update(state);
      for (const player of players) player.update(state, lastWearers);
    },
    frame: dots.frame,
  };
}
