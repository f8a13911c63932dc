// A dialog for walking to a folder of the computer that runs the room.
import { get } from "../api.js";
import { button, dialog, fill, h } from "../ui.js";

const counted = (count, word) => `${count} ${word}${count === 1 ? "" : "s"}`;

export async function chooseFolder(start, onchosen) {
  const body = h("div.stack");
  const look = (path) => get("computer/folders", { path });
  const link = ([name, path]) => button(name, async () => show(await look(path)));

  function show({ path, parent, folders, files, places }) {
    const take = async () => {
      await onchosen(path);
      box.close();
    };
    const heading = h("h3", { tabindex: -1 }, path);
    fill(body, h("div.row", places.map(link), parent && link(["Up one folder", parent])), heading,
      h("div.row.spread", h("p.quiet", `It holds ${counted(files, "file")} and ${counted(folders.length, "folder")}.`), button("Use this folder", take, ".main")),
      h("div.tiles.folders", folders.map(link)));
    heading.focus();
  }

  const first = await look(start).catch(() => look(""));
  const box = dialog("Choose a folder", body);
  show(first);
}
