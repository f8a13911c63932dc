// The Progress page: people, sessions and their reports.
import { get, post, upload, url } from "../api.js";
import { attempt, button, card, filePicker, fill, h, select, toast } from "../ui.js";

const link = (text, path, query, about) => h("a.button", { href: url(path, query), target: "_blank", "aria-label": `${text}: ${about}` }, text);
const when = (seconds) => new Date(1000 * seconds).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });

export default function () {
  const [peopleList, sessionList] = [h("div.stack"), h("div.stack")];

  function personRow({ id, name }) {
    const erase = async () => {
      if (!confirm(`Erase ${name} for good, with their sessions, gestures and recordings? This cannot be undone.`)) return;
      const { elsewhere } = await post("people/erase", { name: id });
      toast(elsewhere.length ? `${name} is erased. Delete ${elsewhere.join(", ")} yourself.` : `${name} is erased.`);
      await load();
    };
    return h("div.row.spread", h("h3", name), h("div.row",
      link("Report", "report.html", { person: id }, name), link("Spreadsheet", "report.csv", { person: id }, name),
      link("Export", "people/export", { person: id }, name), button("Erase", erase, "", { "aria-label": `Erase ${name}` })));
  }

  function sessionRow({ id: session, started, seconds, notes, players }, people) {
    const about = when(started);
    const wearers = players.map((player) => {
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
