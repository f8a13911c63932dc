// Naming people, wherever a page does it.
import { get, patch, post, room } from "./api.js";
import { button, dialog, field, fill, h, select, switched, toast } from "./ui.js";

// A form with one text field and its button.
function nameForm(label, action, onname, value = "") {
  const input = h("input", { maxlength: 60, autocomplete: "off", required: true, value });
  const onsubmit = (event) => {
    event.preventDefault();
    return onname(input.value);
  };
  return h("form.row", { onsubmit }, field(label, input), h("button.main", action));
}

// Correcting a person's name, and making one person of two.
export function nameRepairs(person, everybody, done) {
  const rename = async (name) => {
    await post("people/rename", { name: person.id, new_name: name });
    await done();
  };
  const others = everybody.filter(({ id }) => id !== person.id);
  const into = select(others.map(({ id, name }) => [id, name]));
  const merge = async () => {
    const { name } = others.find(({ id }) => id === into.value);
    if (!confirm(`Are ${person.name} and ${name} one person? All of it becomes ${name}'s. This cannot be undone.`)) return;
    await post("people/merge", { name: person.id, into: into.value });
    toast(`All of it is now ${name}'s.`);
    await done();
  };
  return [
    nameForm("Correct the name", "Rename", rename, person.name),
    others.length > 0 && h("div.row", field(`${person.name} is the same person as`, into), button("Merge", merge)),
  ];
}

// Makes a watch vibrate, so that its wearer knows that they are meant. Not every one can.
export const buzz = (device) => post("buzz", { device }).catch(() => {});

// The one place in which a watch gets its wearer.
export async function whoDialog({ device, person, name, seat }) {
  const offered = await get("people/offered");
  const keep = offered.changed_guests.includes(device) && switched("Keep what was just set for this guest");
  if (keep) keep.show(true);
  const confirm = async (who) => {
    await post("people/confirm", { device, name: who, keep: Boolean(keep?.on), plays: "strokes" });
    box.close();
  };
  const correct = async (who) => {
    await post("people/correct", { device, name: who });
    box.close();
  };
  const asGuest = async () => {
    await confirm("");
    if (seat === undefined) return;
    await room.refresh();
    const { plays, model } = room.config.setup.players[seat];
    if (plays === "gestures" && !model && !keep) await patch(`seats/${seat}`, { plays: "strokes" });
  };
  // Somebody's playing is in the history already, and only the therapist knows whose it was.
  const askSince = (known) => fill(body,
    h("p.large", `Has ${known.name} worn this watch all along?`),
    h("div.row", button(`Yes, it was never ${name}`, () => correct(known.id), ".big"), button(`No, ${name} has just handed it over`, () => confirm(known.id), ".big")),
    h("p.quiet", `With yes, what was played on it today moves to ${known.name}'s history.`)).querySelector("button").focus();
  const likeliest = (known) => [known.id === offered.last_wearers[device]?.id, known.in_group && !known.here].filter(Boolean).length;
  const choices = offered.people.filter(({ id }) => id !== person).sort((a, b) => likeliest(b) - likeliest(a) || a.here - b.here);
  const choice = (known) => button(known.here ? `${known.name} (has another watch)` : known.name, () => (person ? askSince(known) : confirm(known.id)), likeliest(known) ? ".main" : "");
  const body = h("div.stack",
    h("p", "Their own settings come back, and today joins their history."),
    h("div.row", choices.map(choice), button("Just a guest", asGuest)),
    nameForm("Somebody new (a nickname is enough)", "Confirm", confirm),
    keep && h("div.row", keep),
    person && [h("h3", `It is ${name}, but the name is spelt wrongly`), nameRepairs({ id: person, name }, offered.people, () => box.close())]);
  const box = dialog(seat === undefined ? "Who wears this sensor?" : `Who wears watch ${seat + 1}?`, body);
  // A space in a typed name would press a button, so none that takes somebody off their watch has the focus.
  body.querySelector(!person && choices[0] && !choices[0].here ? "button" : "input").focus({ preventScroll: true });
  if (!person) buzz(device);
}
