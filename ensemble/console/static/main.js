// The frame around the pages. A page is a function that gives its `content`, and perhaps
// `configure()` for a new set-up, `update(state)` for a new state, `frame()` for each picture and `leave()`.
import { follow, get, post, room } from "./api.js";
import computer from "./computer/page.js";
import { nowPlaying } from "./now-playing.js";
import { followRoom, pauseAll } from "./playback.js";
import { morePage, navigation } from "./sections.js";
import { attempt, fill, setText, toast } from "./ui.js";

const titles = await get("pages");
const load = async ([name, title]) => [name, [title, (await import(`./pages/${name}.js`)).default]];
const PAGES = Object.fromEntries(await Promise.all(Object.entries(titles).map(load)));
PAGES.computer = ["This computer", computer];
PAGES.more = ["More", () => morePage(PAGES)];
const [main, steps, tabs, silence, lost] = ["main", "#steps", "#tabs", "#silence", "#lost"].map((s) => document.querySelector(s));
const NOT_ANSWERING = lost.textContent;
const LOCKED = "The console is locked, and needs its new link. Double-click Ensemble again, and this page comes back by itself. On a tablet, scan its code again.";
const playing = nowPlaying();
tabs.after(playing);
let page;

function open() {
  if (!room.state) return;
  const name = Object.hasOwn(PAGES, location.hash.slice(1)) ? location.hash.slice(1) : Object.keys(PAGES)[0];
  const [title, make] = PAGES[name];
  page?.leave?.();
  pauseAll();
  document.querySelector("dialog[open]")?.close();
  page = make();
  document.title = `${title}: Ensemble`;
  const [stepLinks, tabLinks] = navigation(PAGES, name);
  fill(steps, stepLinks);
  fill(tabs, tabLinks).hidden = !tabLinks.length;
  fill(main, page.content).focus({ preventScroll: true });
  scrollTo(0, 0);
  page.configure?.();
  page.update?.(room.state);
}

async function onState(state) {
  const before = room.state, restarted = before?.server !== state.server;
  const changed = restarted || before.revision !== state.revision;
  if (changed) await room.refresh();
  room.state = state;
  lost.hidden = true;
  setText(silence, state.silenced ? "Sound on again" : "Silence all");
  silence.classList.toggle("on", state.silenced);
  playing.show(state);
  followRoom(state);
  if (restarted) return open();
  for (const { at, plain } of state.news) if (at > (before.news.at(-1)?.at ?? 0)) toast(plain);
  if (changed) page.configure?.();
  page.update?.(state);
}

// A socket is not told why it was refused, but a request is.
async function showLost() {
  lost.hidden = false;
  const reply = await fetch("/", { method: "HEAD" }).catch(() => null);
  setText(lost, reply?.status === 401 ? LOCKED : NOT_ANSWERING);
}

async function setSilence(on) {
  if (on) pauseAll();
  await post("silence", { on });
}

function animate() {
  requestAnimationFrame(animate);
  page?.frame?.();
}

silence.onclick = attempt(() => setSilence(!room.state.silenced));
addEventListener("keydown", attempt(async ({ key }) => {
  if (key !== "Escape") return;
  document.querySelector("dialog[open]")?.close();
  await setSilence(true);
}), { capture: true });
addEventListener("hashchange", open);
follow(onState, showLost);
animate();
