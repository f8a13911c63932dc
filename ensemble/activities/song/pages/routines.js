// The Routines page: choose a piece, or write one.
import { get, post } from "../api.js";
import { attempt, button, card, fill, h, spoken, switched, toast } from "../ui.js";
import { textEditor } from "./editor.js";

const BLANK = `title: My routine
tempo: 72
metre: 4/4
chords: C F G7 C

player 1: a . . . | b . . . | a . b . | a . . .
player 2: . . a . | . . b . | . . . . | a . . .
`;
const HELP = [
  "Each player has a line, with | between the bars. Write one letter or dot for each beat, or two for each beat if you want half beats. A dot is a rest.",
  "The letters a, b and c stand for the player's first, second and third gesture. You can also write a gesture's name, such as \"big wave\".",
  "To play a tune, write a=5 for the fifth note of the scale, a=#4 for a sharp, or a=b7 for a flat.",
];

const untaughtRemark = (names) => names.length > 0
  && `It is saved. Nobody has been taught ${names.map(spoken).join(" or ")} yet, so each player will be asked for a movement that they do have.`;

export default function () {
  const list = h("div.tiles");
  const [wait, anyMovement] = [switched("Wait for each player"), switched("Any movement counts")];
  const editor = textEditor({
    kind: "routine",
    heading: "Write your own",
    help: HELP.map((line) => h("p.quiet", line)),
    blank: async () => BLANK,
    check: (text, { asTyped }) => post("routines/check", { text, as_typed: asTyped }),
    async save(text, { asTyped }) {
      const saved = await post("routines/save", { text, as_typed: asTyped });
      toast(`${saved.title} is saved.`);
      await load();
      return { ...saved, remark: untaughtRemark(saved.untaught) };
    },
  });

  async function play(routine) {
    await post("routines/play", { routine, wait: wait.on, any_movement: anyMovement.on });
    location.hash = "stage";
  }

  function tile({ id, title, about, level, tempo, text, own, problem }) {
    const named = (words, action, style = "") => button(words, action, style, { "aria-label": `${words} ${title}` });
    const remove = async () => {
      if (confirm(`Delete ${title}?`)) await post("routines/delete", { routine: id }).then(load);
    };
    return card(title,
      problem ? h("p.warning", problem) : [h("p.quiet.small", `${own ? "Your own. " : ""}Level ${level} of 5, ${tempo} beats a minute`), h("p", about)],
      h("div.row", !problem && named("Play", () => play(id), ".main"), named("Edit", () => editor.open(text, id)), own && named("Delete", remove)));
  }

  async function load() {
    fill(list, (await get("routines")).routines.map(tile));
  }

  attempt(load)();
  return { content: [h("div.row.spread", h("h1", "Routines"), h("div.row", wait, anyMovement)), list, editor.content] };
}
