// The room's news and warnings are written for a terminal too. Here they lose the words that only an engineer knows.
import { room } from "./api.js";

const PLAINER = [
  [/The broker was lost/, "The link to the watches was lost"],
  [/The broker is back/, "The link to the watches is back"],
  [/No sound card is open/, "No speaker was found"],
  [/ Recording to .*/, " The sound is being recorded."],
  [/^The clock of (.*) jumped.*/, "$1 has started again."],
  [/You will join when someone leaves/, "It will join when somebody leaves"],
  [/Ask the therapist to give you one/, "To free one, press its Settings"],
  [/Two devices use this id/, "Two devices have the same name"],
  [/It sends only (\d+) samples a second/, "It measures only $1 times a second"],
  [/arrive ([\d.]+) s late. Shorten its batches/, "arrive $1 seconds late. Have its app send more often"],
  [/of its samples/, "of its movements"],
  [/^(Player \d) \(.*\) (has|is) /, "$1 $2 "],
];

// The room calls a device with no seat by its id. It remembers none that has left, so the page does.
const waited = new Set();

function withoutId(news) {
  const [first] = news.split(" ", 1), rest = news.slice(first.length);
  const player = room.state.players.find(({ device }) => device === first);
  if (rest.startsWith(" has no seat.")) {
    waited.add(first);
    return `Another watch is waiting.${rest.slice(" has no seat.".length)}`;
  }
  if (player) return `${player.name}'s device${rest}`;
  return waited.has(first) ? `The watch that was waiting${rest}` : news;
}

export function plainly(news) {
  return PLAINER.reduce((text, [words, plainer]) => text.replace(words, plainer), withoutId(news));
}
