// Following the room's state with work that is too slow for every frame.
import { attempt } from "./ui.js";

// Gives a function that runs `action` only when its arguments differ from the last time.
// `action` is given `outdated()`, which says whether it has been begun again meanwhile.
export function whenChanged(action) {
  let seen, runs = 0;
  return attempt((...values) => {
    if (seen === (seen = JSON.stringify(values))) return undefined;
    const run = ++runs;
    return action(() => run !== runs);
  });
}
