// The room's news is written for a terminal too. Here it loses the words that only an engineer knows.
import { room } from "./api.js";

const PLAINER = [
  [/The broker was lost/, "The link to the watches was lost"],
  [/The broker is back/, "The link to the watches is back"],
  [/No sound card is open/, "No speaker was found"],
  [/ Recording to .*/, " The sound is being recorded."],
  [/^The clock of (.*) jumped.*/, "$1 has started again."],
  [/^(Player \d) \(.*\) (has|is) /, "$1 $2 "],
];

export function plainly(news) {
  const named = room.state.players.reduce((text, { device, name }) => (text.startsWith(`${device} `) ? `${name}'s device${text.slice(device.length)}` : text), news);
  return PLAINER.reduce((text, [words, plainer]) => text.replace(words, plainer), named);
}
