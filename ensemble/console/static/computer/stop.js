// The card that stops the room.
import { post, room } from "../api.js";
import { button, card, dialog, fill, h, once } from "../ui.js";

function showStopped(recordings) {
  fill(document.querySelector("main"), h("div.stack.stopped", { role: "status" },
    h("h1", "Ensemble has stopped"),
    h("p", "You can close this page. To play again, open Ensemble as you did before."),
    recordings.map((path) => h("p", "Recorded: ", h("code", path)))));
}

function confirmStop() {
  const { players, sound } = room.state;
  const stop = async () => {
    const { recordings } = await post("stop");
    box.close();
    showStopped(recordings);
  };
  const box = dialog("Stop Ensemble?",
    h("p", players.length ? "The music ends for everybody who is playing." : "Nobody is playing."),
    sound.recording && h("p", "The recording is finished and saved first."),
    h("div.row", button("Stop now", once(stop)), button("Keep playing", () => box.close())));
}

export default function () {
  return {
    content: card("Stop", h("p", "Stop Ensemble when you have finished for the day."), h("div.row", button("Stop Ensemble", confirmStop))),
  };
}
