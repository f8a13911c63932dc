// Where the sound goes, and a sound to test it with.
import { get, post } from "../api.js";
import { attempt, button, card, field, h, once, select, setOptions, setText } from "../ui.js";

const SPECIAL = { auto: "The computer's own choice", none: "No sound", jack: "JACK" };
const BUFFERS = { 0: "Automatic", 128: "Smallest: quickest notes", 256: "Small", 512: "Medium", 1024: "Large", 2048: "Largest: fewest crackles" };

export default function () {
  const [output, buffer] = [select([["auto", "Looking for speakers…"]], choose), select([], choose)];
  const [where, trouble, gaps] = [h("p", { role: "status" }), h("p.warning"), h("p.quiet.small")];
  let shownFor;
  output.disabled = buffer.disabled = true;

  async function look() {
    const found = await get("sound");
    const names = [...new Set(["auto", ...found.outputs, found.output])];
    setOptions(output, names.map((name) => [name, SPECIAL[name] ?? name]));
    setOptions(buffer, [...new Set([0, ...found.blocks, found.block])].map((size) => [size, BUFFERS[size] ?? size]));
    [output.value, buffer.value] = [found.output, found.block];
    output.disabled = buffer.disabled = false;
  }
  async function choose() {
    try {
      await post("sound", { output: output.value, block: Number(buffer.value) });
    } catch (error) {
      await look();
      throw error;
    }
  }

  const content = card("Speakers", h("div.row", field("Play through", output)),
    h("div.row", button("Play a test sound", once(() => post("sound/test")), ".main"), button("Look again", once(look))),
    where, trouble, gaps,
    h("details", h("summary", "If the sound crackles"), field("How far ahead the sound is prepared (its buffer)", buffer)));
  return {
    content,
    update({ sound }) {
      const playing = sound.output ? `Playing through ${sound.output}.` : "No speaker was found.";
      const times = sound.late_blocks === 1 ? "once" : `${sound.late_blocks} times`;
      setText(where, sound.playing ? playing : "The sound is starting…");
      setText(trouble, sound.trouble);
      setText(gaps, sound.late_blocks ? `The sound has broken up ${times}. Close other programs, or open “If the sound crackles”.` : "");
      if (shownFor !== (shownFor = sound.output)) attempt(look)();
    },
  };
}
