// One seat's card, and its dialog for sounds and body.
import { patch, post, room, upload } from "../api.js";
import { chart, drawMotion, sign } from "../drawing.js";
import { missedButtons } from "../missed.js";
import { whoDialog } from "../people.js";
import { button, dialog, field, filePicker, fill, h, options, redrawn, select, setText, setValue, slider, spoken, titled, toast, toggle } from "../ui.js";
import { WAYS, noteName, reachMeter } from "../ways.js";
import { wayRoundDialog } from "./way-round.js";
import { waySettings } from "./way-settings.js";

const LINKS = { live: "● Connected", stale: "◌ Gone quiet", gone: "○ Left" };
const chosen = (seat) => room.config.setup.players[seat];
const occupant = (seat) => room.state.players.find((player) => player.seat === seat);
const changer = (seat) => (name) => (value) => patch(`seats/${seat}`, { [name]: value });

function soundMenu(seat, gesture, onchange) {
  const { pitched, degrees, kits, files } = room.config.choices, current = room.config.sounds[seat][gesture];
  const group = (label, list) => h("optgroup", { label: titled(label) }, options(list));
  const numbers = Array.from({ length: degrees }, (_, n) => n + 1);
  const own = Object.entries(files).map(([name, path]) => [path, name]);
  if (/[/\\]/.test(current) && !Object.values(files).includes(current)) own.push([current, current.split(/[/\\]/).at(-1)]);
  const menu = h("select", { "aria-label": `Sound of ${spoken(gesture)}`, onchange: () => onchange(menu.value) },
    gesture === "stroke" && h("option", { value: "" }, "A phrase that walks on"),
    own.length > 0 && group("your sounds", own),
    pitched.map((name) => group(name, numbers.map((n) => `${name} ${n}`))),
    Object.entries(kits).map(([name, pieces]) => group(name, pieces)));
  menu.value = gesture === "stroke" && !chosen(seat).sounds.stroke ? "" : current;
  return menu;
}

function soundsDialog(seat) {
  const change = changer(seat), rows = h("div.stack"), way = h("div.stack");
  const after = async (request) => { await request; await room.refresh(); };
  const hear = (gesture) => post(`seats/${seat}/hear`, { gesture });
  const switched = (text, on, request) => {
    const control = toggle(text, async (value) => { await after(request(value)); control.show(value); });
    control.show(on);
    return control;
  };
  const show = () => fill(rows, Object.keys(room.config.sounds[seat]).map((gesture) => h("div.row.spread",
    h("div.row.middle", sign(gesture), chosen(seat).plays === "reach" ? `Step ${gesture}` : titled(gesture)),
    h("div.row",
      soundMenu(seat, gesture, async (sound) => { await after(change("sounds")({ ...chosen(seat).sounds, [gesture]: sound || undefined })); await hear(gesture); }),
      button("Hear", () => hear(gesture), "", { "aria-label": `Hear ${spoken(gesture)}` }),
      switched(["On", h("span.unseen", spoken(gesture))], !chosen(seat).off.includes(gesture),
        (on) => change("off")([...chosen(seat).off.filter((other) => other !== gesture), ...(on ? [] : [gesture])]))))));
  const hand = select([["+y", "As usual"], ["-y", "Turned round"], ["+x", "Turned left"], ["-x", "Turned right"]], change("hand"));
  const redraw = async () => {
    const focused = [...way.querySelectorAll("button, select, input")].indexOf(document.activeElement);
    await room.refresh();
    fill(way, waySettings(seat, redraw)).querySelectorAll("button, select, input")[focused]?.focus();
    show();
  };
  hand.value = chosen(seat).hand;
  hand.disabled = Boolean(occupant(seat)?.way_round);
  fill(way, waySettings(seat, redraw));
  show();
  dialog(`${chosen(seat).name}: sounds and body`, h("h3", WAYS[chosen(seat).plays][0]), way, h("h3", "Sounds"), rows,
    h("div.row", filePicker("Add a sound of your own", async (file) => { await after(upload("sounds", file, { person: occupant(seat)?.person ?? "" })); show(); toast(`${file.name} is in the lists.`); }, { accept: "audio/*,.m4a,.wma" }),
      button("Usual sounds", async () => { await after(change("sounds")({})); show(); })),
    h("h3", "Body"),
    h("div.row", field(hand.disabled ? "Settled by “Which way round?”" : "The watch is worn", hand),
      switched("Keep the seat for this watch", chosen(seat).device, (on) => change("device")(on ? occupant(seat)?.device ?? null : null))));
}

export function playerCard(seat) {
  const change = changer(seat);
  const controls = {
    plays: select(Object.entries(WAYS).map(([way, [title]]) => [way, title]), change("plays")),
    instrument: select(room.config.choices.instruments, change("instrument")),
    volume: slider(0, 1, 0.05, change("volume")),
    pan: slider(-1, 1, 0.1, change("pan")),
  };
  const sensitivity = slider(-2, 3, 0.25, (steps) => change("sensitivity")(2 ** steps));
  const [mute, trace, last, link, warning] = [toggle("Mute", change("mute")), chart("Live motion"), h("div.last"), h("p.quiet.small"), h("p.warning.small")];
  const who = button("", () => whoDialog(occupant(seat)), "", { title: "Say who wears this watch" });
  const isLastWearer = button("", () => post("people/confirm", { device: occupant(seat).device, name: isLastWearer.value }), ".main");
  const wayRound = button("", () => wayRoundDialog(occupant(seat).device));
  const [meter, missed] = [reachMeter(), missedButtons()];
  const notOwn = h("p.quiet.small", "A missed movement cannot be added to the ready-made gestures. Teach this player their own first.");
  const showLast = redrawn(last, (gesture, text) => [gesture && sign(gesture), h(gesture ? "b" : "span.quiet.small", text)]);
  const content = h(`section.card.player.seat-${seat}`, { "aria-label": `Player ${seat + 1}` },
    h("div.title", h("span.number", seat + 1), who), isLastWearer, link, warning, trace, meter, last, missed,
    field("Plays", controls.plays), field("Instrument", controls.instrument), field("Volume", controls.volume, ".slider"), field("Left, right", controls.pan, ".slider"),
    field("Sensitivity", sensitivity, ".slider"), h("div.row", mute, button("Sounds", () => soundsDialog(seat))), h("div.row", wayRound), notOwn);
  return {
    content,
    configure() {
      for (const [name, control] of Object.entries(controls)) setValue(control, chosen(seat)[name]);
      setValue(sensitivity, Math.log2(chosen(seat).sensitivity));
      mute.show(chosen(seat).mute);
    },
    update(state, lastWearers) {
      const player = occupant(seat), health = player?.link, store = state.views.store;
      content.classList.toggle("away", !player);
      meter.show(state.views.play[player?.device]);
      last.hidden = wayRound.hidden = !player;
      setText(wayRound, player?.way_round ? "✓ Which way round?" : "Which way round?");
      const taught = chosen(seat).model && { device: player?.device, gestures: Object.keys(room.config.sounds[seat]) };
      const miss = player?.plays === "gestures" && !player.busy && state.views.misses?.[player.device];
      missed.show(miss, taught);
      notOwn.hidden = !miss || Boolean(taught);
      trace.hidden = !player || !meter.hidden || !missed.hidden;
      const offered = !player?.person && lastWearers[player?.device], { name } = chosen(seat);
      who.disabled = !player || !store;
      setText(who, who.disabled ? name : player.person ? `✓ ${name}` : name === `Player ${seat + 1}` ? "Guest: who is it?" : `${name}, a guest: who is it?`);
      isLastWearer.hidden = !offered;
      isLastWearer.value = offered?.id ?? "";
      setText(isLastWearer, offered ? `It is ${offered.name} again` : "");
      setText(warning, health?.warning ?? "");
      if (!player) return setText(link, chosen(seat).device ? `Kept for ${chosen(seat).device}` : "This seat is free");
      const facts = [`${Math.round(health.hz)} Hz`, `${health.delay_ms} ms`, health.battery != null && `battery ${health.battery}%`, player.late > 0 && `${player.late} late`];
      setText(link, `${LINKS[health.state]}: ${facts.filter(Boolean).join(", ")}`);
      drawMotion(trace, state.views.traces?.[player.device], 60);
      if (player.busy) showLast(null, "Busy on another page.");
      else if (player.plays === "gestures" && player.miss && player.miss.at > (player.last?.at ?? 0)) showLast(null, player.miss.reason);
      else if (player.last) showLast(player.last.gesture, noteName(player));
      else showLast(null, WAYS[player.plays][1]);
      last.classList.toggle("fresh", Math.abs(room.now() - player.last?.at - 0.1) < 0.15);
    },
  };
}
