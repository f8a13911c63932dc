// One seat's card.
import { post, room } from "../api.js";
import { chart, drawMotion, sign } from "../drawing.js";
import { goalDialog, goalMeter } from "../goals.js";
import { missedButtons } from "../missed.js";
import { whoDialog } from "../people.js";
import { button, field, h, redrawn, select, setText, setValue, slider, toast, toggle } from "../ui.js";
import { WAYS, noteName, reachMeter } from "../ways.js";
import { changer, chosen, occupant } from "./seat.js";
import { soundsDialog } from "./sounds.js";
import { wayRoundDialog } from "./way-round.js";

const TROUBLE = { stale: "The watch has gone quiet. Bring it closer.", gone: "The watch has left." };
const wearerIn = (seat) => JSON.stringify([occupant(seat)?.device, occupant(seat)?.person]);
const unlabelled = (name, control) => h("label", h("span.unseen", name), control);

function title(seat, player, canName) {
  const { name } = chosen(seat);
  if (!player) return chosen(seat).device ? "Kept for one watch" : "This seat is free";
  if (!canName) return name;
  if (player.person) return `✓ ${name}`;
  return name === `Player ${seat + 1}` ? "Guest: who is it?" : `${name}, a guest: who is it?`;
}

// The sign and the words for what a player has just done.
function latest(player) {
  if (player.busy) return [null, "Busy on another page."];
  if (player.plays === "gestures" && player.miss?.at > (player.last?.at ?? 0)) return [null, player.miss.reason];
  return player.last ? [player.last.gesture, noteName(player)] : [null, WAYS[player.plays][1]];
}

export function playerCard(seat) {
  const change = changer(seat), device = () => occupant(seat).device;
  const controls = {
    plays: select(Object.entries(WAYS).map(([way, [name]]) => [way, name]), change("plays")),
    instrument: select(room.config.choices.instruments, change("instrument")),
    volume: slider(0, 1, 0.05, change("volume")),
  };
  const sensitivity = slider(-2, 3, 0.25, (steps) => change("sensitivity")(2 ** steps));
  const [mute, trace, last, warning] = [toggle("Mute", change("mute")), chart("Live motion", 480, 48), h("div.last"), h("p.warning.small")];
  const who = button("", () => whoDialog(occupant(seat)), "", { title: "Say who wears this watch" });
  const isLastWearer = button("", () => post("people/confirm", { device: device(), name: isLastWearer.value, keep: true }));
  const setGoal = button("Goal", () => goalDialog({ id: occupant(seat).person, name: occupant(seat).name }));
  const wayRound = button("", () => wayRoundDialog(device()));
  const [meter, goal, missed] = [reachMeter(), goalMeter(), missedButtons()];
  const notOwn = h("p.quiet.small", "The ready-made gestures suit few arms. Choose Any movement, or teach this player their own.");
  const lent = h("p.quiet.small", { role: "status" }, "The music has them on Any movement meanwhile.");
  let sounds;
  const showLast = redrawn(last, (gesture, text) => [gesture && sign(gesture), h(gesture ? "b" : "span.small", text)]);
  const now = h("div.now", meter, last, trace);
  const ofTheWatch = h("div.row.small", button("Buzz", () => post("buzz", { device: device() }), "", { title: "Make this watch vibrate" }), wayRound);
  const settings = h("div.stack.settings",
    unlabelled("Plays", controls.plays), lent, unlabelled("Instrument", controls.instrument),
    field("Volume", controls.volume, ".slider"), field("Sensitivity", sensitivity, ".slider"),
    h("div.row", mute, button("Sounds", () => { sounds = { box: soundsDialog(seat), of: wearerIn(seat) }; }), setGoal));
  const prepare = button("Settings", () => { prepare.pressed = true; });
  const content = h(`section.card.player.seat-${seat}`, { "aria-label": `Player ${seat + 1}` },
    h("div.title", h("span.number", seat + 1), who), isLastWearer, now, goal, settings, prepare, ofTheWatch, warning, missed, notOwn);

  function showPlaying(state, player) {
    const miss = player.plays === "gestures" && !player.busy && state.views.misses?.[player.device];
    const taught = chosen(seat).model && { device: player.device, gestures: Object.keys(room.config.sounds[seat]) };
    missed.show(miss, taught);
    notOwn.hidden = !miss || Boolean(taught);
    meter.show(state.views.play[player.device]);
    trace.hidden = last.hidden = !meter.hidden;
    setText(wayRound, player.way_round ? "✓ Which way round?" : "Which way round?");
    drawMotion(trace, state.views.traces?.[player.device], 60);
    showLast(...latest(player));
    last.classList.toggle("fresh", Math.abs(room.now() - player.last?.at - 0.1) < 0.15);
  }

  return {
    content,
    configure() {
      for (const [name, control] of Object.entries(controls)) setValue(control, chosen(seat)[name]);
      setValue(sensitivity, Math.log2(chosen(seat).sensitivity));
      mute.show(chosen(seat).mute);
    },
    update(state, lastWearers) {
      const player = occupant(seat), offered = !player?.person && lastWearers[player?.device];
      // What is set in the dialog goes to whoever has the seat, so it must not outlast them.
      if (sounds?.box.open && sounds.of !== wearerIn(seat)) {
        sounds.box.close();
        toast("That player has left the seat, so their settings were closed.");
      }
      lent.hidden = !player || player.plays === chosen(seat).plays;
      content.classList.toggle("away", !player);
      content.classList.toggle("shaken", Boolean(state.views.shaken?.[player?.device]));
      now.hidden = ofTheWatch.hidden = !player;
      settings.hidden = !player && !prepare.pressed;
      prepare.hidden = !settings.hidden;
      who.disabled = !player || !state.views.store;
      setText(who, title(seat, player, state.views.store));
      setGoal.hidden = !player?.person;
      goal.show(state.views.goals?.[player?.device]);
      isLastWearer.hidden = !offered;
      isLastWearer.value = offered?.id ?? "";
      setText(isLastWearer, offered ? `It is ${offered.label} again` : "");
      setText(warning, player ? TROUBLE[player.link.state] ?? player.link.notice?.plain ?? "" : "");
      if (player) showPlaying(state, player);
      else missed.hidden = notOwn.hidden = true;
    },
  };
}
