// The keyboard or music program that is sent the players' notes.
import { get, post } from "../api.js";
import { attempt, button, card, field, h, once, select, setOptions, setText } from "../ui.js";

const SPECIAL = { "": "Nowhere", virtual: "Music programs on this computer" };

export default function () {
  const [output, trouble] = [select([["", SPECIAL[""]]], choose), h("p.quiet.small", { role: "status" })];

  async function look() {
    const found = await get("midi");
    setOptions(output, [...new Set(["", ...found.outputs, found.output])].map((name) => [name, SPECIAL[name] ?? name]));
    output.value = found.output;
    setText(trouble, found.trouble);
  }
  async function choose(name) {
    try {
      await post("midi", { output: name });
    } finally {
      await look();
    }
  }

  attempt(look)();
  return {
    content: card("MIDI out", h("p.quiet", "A keyboard or a music program can play the notes too."),
      h("div.row", field("Send notes to", output), button("Look again", once(look))), trouble),
  };
}
