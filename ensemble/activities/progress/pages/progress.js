// The Progress page: people, sessions and their reports.
import { get, post, upload, url } from "../api.js";
import { nameRepairs } from "../people.js";
import { attempt, button, card, dialog, filePicker, fill, h, once, select, toast } from "../ui.js";

const link = (text, path, query, about) => h("a.button", { href: url(path, query), target: "_blank", "aria-label": `${text}: ${about}` }, text);
const when = (seconds) => new Date(1000 * seconds).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });

export default function () {
  const [peopleList, sessionList] = [h("div.stack"), h("div.stack")];

  async function askToErase({ id, name }) {
    const { goes, stays } = await get("people/erasure", { person: id });
    const erase = async () => {
      await post("people/erase", { name: id });
      box.close();
      toast(`${name} is erased.`);
      await load();
    };
    const box = dialog(`Erase ${name} for good?`,
      h("p", "All of this goes, and it cannot be undone:"), h("ul", goes.map((line) => h("li", line))),
      stays.map((line) => h("p.quiet", line)), h("div.row", button("Erase all of this", once(erase))));
  }

  function personRow(person, _, people) {
    const { id, name } = person;
    const repair = () => {
      const box = dialog(name, nameRepairs(person, people, () => { box.close(); return load(); }));
    };
    return h("div.row.spread", h("h3", name), h("div.row",
      link("Report", "report.html", { person: id }, name), link("Spreadsheet", "report.csv", { person: id }, name),
      link("Export", "people/export", { person: id }, name), button("Rename or merge", repair, "", { "aria-label": `Rename or merge ${name}` }),
      button("Erase", () => askToErase(person), "", { "aria-label": `Erase ${name}` })));
  }

  function sessionRow({ id: session, started, seconds, notes, players }, people) {
    const about = when(started);
    const stretches = players.flatMap(({ person, worn }) => worn.map((stretch) => ({ ...stretch, person })));
    const wearers = stretches.map((player) => {
      const menu = select([["", "A guest"], ...people.map(({ id, name }) => [id, name])], async (name) => {
        await post("sessions/reassign", { session, wearer: player.id, name });
        toast("The session is reassigned.");
      });
      menu.value = player.person ?? "";
      return h("label", h("span", `${player.device} was worn by`), menu);
    });
    return h("div.card", h("div.row.spread", h("h3", `${about}: ${Math.ceil(seconds / 60)} min, ${notes} notes`), h("div.row",
      link("Report", "report.html", { session }, about), link("Spreadsheet", "report.csv", { session }, about),
      link("Sound", "session.wav", { session }, about), link("MIDI", "session.mid", { session }, about))), h("div.row", wearers));
  }

  async function load() {
    const { people, sessions } = await get("people");
    fill(peopleList, people.length ? people.map(personRow) : h("p.quiet", "Confirm who wears each watch on the Room page, and they appear here."));
    fill(sessionList, sessions.length ? sessions.map((session) => sessionRow(session, people)) : h("p.quiet", "Every session is kept here, from its first movement."));
  }

  const fresh = async () => { await post("sessions/new"); toast("A new session begins. Confirm who wears each watch."); await load(); };
  const bring = async (file) => { toast(`${(await upload("people/import", file)).name} is here.`); await load(); };
  attempt(load)();
  return {
    content: [
      h("div.row.spread", h("h1", "Progress"), button("Begin a new session", fresh)),
      card("People", peopleList, h("div.row", filePicker("Import a person's export", bring, { accept: ".ensemble" }))),
      h("h2", "Sessions"), sessionList,
    ],
  };
}
