// The card that backs everything up, and restores it.
import { get, post, upload, url } from "../api.js";
import { attempt, button, card, counted, dialog, fill, h, once, setText } from "../ui.js";

const FIRST_FILE = "ensemble-backup.json", NAME_AT = 30;

export default function () {
  const [status, problem, earlier] = [h("p", { role: "status" }), h("p.warning", { role: "alert" }), h("div.stack")];
  const bar = h("progress", { max: 1, hidden: true, "aria-label": "Progress" });
  const picker = h("input", { type: "file", hidden: true, onchange: () => {
    const [file] = picker.files;
    picker.value = "";
    return file && working("Checking the backup…", () => restore(file));
  } });
  const buttons = [button("Back up", () => working("Backing up…", backUp), ".main"), button("Restore a backup", () => picker.click())];

  // The outcome stays on the card, since she may have looked away meanwhile.
  async function working(text, work) {
    const setBusy = (busy) => buttons.forEach((each) => { each.disabled = busy; });
    setBusy(true);
    setText(problem, "");
    setText(status, text);
    try {
      setText(status, await work());
    } catch (error) {
      setText(status, "");
      setText(problem, error.message);
    }
    setBusy(false);
    await show();
  }

  async function backUp() {
    const { file, left_out } = await post("computer/backup");
    h("a", { href: url("computer/backup", { file }), download: file }).click();
    const others = left_out.length ? ` Left out, since it is not Ensemble's: ${left_out.join(", ")}.` : "";
    return `“${file}” is going to your downloads. Copy it to a drive that you keep locked away.${others}`;
  }

  async function restore(file) {
    // A wrong file, which may be a long video, is refused before any of it is sent.
    if (await file.slice(NAME_AT, NAME_AT + FIRST_FILE.length).text() !== FIRST_FILE) {
      throw new Error(`${file.name} is no backup of Ensemble's. Choose the file that Back up made, as it was saved.`);
    }
    return inGoodOrder(await upload("computer/restore", file));
  }

  const inGoodOrder = ({ made, people, sessions }) =>
    `The backup of ${made} is in good order, with ${counted(people, "person", "people")} and ${counted(sessions, "session", "sessions")}.`;
  const restoreLast = () => working("Checking the backup…", async () => inGoodOrder(await post("computer/restore/last")));

  const act = (path, name) => once(async () => {
    await post(`computer/${path}`, { name });
    document.querySelector("dialog[open]")?.close();
    setText(status, "");
    await show();
  });
  const askToDelete = (name) => dialog("Delete this copy?", h("p", `What was here before the restore of ${name} will be gone for good.`),
    h("div.row", button("Delete for good", act("aside/delete", name))));

  const askToStartEmpty = () => dialog("Start without a backup?",
    h("p", "Ensemble will start with no people and no sessions. Your songs, set-ups and recordings stay, and the damaged file is kept aside."),
    h("div.row", button("Start with nobody", act("restore/empty"))));

  function offerLastBackup(last) {
    const where = last?.found ? "" : " Press Restore a backup, and choose the file.";
    return h("div.warning.stack",
      h("p", "The file that holds your people and sessions is damaged. The music still plays, but sessions are not saved. Restoring keeps the damaged file aside."),
      h("p", last ? `The last backup is “${last.file}”, of ${last.made}.${where}` : `Do you have a backup?${where}`),
      h("div.row", last?.found && button("Restore the last backup", once(restoreLast), ".main"), button("I have no backup", askToStartEmpty)));
  }

  const show = attempt(async () => {
    const { waiting, news, aside, damaged, last } = await get("computer/backups");
    buttons[0].hidden = damaged;
    fill(earlier, damaged ? !waiting && offerLastBackup(last) : news && h("p", news),
      waiting && h("div.warning.stack", h("p", "To finish restoring, stop Ensemble and start it again. What is here now will be kept aside, and you can go back to it."),
        h("div.row", button("Do not restore", act("restore/cancel")))),
      aside.map((name) => h("div.row.spread", h("p", `Kept aside on ${name}`),
        h("div.row", button("Go back to it", act("aside/restore", name)), button("Delete", () => askToDelete(name))))));
  });

  show();
  return {
    content: card("Backup", h("p", "One file holds every person, session, song and recording. Whoever has the file can read it."),
      h("div.row", buttons, picker), bar, status, problem, earlier),
    update({ jobs }) {
      const share = jobs["Backing up"] ?? jobs["Checking the backup"];
      [bar.hidden, bar.value] = [share === undefined, share ?? 0];
    },
  };
}
