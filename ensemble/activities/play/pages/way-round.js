// "Which way round?": leads a player through held poses, and shows what they settled.
import { post, room } from "../api.js";
import { button, dialog, fill, h, redrawn } from "../ui.js";

const TABLE = "M8 88H152", BODY = "M30 40V76";
const head = () => h("circle", { cx: 30, cy: 20, r: 11 });
const forearm = (degrees) => h("g", { transform: `rotate(${-degrees} 32 78)` },
  h("path.limb", { d: "M32 78H100" }), h("path", { d: "M100 78H120" }), h("rect", { x: 84, y: 65, width: 15, height: 7, rx: 2 }));
const POSES = {
  rest: ["Rest the forearm", "Level, on a table or the lap, with the palm down.",
    () => [head(), h("path.limb", { d: BODY }), forearm(0)]],
  raise: ["Raise the hand", "Hold it up, with the elbow down. Half way is enough.",
    () => [head(), h("path.limb", { d: BODY }), forearm(38), h("path.arrow", { d: "M138 74Q140 50 128 32m-2 11l2-11 11 3" })]],
  tip: ["Lower it, and tip it to the right", "Roll the wrist to the player's right, as if turning a key clockwise.",
    () => [h("g", { transform: "rotate(45 80 62)" }, h("rect.wrist", { x: 56, y: 50, width: 48, height: 24, rx: 12 }), h("rect", { x: 68, y: 41, width: 24, height: 8, rx: 2 })),
      h("path.arrow", { d: "M72 20Q112 14 124 52m-10-7l10 7 5-11" })]],
};
const KEPT = "This holds until the watch goes to somebody else, is away for five minutes, or the session ends. If it is strapped on anew, do this again.";

const picture = (pose) => h("svg.pose", { viewBox: "0 0 160 96", "aria-hidden": "true" }, h("path.table", { d: TABLE }), POSES[pose][2]());
const step = (pose, number) => h("div.stack.centre", picture(pose), h("h3", `${number}. ${POSES[pose][0]}`), h("p.quiet", POSES[pose][1]));

function verdict({ as_set, mirrored }) {
  if (as_set) return "It was the right way round already.";
  return mirrored ? "Its directions were mirrored, as an iPhone's are. That is now put right." : "It is worn turned. That is now allowed for.";
}

export function wayRoundDialog(device) {
  const player = () => room.state.players.find((known) => known.device === device);
  const content = h("div.stack");
  const show = (...parts) => fill(content, parts).querySelector("button.main")?.focus();
  let ticking;

  function invite(sides, refusal) {
    const poses = Object.keys(POSES).slice(0, sides ? 3 : 2);
    show(
      refusal ? h("p.warning", { role: "alert" }, `${refusal} Nothing was changed.`)
        : h("p", `${sides ? "Three easy poses, in eight" : "Two easy poses, in five"} seconds. Shaking is fine, and you may hold the arm for them.`),
      h("div.poses", poses.map((pose, n) => step(pose, n + 1))),
      h("div.row.middle", button(refusal ? "Try again" : "Start", () => measure(sides), ".main.big"), h("span.quiet", "Begin with the forearm at rest.")));
  }

  function report(answer) {
    const taught = room.config.setup.players[player()?.seat]?.model && !answer.as_set;
    show(
      h("div.stack", { role: "status" },
        h("p.large", `✓ ${verdict(answer)}`),
        answer.faults.map((fault) => h("p.warning", fault)),
        !answer.faults.length && h("p", "Its gravity is 1 g, as it should be."),
        taught && h("p.warning", "If their own gestures were taught with the watch as it was, teach them again, or press Undo."),
        h("p", answer.sides_measured ? "Left and right were measured too." : "Two poses cannot show left from right. If those come out swapped, check them with a third."),
        h("p.quiet", KEPT)),
      h("div.row", button("Done", () => box.close(), ".main"),
        !answer.sides_measured && button("Check left and right", () => invite(true)),
        button("Do it again", () => invite(answer.sides_measured)), button("Undo", undo)));
  }

  async function undo() {
    await post("way-round/undo", { device });
    show(h("p.large", { role: "status" }, "Undone. The watch is read as it was at first."),
      h("div.row", button("Done", () => box.close(), ".main"), button("Do it again", () => invite(false))));
  }

  async function measure(sides) {
    const [asked, count] = [h("div.stack.centre", { role: "status" }), h("p.huge", { role: "timer" })];
    const showPose = redrawn(asked, (pose) => [picture(pose), h("p.huge", POSES[pose][0]), h("p.large", POSES[pose][1])]);
    const showCount = redrawn(count, (left) => (left > 0 ? left : "Hold it there…"));
    showPose("rest");
    show(h("div.stack.centre", asked, count));
    ticking = setInterval(() => {
      const view = room.state.views.way_round;
      if (view?.device !== device || !view.pose) return;
      showPose(view.pose);
      showCount(Math.ceil(view.until - room.now()));
    }, 50);
    await post("way-round", { device, sides }).then(report, (error) => invite(sides, error.message));
    ticking = clearInterval(ticking);
  }

  const box = dialog(`${player().name}: which way round?`, content);
  box.addEventListener("close", () => ticking && post("way-round/stop").catch(() => {}));
  if (player().way_round) report(player().way_round);
  else invite(false);
}
