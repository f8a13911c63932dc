// Typing a song.
import { get, post } from "../api.js";
import { toast } from "../ui.js";
import { textEditor } from "./editor.js";

export const songEditor = (onsaved) => textEditor({
  kind: "song",
  heading: "Type a song",
  blank: async () => (await get("songs/choices")).blank,
  check: (text, { editing }) => post("songs/check", { text, song: editing }),
  async save(text, { replaces, editing }) {
    const { id, title } = await post("songs/save", { text, song: replaces, opened: editing });
    toast(`${title} is saved.`);
    await onsaved();
    return { id };
  },
});
