// A phone as a watch: it streams its motion, and vibrates and flashes on the beat by its own timer.
import { Line } from "./line.js";

const $ = (id) => document.getElementById(id);
const now = () => performance.now() / 1000;
const say = (text) => { if ($("status").textContent !== text) $("status").textContent = text; };
// iOS negates acceleration. An iPad calls itself a Mac, but no Mac has a touch screen.
const APPLE = /iPhone|iPad|iPod/.test(navigator.userAgent) ||
  (/Macintosh/.test(navigator.userAgent) && navigator.maxTouchPoints > 1);
const SIGN = APPLE ? -1 : 1;
const ROLES = { tune: "Your turn!", chords: "You have the chords", bass: "You have the bass", percussion: "You have the drums", second: "You have the second line" };
// The room tells a phone of its seat every two seconds, so an older word no longer holds.
const SEAT_LASTS_MS = 5000;

let line, timer, seatExpiry, lastBeat, lastSample, wakeLock, period = 1 / 60;

function onMotion({ accelerationIncludingGravity: a, rotationRate: r, timeStamp }) {
  if (a?.x == null) return;
  const t = timeStamp / 1000;
  if (t - lastSample < 0.5) period += (t - lastSample - period) / 20;
  lastSample = t;
  const motion = { t, hz: Math.min(1 / period, 1000), acc: [[SIGN * a.x, SIGN * a.y, SIGN * a.z]] };
  if (r?.alpha != null) motion.gyro = [[r.alpha, r.beta, r.gamma]];
  line.send("motion", motion);
}

function pulse(buzzMs, brightness, fadeMs) {
  navigator.vibrate?.(buzzMs);
  $("beat").animate({ opacity: [brightness, 0.15] }, fadeMs);
}

// With no new cue the beats run out at `until`, so they stop when the link does.
function follow(cue) {
  clearTimeout(timer);
  let beat = cue.beat + Math.ceil((now() - 0.02 - cue.t) / cue.period);
  if (beat === lastBeat) beat += 1;
  const at = cue.t + (beat - cue.beat) * cue.period;
  if (at > cue.until) return;
  timer = setTimeout(() => {
    lastBeat = beat;
    const first = beat % cue.bar === 0;
    pulse(first ? 90 : 50, first ? 1 : 0.7, 250);
    follow(cue);
  }, (at - now()) * 1000);
}

function obey(leaf, message) {
  if (leaf === "ping") line.send("pong", { id: message.id, t: now() });
  if (leaf === "cue") follow(message);
  if (leaf === "seat") takeSeat(message);
  if (leaf === "buzz") pulse(400, 1, 1200);
}

function showGoal(goal) {
  $("goal").hidden = !goal;
  if (!goal) return;
  const [words, bar] = $("goal").children;
  words.textContent = goal.met ? `★ ${goal.text}` : goal.text;
  Object.assign(bar, { max: goal.target, value: goal.done });
}

function showSeat({ playing, name, reason, plays, role, goal }) {
  showGoal(goal);
  const asked = ROLES[role] ?? "";
  if ($("role").textContent !== asked) $("role").textContent = asked;
  say(playing ? `You are playing as ${name}.` : reason);
  const buttons = [...$("ways").elements];
  for (const way of buttons) way.setAttribute("aria-pressed", way.value === plays);
  $("ways").hidden = !playing;
  $("how").textContent = buttons.find((way) => way.value === plays)?.dataset.how ?? "";
}

// These words, with no turn, goal or seat.
function showOnly(reason) {
  clearTimeout(seatExpiry);
  showSeat({ playing: false, reason });
}

function takeSeat(seat) {
  if (seat.paused) showOnly("The room is resting.");
  else showSeat(seat);
  clearTimeout(seatExpiry);
  seatExpiry = setTimeout(showOnly, SEAT_LASTS_MS, "Waiting for the room…");
}

async function logIn() {
  const kept = JSON.parse(localStorage.getItem("ensemble") ?? "null");
  if (kept?.version === 1) return kept;
  const body = JSON.stringify({ code: $("code").value, name: "phone" });
  const reply = await fetch("/device/join", { method: "POST", body });
  if (!reply.ok) throw new Error((await reply.json()).error);
  const login = { version: 1, ...(await reply.json()) };
  localStorage.setItem("ensemble", JSON.stringify(login));
  return login;
}

async function report() {
  const battery = await navigator.getBattery?.().catch(() => null);
  line.send("status", { kind: "phone", battery: battery ? Math.round(100 * battery.level) : null });
}

// Safari gives the first lock only within a tap, so it is asked for before anything is awaited.
async function stayAwake() {
  if (document.hidden || (wakeLock && !wakeLock.released)) return;
  wakeLock = await navigator.wakeLock?.request("screen").catch(() => null);
  $("may-lock").hidden = Boolean(wakeLock);
}

async function play() {
  if (!isSecureContext) throw new Error("Open this page by its https:// address.");
  stayAwake();
  if ((await (window.DeviceMotionEvent?.requestPermission?.() ?? "granted")) !== "granted") {
    throw new Error("Motion was not allowed. Close this tab, open it again, and choose Allow.");
  }
  line = new Line(await logIn(), obey, () => showOnly("The room is out of reach. Trying again…"));
  [$("join").hidden, $("beat").hidden] = [true, false];
  say("Joining…");
  document.onvisibilitychange = document.body.onclick = stayAwake;
  window.ondevicemotion = onMotion;
  setTimeout(() => lastSample ?? say("This phone reports no motion. Allow its motion sensors."), 3000);
  const reports = setInterval(report, 3000);
  await line.run();
  clearInterval(reports);
  localStorage.removeItem("ensemble");
  [$("join").hidden, $("beat").hidden] = [false, true];
  showOnly("This room does not know the phone. Press Start playing to join it.");
}

$("code").value = new URLSearchParams(location.hash.slice(1)).get("code") ?? "";
for (const way of $("ways").elements) way.onclick = () => line.send("status", { plays: way.value });
$("join").onsubmit = (event) => {
  event.preventDefault();
  play().catch((error) => say(error.message));
};
