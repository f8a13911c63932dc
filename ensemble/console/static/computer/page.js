// The page This computer. A card is a file in this folder, and one line in the list below.
// Like a page, it is a function that gives its `content`, and perhaps `update(state)` and `leave()`.
import { get } from "../api.js";
import { attempt, h, setText } from "../ui.js";

const CARDS = [
  "speakers",
  "midi",
  "phones",
  "sensors",
  "song-folder",
  "backup",
  "checkup",
  "more",
  "stop",
];

const makers = await Promise.all(CARDS.map(async (name) => (await import(`./${name}.js`)).default));

export default function () {
  const [cards, notice] = [makers.map((make) => make()), h("p.warning", { role: "status" })];
  attempt(async () => setText(notice, (await get("computer")).notice))();
  return {
    content: [h("h1", "This computer"), h("p.quiet", "What you choose here is remembered for next time."), notice,
      h("div.columns", cards.map(({ content }) => content))],
    update(state) { for (const card of cards) card.update?.(state); },
    leave() { for (const card of cards) card.leave?.(); },
  };
}
