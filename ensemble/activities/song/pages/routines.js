// The Routines page: choose a piece, or write one.
import { get, post } from "../api.js";
import { attempt, button, card, field, fill, h, switched, toast } from "../ui.js";

const BLANK = `title: My routine
tempo: 72
chords: I IV V I

player 1: a . . . | b . . . | a . b . | a . . .
player 2: . . a . | . . b . | . . . . | a . . .
`;

export default function () {
  const [list, text, problem] = [h("div.tiles"), h("textarea", { spellcheck: "false" }, BLANK), h("p.warning", { role: "alert" })];
  const wait = switched("Wait for each player");
  const play = async (routine) => { await post("routines/play", { routine, wait: wait.on }); location.hash = "stage"; };

  async function load() {
    fill(list, (await get("routines")).routines.map((routine) => card(routine.title,
      routine.problem ? h("p.warning", routine.problem) : [
        h("p.quiet.small", `Level ${routine.level} of 5, ${routine.tempo} beats a minute`), h("p", routine.about)],
      h("div.row",
        button("Play", () => play(routine.id), ".main", { "aria-label": `Play ${routine.title}` }),
        button("Edit", () => { text.value = routine.text; text.focus(); }, "", { "aria-label": `Edit ${routine.title}` }),
        routine.own && button("Delete", async () => {
          if (confirm(`Delete ${routine.title}?`)) await post("routines/delete", { routine: routine.id }).then(load);
        }, "", { "aria-label": `Delete ${routine.title}` })))));
  }

  async function save() {
    try {
      await post("routines/save", { text: text.value });
    } catch (error) {
      return fill(problem, error.message);
    }
    fill(problem);
    toast("The routine is saved under its title.");
    await load();
  }

  attempt(load)();
  return {
    content: [
      h("div.row.spread", h("h1", "Routines"), wait),
      list,
      card("Write your own",
        h("p.quiet", "Bars lie between | signs, with four places for beats or eight for half beats. A dot is a rest. Write a gesture's name, or a, b, c for the player's first, second and third. Add =5 for the fifth note of the scale."),
        field("The routine", text), problem, h("div.row", button("Save routine", save, ".main"))),
    ],
  };
}
