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
    const { made, people, sessions } = await upload("computer/restore", file);
    return `The backup of ${made} is in good order, with ${counted(people, "person", "people")} and ${counted(sessions, "session", "sessions")}.`;
  }

  const act = (path, name) => once(async () => {
    await post(`computer/${path}`, { name });
    document.querySelector("dialog[open]")?.close();
    setText(status, "");
    await show();
  });
  const askToDelete = (name) => dialog("Delete this copy?", h("p", `What was here before the restore of ${name} will be gone for good.`),
    h("div.row", button("Delete for good", act("aside/delete", name))));

  const show = attempt(async () => {
    const { waiting, news, aside } = await get("computer/backups");
    fill(earlier, news && h("p", news),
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
