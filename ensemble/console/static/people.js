// Naming people, wherever a page does it.
import { get, post, room } from "./api.js";
import { button, counted, dialog, field, fill, h, once, select, setText, switched, toast } from "./ui.js";

const FOLLOW_MS = 200;

const day = (started) => new Date(1000 * started).toLocaleDateString([], { day: "numeric", month: "long", year: "numeric" });
export const lastPlayed = ({ last_played: last, sessions }) => (last ? `last played on ${day(last)}, ${counted(sessions, "session")}` : "has not played yet");
// A person in a list. One who shares a name is shown with what tells them apart.
export const toldApart = (person) => (person.label === person.name ? person.name : `${person.label}: ${lastPlayed(person)}`);

// A form with one text field and its button.
function nameForm(label, action, onname, value = "") {
  const input = h("input", { maxlength: 60, autocomplete: "off", required: true, value });
  const onsubmit = (event) => {
    event.preventDefault();
    return onname(input.value);
  };
  return h("form.row", { onsubmit }, field(label, input), h("button.main", action));
}

const ask = (place, ...children) => fill(place, children).querySelector("button").focus();

// Calls `then` with whom a typed name means, as a route takes it. If the name is in use, `place` first asks.
export async function whoIsMeant(typed, place, then) {
  const { people } = await get("people/called", { name: typed });
  if (!people.length) return then({ name: typed }, typed);
  const { name } = people[0];
  const same = (person) => button(`Yes, it is ${person.label}: ${lastPlayed(person)}`, once(() => then({ name: person.id }, person.label)));
  ask(place,
    h("p.large", `Somebody is called ${name} already. Is this the same person?`),
    h("div.row", people.map(same)),
    h("div.row", button(`No, this is another ${name}`, once(() => then({ name, new: true }, `the new ${name}`)))),
    h("p.quiet", "Each has a history of their own, and they are told apart by a number. You can add an initial to a name at any time."));
  // Enter, pressed twice, must not answer the question.
  Object.assign(place.firstChild, { tabIndex: -1 }).focus();
}

// Correcting a person's name, and making one person of two.
export function nameRepairs(person, everybody, done) {
  const place = h("div.stack"), others = everybody.filter(({ id }) => id !== person.id);
  const renameTo = async (name, namesake) => {
    await post("people/rename", { name: person.id, new_name: name, namesake });
    await done();
  };
  const mergeInto = async ({ id, label }) => {
    if (!confirm(`Are ${person.label} and ${label} one person? All of it becomes ${label}'s. This cannot be undone.`)) return;
    await post("people/merge", { name: person.id, into: id });
    toast(`All of it is now ${label}'s.`);
    await done();
  };
  const rename = async (typed) => {
    const { people } = await get("people/called", { name: typed });
    if (!people.length || people.some(({ id }) => id === person.id)) return renameTo(typed, false);
    ask(place,
      h("p.large", `Somebody is called ${people[0].name} already. Is this the same person?`),
      h("div.row", people.map((other) => button(`Yes, merge with ${other.label}: ${lastPlayed(other)}`, () => mergeInto(other)))),
      h("div.row", button("No, they share the name", () => renameTo(people[0].name, true))));
  };
  const merge = button("Merge", () => mergeInto(others.find(({ id }) => id === into.value)), "", { disabled: true });
  const into = select([["", "Choose a person"], ...others.map((other) => [other.id, toldApart(other)])], (id) => { merge.disabled = !id; });
  return fill(place,
    nameForm("Correct the name", "Rename", rename, person.name),
    others.length > 0 && h("div.row", field(`${person.label} is the same person as`, into), merge));
}

// Makes a watch vibrate, so that its wearer knows that they are meant. Not every one can.
export const buzz = (device) => post("buzz", { device }).catch(() => {});

const isHere = (device) => [...room.state.players, ...room.state.waiting, ...room.state.sensors].some((each) => each.device === device);
const wearerOf = (device) => room.state.views.wearers.people[device];

// The one place in which a watch gets its wearer. It stays with that watch, whoever takes its seat.
export async function whoDialog({ device, seat }) {
  const offered = await get("people/offered");
  const current = offered.people.find(({ id }) => id === wearerOf(device));
  const keep = offered.changed_guests.includes(device) && switched("Keep what was just set for this guest");
  if (keep) keep.show(true);
  const say = async (route, who) => {
    await post(route, { device, ...who, keep: Boolean(keep?.on), plays: "strokes" });
    box.close();
  };
  // Somebody's playing is in the history already, and only the therapist knows whose it was.
  // Another tab may have named them since this dialog was opened.
  const choose = (who, called) => {
    const now = wearerOf(device), name = room.called(device);
    if (!now || now === who.name) return say("people/confirm", who);
    ask(body,
      h("p.large", `Has ${called} worn this watch all along?`),
      h("div.row",
        button(`Yes, it was never ${name}`, once(() => say("people/correct", who)), ".big"),
        button(`No, ${name} has just handed it over`, once(() => say("people/confirm", who)), ".big")),
      h("p.quiet", `With yes, what was played on it today moves to ${called}'s history.`));
  };
  const likeliest = (known) => [known.id === offered.last_wearers[device]?.id, known.in_group && !known.here && !known.absent].filter(Boolean).length;
  const choices = offered.people.filter((known) => known !== current).sort((a, b) => likeliest(b) - likeliest(a) || a.here - b.here);
  const choice = (known) => button(`${toldApart(known)}${known.here ? " (has another watch)" : ""}`, () => choose({ name: known.id }, known.label), likeliest(known) ? ".main" : "");
  const body = h("div.stack",
    h("p", "Their own settings come back, and today joins their history."),
    h("div.row", choices.map(choice), button("Just a guest", () => say("people/confirm", { name: "" }))),
    nameForm("Somebody new (a nickname is enough)", "Confirm", (typed) => whoIsMeant(typed, body, choose)),
    keep && h("div.row", keep),
    current && [h("h3", `It is ${current.label}, but the name is spelt wrongly`), nameRepairs(current, offered.people, () => box.close())]);
  const status = h("p.warning", { role: "status", hidden: true });
  const box = dialog(seat === undefined ? "Who wears this sensor?" : `Who wears watch ${seat + 1}?`, status, body);
  const following = setInterval(() => {
    const named = wearerOf(device) && wearerOf(device) !== current?.id && `This watch has just been given to ${room.called(device)}.`;
    setText(status, isHere(device) ? named || "" : "This watch has dropped out. Choose once it is back.");
    status.hidden = !status.textContent;
  }, FOLLOW_MS);
  box.addEventListener("close", () => clearInterval(following));
  // A space in a typed name would press a button, so none that takes somebody off their watch has the focus.
  body.querySelector(!current && choices[0] && !choices[0].here ? "button" : "input").focus({ preventScroll: true });
  if (!current) buzz(device);
}
