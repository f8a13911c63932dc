// The card that chooses the folder of songs for Pace.
import { get, post } from "../api.js";
import { attempt, button, card, h, setText } from "../ui.js";
import { chooseFolder } from "./folder-chooser.js";

export default function () {
  const [shown, none] = [h("p"), button("Use Ensemble's own music", () => choose(""))];
  let folder = "";

  const show = attempt(async () => {
    folder = (await get("computer")).chosen.song_folder;
    setText(shown, folder ? `Pace plays the songs in ${folder}` : "Pace plays Ensemble's own music. It can play your MP3s and other recordings instead.");
    none.hidden = !folder;
  });

  async function choose(path) {
    await post("computer/song-folder", { folder: path });
    await show();
  }

  show();
  return { content: card("Song folder", shown, h("div.row", button("Choose a folder", () => chooseFolder(folder, choose)), none)) };
}
