// Typing a song. The draft stays in the browser until it has been saved.
import { get, post } from "../api.js";
import { attempt, button, card, field, h, setText, toast } from "../ui.js";

const DRAFT = "ensemble-song-draft";

function keptDraft() {
  try {
    const draft = JSON.parse(localStorage.getItem(DRAFT));
    return draft?.version === 1 ? draft : null;
  } catch {
    return null;
  }
}

export function songEditor(onsaved) {
  const problem = h("p.warning", { role: "alert" });
  const keep = () => localStorage.setItem(DRAFT, JSON.stringify({ version: 1, text: text.value, song }));
  const text = h("textarea", { spellcheck: "false", oninput: keep });
  // The typed song that saving will change. With none, it becomes a new one.
  let song;

  function open(typed, id) {
    if (keptDraft() && !confirm("Leave the song that you were typing? It has not been saved.")) return;
    localStorage.removeItem(DRAFT);
    [text.value, song] = [typed, id];
    setText(problem, "");
  }

  async function save() {
    try {
      const saved = await post("songs/save", { text: text.value, song });
      song = saved.id;
      toast(`${saved.title} is saved.`);
    } catch (error) {
      return setText(problem, error.message);
    }
    localStorage.removeItem(DRAFT);
    setText(problem, "");
    await onsaved();
  }

  const blank = async () => open((await get("songs/choices")).blank);
  const draft = keptDraft();
  if (draft) [text.value, song] = [draft.text, draft.song];
  else attempt(async () => { text.value ||= (await get("songs/choices")).blank; })();
  return {
    content: card("Type a song", field("The song", text), problem, h("div.row", button("Save song", save, ".main"), button("Start a new one", blank))),
    open(typed, id) {
      open(typed, id);
      text.focus();
    },
  };
}
