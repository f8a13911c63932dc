// The list of people, with what is seldom done to one of them behind a button.
import { get, post } from "../api.js";
import { goalDialog } from "../goals.js";
import { lastPlayed, nameRepairs } from "../people.js";
import { button, dialog, h, once, toast } from "../ui.js";
import { saveNotes } from "./visit-note.js";
import { link } from "./visit.js";

async function askToErase({ id, label: name }, changed) {
  const { goes, stays } = await get("people/erasure", { person: id });
  const erase = async () => {
    await post("people/erase", { name: id });
    box.close();
    toast(`${name} is erased.`);
    await changed({ erased: true });
  };
  const box = dialog(`Erase ${name} for good?`,
    h("p", "All of this goes, and it cannot be undone:"), h("ul", goes.map((line) => h("li", line))),
    stays.map((line) => h("p.quiet", line)), h("div.row", button("Erase all of this", once(erase))));
}

export function personRow(person, people, changed) {
  const { id, label: name } = person;
  const more = async () => {
    await saveNotes();
    const then = (action) => () => {
      box.close();
      return action();
    };
    const box = dialog(name, nameRepairs(person, people, then(changed)),
      h("h3", "Their data"), h("div.row",
        link("Spreadsheet", "report.csv", { person: id }, name), link("Export for another computer", "people/export", { person: id }, name),
        button(`Erase ${name}`, then(() => askToErase(person, changed)))));
  };
  return h("li.person", h("span.title", name, name !== person.name && h("span.quiet.small", lastPlayed(person))),
    button("Goal", () => goalDialog({ id, name }, changed), "", { "aria-label": `Goal: ${name}` }),
    link("Report", "report.html", { person: id }, `${name}, all sessions`),
    button("More", more, "", { "aria-label": `More: ${name}` }));
}
