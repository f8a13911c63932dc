// The console follows a session: who is here, what shall we play, how did it go. All else is under More.
import { h } from "./ui.js";

const STEPS = [
  ["Who is here", ["room"]],
  ["What shall we play", ["songs", "routines", "solo", "teach", "stage"]],
  ["How did it go", ["progress"]],
];
const ABOUT = {
  walk: "A walker hears each of their own steps.",
  pace: "Songs lead somebody through a workout, at the pace that their heart needs.",
  day: "A day of wearing a monitor becomes a picture and a piece of music.",
  check: "A few short movements, to follow from week to week.",
  computer: "Speakers, phones and watches. Back up here, and stop Ensemble at the end of the day.",
};

const others = (pages) => Object.keys(pages).filter((name) => name !== "more" && !STEPS.some(([, own]) => own.includes(name)));
const link = (name, text, current) => h("a", { href: `#${name}`, "aria-current": current }, text);

// The links of the header's two rows, while this page is open.
export function navigation(pages, open) {
  const sections = [...STEPS, ["More", ["more", ...others(pages)]]];
  const [, beside] = sections.find(([, own]) => own.includes(open));
  const tabs = beside.length > 1 && open !== "more" ? beside.filter((name) => name !== "more") : [];
  return [
    sections.map(([title, own]) => link(own[0], title, own === beside && (tabs.length ? "true" : "page"))),
    tabs.map((name) => link(name, pages[name][0], name === open && "page")),
  ];
}

export const morePage = (pages) => ({
  content: [h("h1", "More"), h("div.halves", others(pages).map((name) =>
    h("a.card.door", { href: `#${name}` }, h("h2", pages[name][0]), h("p.quiet", ABOUT[name]))))],
});
