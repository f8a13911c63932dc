// Choosing by pressing: one of a few things, and one of the people in the room.
import { room } from "./api.js";
import { whoDialog } from "./people.js";
import { button, fill, h, setText } from "./ui.js";

// A row of buttons, one of which is pressed. `list` takes [value, text] pairs, and `value` is the choice.
export function choice(label, onchange = () => {}) {
  const row = h("div.row");
  const group = h("div.choice", { role: "group", "aria-label": label }, h("span.quiet.small", { "aria-hidden": "true" }, label), row);
  let offered = [];
  // Shows a choice, and tells nobody.
  group.mark = (chosen) => {
    group.value = chosen;
    offered.forEach(([value], n) => row.children[n].setAttribute("aria-pressed", value === chosen));
  };
  group.choose = (value) => {
    const before = group.value;
    group.mark(value);
    return value === before ? undefined : onchange(value);
  };
  group.list = (list) => {
    if (JSON.stringify(list) === JSON.stringify(offered)) return;
    offered = list;
    fill(row, list.map(([value, text]) => button(text, () => group.choose(value))));
    group.mark(group.value);
  };
  return group;
}

const seatOf = (device) => room.state.players.find((each) => each.device === device)?.seat;

// The id of whoever wears a device. A guest has none.
export const personOn = (device) => room.state.views.wearers.people[device];
// A key that lasts until a device changes hands.
const stretchOn = (device) => `${room.state.server} ${room.state.views.wearers.handovers[device] ?? 0} ${device}`;
const wearerOf = (device) => ({ device, stretch: stretchOn(device), person: personOn(device) });

// The people in the room, one of whom is chosen. A guest's has a button that says who they are.
// The choice is of a person, not of a watch. It outlasts a reload, and only the therapist changes it.
//   value    their device, or nothing while they have none in the room
//   need()   the same, or else an error that says who is missing
//   device   their device, even while it has dropped out
//   person   their id, and `wearer` their name. A guest has neither.
//   called   what to call them
//   waiting  whether somebody is chosen who is not here
// `onwearer` is called when the choice is of somebody else, so that a page can forget what was typed.
export function wearerChoice(label, onwearer = () => {}) {
  const group = choice(label, choose);
  const name = button("Say who this is", () => whoDialog({ device: group.value, seat: seatOf(group.value) }));
  const absence = h("p.warning", { role: "status" });
  // No name is kept in the browser, so none stays there after an erasure.
  const storageKey = `chosen: ${label}`;
  let chosen = JSON.parse(sessionStorage.getItem(storageKey)), here = [], awaited;

  function remember(wearer) {
    if (JSON.stringify(wearer) !== JSON.stringify(chosen)) sessionStorage.setItem(storageKey, JSON.stringify(wearer));
    chosen = wearer;
  }

  function choose(device) {
    remember(device ? wearerOf(device) : {});
    group.called = undefined;
    follow();
    return onwearer();
  }

  // Until a watch changes hands its wearer is the same, even if they are named or merged meanwhile.
  function theirDevice() {
    const kept = chosen?.device && chosen.stretch === stretchOn(chosen.device) ? chosen.device : undefined;
    const named = (device) => chosen?.person && personOn(device) === chosen.person;
    return here.includes(kept) ? kept : here.find(named) ?? kept;
  }

  function whyNobody() {
    if (group.waiting) return `Waiting for ${group.called ?? "the person who was chosen"}, who has no watch in the room just now.${here.length ? " You can choose somebody else." : ""}`;
    return here.length && !group.value ? "Choose somebody first." : "";
  }

  function follow() {
    group.device = theirDevice();
    if (group.device) remember(wearerOf(group.device));
    group.mark(here.includes(group.device) ? group.device : undefined);
    // A guest goes by their seat, which they lose in a dropout.
    if (group.value || personOn(group.device)) group.called = room.called(group.device);
    group.person = chosen?.person;
    group.wearer = group.person && group.called;
    group.waiting = Boolean(chosen?.device) && !group.value;
    group.hidden = !here.length && !group.waiting;
    name.hidden = !group.value || Boolean(group.person);
    setText(absence, whyNobody());
  }

  group.need = () => {
    if (!group.value) throw new Error(whyNobody() || "Nobody is here yet. Switch a watch on first.");
    return group.value;
  };
  // A device that was asked for is chosen as soon as it has joined.
  group.chooseOnceHere = (device) => { awaited = device; };
  // A page on which nobody has ever been chosen starts with the device that is `busy` on it, or else with the first.
  group.show = (watches, busy) => {
    here = watches.map(([device]) => device);
    group.list(watches);
    const first = busy ?? here[0];
    if (here.includes(awaited)) {
      choose(awaited);
      awaited = undefined;
    } else if (!chosen && first) choose(first);
    // A guest whose watch has changed hands cannot come back, so nobody is chosen.
    else if (chosen?.device && !chosen.person && !theirDevice()) choose(undefined);
    else follow();
  };
  group.append(absence, h("div.row", name));
  return group;
}

// What few need, out of sight until it is asked for.
export const folded = (title, ...children) => h("details", h("summary", title), h("div.stack", children));
