// A player's dialog for their way of playing, their sounds and their watch.
import { post, room, upload } from "../api.js";
import { sign } from "../drawing.js";
import { button, dialog, field, filePicker, fill, h, options, select, slider, spoken, titled, toast, toggle } from "../ui.js";
import { WAYS } from "../ways.js";
import { changer, chosen, occupant, playing } from "./seat.js";
import { waySettings } from "./way-settings.js";

const ordinal = (n) => `${n}${{ one: "st", two: "nd", few: "rd" }[new Intl.PluralRules("en", { type: "ordinal" }).select(n)] ?? "th"}`;

function linkFacts({ device, link, late }) {
  const facts = [`It is called ${device}`, `it measures ${Math.round(link.hz)} times a second`, `its movements arrive after ${(link.delay_ms / 1000).toFixed(2)} seconds`];
  return h("p.quiet.small", `${facts.join(", ")}. Notes that missed their beat today: ${late}.`);
}

function soundMenu(seat, gesture, onchange) {
  const { pitched, degrees, kits, files } = room.config.choices, current = room.config.sounds[seat][gesture];
  const group = (label, list) => h("optgroup", { label: titled(label) }, options(list));
  const numbers = Array.from({ length: degrees }, (_, n) => n + 1);
  const own = Object.entries(files).map(([name, path]) => [path, name]);
  if (/[/\\]/.test(current) && !Object.values(files).includes(current)) own.push([current, current.split(/[/\\]/).at(-1)]);
  const menu = h("select", { "aria-label": `Sound of ${spoken(gesture)}`, onchange: () => onchange(menu.value) },
    gesture === "stroke" && h("option", { value: "" }, "A phrase that walks on"),
    own.length > 0 && group("your sounds", own),
    pitched.map((name) => group(name, numbers.map((n) => [`${name} ${n}`, `${titled(name)}, ${ordinal(n)} note of the scale`]))),
    Object.entries(kits).map(([name, pieces]) => group(name, pieces)));
  menu.value = gesture === "stroke" && !chosen(seat).sounds.stroke ? "" : current;
  return menu;
}

export function soundsDialog(seat) {
  const change = changer(seat), rows = h("div.stack"), way = h("div.stack");
  const after = async (request) => { await request; await room.refresh(); };
  const hear = (gesture) => post(`seats/${seat}/hear`, { gesture });
  const switched = (text, on, request) => {
    const control = toggle(text, async (value) => { await after(request(value)); control.show(value); });
    control.show(on);
    return control;
  };
  const show = () => fill(rows, Object.keys(room.config.sounds[seat]).map((gesture) => h("div.row.spread",
    h("div.row.middle", sign(gesture), playing(seat) === "reach" ? `Note ${gesture}` : titled(gesture)),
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
  const pan = slider(-1, 1, 0.1, change("pan"));
  pan.value = chosen(seat).pan;
  hand.value = chosen(seat).hand;
  hand.disabled = Boolean(occupant(seat)?.way_round);
  fill(way, waySettings(seat, redraw));
  show();
  return dialog(`${chosen(seat).name}: sounds`, h("h3", WAYS[playing(seat)][0]), way, h("h3", "Sounds"), rows,
    h("div.row", filePicker("Add a sound of your own", async (file) => { await after(upload("sounds", file, { person: occupant(seat)?.person ?? "" })); show(); toast(`${file.name} is in the lists.`); }, { accept: "audio/*,.m4a,.wma" }),
      button("Usual sounds", async () => { await after(change("sounds")({})); show(); })),
    field("Left, right", pan, ".slider"),
    h("details", h("summary", "The watch"), h("div.stack", occupant(seat) && linkFacts(occupant(seat)), h("div.row", field(hand.disabled ? "Settled by “Which way round?”" : "The watch is worn", hand),
      switched("Keep the seat for this watch", chosen(seat).device, (on) => change("device")(on ? occupant(seat)?.device ?? null : null))))));
}
