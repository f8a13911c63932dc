// One session: a card for each player, its music, and what is seldom needed.
import { get, post } from "../api.js";
import { toldApart, whoIsMeant } from "../people.js";
import { button, card, dialog, field, fill, h, select, toast } from "../ui.js";
import { musicList, when } from "./hearing.js";
import { saveNotes } from "./visit-note.js";
import { link, visitCard } from "./visit.js";

const NEW = "new", GUEST = "guest";

// Says who really played, for each stretch that these visits spent on one watch.
async function whoPlayed(session, visits, done) {
  const { people } = await get("people");
  const stretch = (visit, { id: wearer, minute }) => {
    const label = visit.worn.length > 1 ? `${visit.name}, from ${minute ? `minute ${minute}` : "the start"}, was really` : `${visit.name} was really`;
    const say = async (who, called) => {
      await saveNotes();
      await post("sessions/reassign", { session, wearer, ...who });
      box.close();
      toast(`That playing is now ${called}'s.`);
      await done();
    };
    const others = people.filter(({ id }) => id !== visit.person);
    const choices = [["", "Choose a person"], ...others.map((person) => [person.id, toldApart(person)]), [NEW, "Somebody new"], ...visit.person ? [[GUEST, "A guest"]] : []];
    const typed = h("input", { maxlength: 60, autocomplete: "off" }), typing = Object.assign(field("Their name", typed), { hidden: true });
    const menu = Object.assign(select(choices, (value) => {
      typing.hidden = !(typed.required = value === NEW);
    }), { required: true });
    const onsubmit = (event) => {
      event.preventDefault();
      if (menu.value === NEW) return whoIsMeant(typed.value, body, say);
      if (menu.value === GUEST) return say({ name: "" }, "a guest");
      return say({ name: menu.value }, others.find(({ id }) => id === menu.value).label);
    };
    return h("form.row", { onsubmit }, field(label, menu), typing, h("button.main", "Put it right"));
  };
  const body = h("div.stack", h("p", "The playing moves to that person, with your note, its goal and what was taught."),
    visits.flatMap((visit) => visit.worn.map((each) => stretch(visit, each))));
  const box = dialog("Who played?", body);
  box.querySelector("select")?.focus();
}

// `renamed` is called once somebody else has been given a share of the session.
export function sessionView(session, renamed) {
  const about = when(session.started), query = { session: session.id };
  const [list, music] = [h("div.visits", h("p.quiet", "Adding up the session…")), musicList(session)];
  const heard = Object.assign(card("Hear it again", music), { hidden: true });
  const cards = new Map();
  let visits = [], asked = 0;

  async function loadVisits() {
    const askedAt = (asked = performance.now()), found = await get("visits", query);
    if (askedAt !== asked) return;
    visits = found.visits;
    // A watch that only lay on the table has no card.
    const shown = visits.filter((visit) => visit.person || visit.repetitions || visit.played || visit.note);
    const wanted = shown.map((visit) => {
      if (!cards.has(visit.wearer)) cards.set(visit.wearer, visitCard(session.id, visit.wearer, actions));
      cards.get(visit.wearer).show({ ...visit, about }, askedAt);
      return cards.get(visit.wearer);
    });
    // Cards that stay are not moved, since that would take the cursor out of a note.
    for (const child of [...list.children]) if (!wanted.includes(child)) child.remove();
    wanted.forEach((each, place) => each.parentNode || list.insertBefore(each, list.children[place] ?? null));
    if (!wanted.length) fill(list, h("p.quiet", "Nobody has played in this session."));
  }

  const load = () => Promise.all([loadVisits(), music.load().then((count) => { heard.hidden = !count; })]);
  const actions = { changed: load, nameGuest: (visit) => whoPlayed(session.id, [visit], renamed) };
  const more = h("details", h("summary", "More for this session"), h("div.row",
    link("Report of the whole group", "report.html", query, about), link("Spreadsheet", "report.csv", query, about),
    link("All the playing, as a large sound file", "session.wav", query, about), link("MIDI file", "session.mid", query, about),
    button("Somebody has the wrong name", () => whoPlayed(session.id, visits, renamed))));
  return Object.assign(h("div.stack", list, heard, more), { load });
}
