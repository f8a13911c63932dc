// Typing a song or a routine. The draft stays in the browser until it has been saved.
import { button, card, field, fill, h } from "../ui.js";

function keptDraft(key) {
  try {
    const draft = JSON.parse(localStorage.getItem(key));
    return draft?.version === 1 ? draft : null;
  } catch {
    return null;
  }
}

// `check(text, {editing, asTyped})` gives a `slip`, or the `title` and the id that it `replaces`,
// or the old title of what is being edited, if it perhaps `renames` that.
// `save(text, {replaces, asTyped, editing})` gives the `id`, and perhaps the `text` as it was kept and a `remark`.
export function textEditor({ kind, heading, help, blank, check, save }) {
  const key = `ensemble-${kind}-draft`;
  const [said, answers] = [h("p.warning", { role: "alert" }), h("div.row")];
  const keep = () => localStorage.setItem(key, JSON.stringify({ version: 1, text: text.value, editing }));
  const text = h("textarea", { spellcheck: "false", oninput: () => { keep(); fill(answers); } });
  // The id of what was opened or last saved, which saving changes with no question.
  let editing;

  // Says something under the text, with a button for each [answer, action].
  function say(words, ...choices) {
    fill(said, words);
    fill(answers, choices.map(([answer, action]) => button(answer, () => { say(); text.focus(); return action?.(); })));
    answers.firstChild?.focus();
  }

  function open(typed, id) {
    const replace = () => {
      localStorage.removeItem(key);
      [text.value, editing] = [typed, id];
      say();
      text.focus();
    };
    if (keptDraft(key)) say(`The ${kind} that you were typing has not been saved.`, ["Go on typing it"], ["Throw it away", replace]);
    else replace();
  }

  const sayingErrors = (action) => (...values) => action(...values).catch((error) => say(error.message));

  const write = sayingErrors(async (wishes) => {
    const saved = await save(text.value, { ...wishes, editing });
    [text.value, editing] = [saved.text ?? text.value, saved.id];
    localStorage.removeItem(key);
    say(saved.remark);
  });

  const submit = sayingErrors(async (asTyped) => {
    const { slip, title, replaces, renames } = await check(text.value, { editing, asTyped });
    if (slip) {
      const correct = () => { text.value = slip.text; keep(); return submit(false); };
      say(slip.question, [`Change it to ${slip.meant}`, correct], ["Keep it as typed", () => submit(true)]);
    } else if (replaces && replaces !== editing) {
      say(`You already have a ${kind} called ${title}.`, ["Keep it, and let me change the title"], ["Replace it", () => write({ replaces, asTyped })]);
    } else if (renames) {
      say(`This was called ${renames}.`, [`Rename it ${title}`, () => write({ replaces: editing, asTyped })], ["Keep both", () => write({ asTyped })]);
    } else {
      await write({ replaces, asTyped });
    }
  });

  const draft = keptDraft(key);
  if (draft) [text.value, editing] = [draft.text, draft.editing];
  else sayingErrors(async () => { const example = await blank(); text.value ||= example; })();
  return {
    content: card(heading, help, field(`The ${kind}`, text), said, answers,
      h("div.row", button(`Save ${kind}`, () => submit(false), ".main"), button("Start a new one", async () => open(await blank())))),
    open,
  };
}
