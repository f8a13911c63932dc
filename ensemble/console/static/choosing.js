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

// The watches, by their wearers' names. A guest's has a button that says who they are.
// `onwearer` is called when another watch is chosen, and when the chosen one changes hands.
export function wearerChoice(label, onwearer = () => {}) {
  const group = choice(label, () => follow());
  const name = button("", () => whoDialog({ device: group.value, name: group.called, seat: seatOf(group.value) }));
  let followed;
  function follow() {
    group.wearer = room.state.views.store?.people[group.value];
    group.called = group.value && room.called(group.value);
    name.hidden = !group.value || Boolean(group.wearer);
    setText(name, "Say who this is");
    if (followed !== (followed = JSON.stringify([group.value, group.wearer]))) return onwearer();
  }
  // A device that was asked for is chosen as soon as it has joined.
  let awaited;
  group.chooseOnceHere = (device) => { awaited = device; };
  group.show = (watches) => {
    const here = watches.map(([device]) => device);
    group.list(watches);
    group.mark([awaited, group.value].find((device) => here.includes(device)) ?? here[0]);
    if (group.value === awaited) awaited = undefined;
    group.hidden = !watches.length;
    follow();
  };
  group.append(h("div.row", name));
  return group;
}

// What few need, out of sight until it is asked for.
export const folded = (title, ...children) => h("details", h("summary", title), h("div.stack", children));
