// Small pieces that every page is built from. Text always goes in as text, never as HTML.

const SVG = new Set(["svg", "path", "circle", "rect", "g", "text"]);

// h("p.quiet", {title: "…"}, children…) makes an element. Keys that begin with "on" are listeners.
export function h(name, ...children) {
  const [tag, ...classes] = name.split(".");
  const element = SVG.has(tag) ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
  if (classes.length) element.classList.add(...classes);
  const attributes = children[0]?.constructor === Object ? children.shift() : {};
  for (const [key, value] of Object.entries(attributes)) {
    if (key.startsWith("on")) element.addEventListener(key.slice(2), attempt(value));
    else if (value != null && value !== false) element.setAttribute(key, value === true ? "" : value);
  }
  return fill(element, ...children);
}

export function fill(element, ...children) {
  element.replaceChildren(...children.flat(3).filter((child) => child || child === 0));
  return element;
}

export function setText(element, text) {
  if (element.textContent !== String(text)) element.textContent = text;
}

// Gives a function that rebuilds an element only when what it shows has changed.
export function redrawn(element, build) {
  let shown;
  return (...values) => {
    if (shown !== (shown = JSON.stringify(values))) fill(element, build(...values));
  };
}

export function toast(text, kind = "news") {
  const [tray, note] = [document.getElementById("toasts"), h(`p.${kind}`, text)];
  fill(tray, [...tray.children].slice(-1), note);
  setTimeout(() => note.remove(), kind === "error" ? 9000 : 3500);
}

// Wraps an action so that its failure is shown in words.
export const attempt = (action) => async (...values) => {
  try {
    return await action(...values);
  } catch (error) {
    toast(error.message, "error");
  }
};

export const spoken = (name) => name.replaceAll("_", " ");
export const titled = (name) => spoken(name).replace(/^./, (letter) => letter.toUpperCase());
export const counted = (count, one, several = `${one}s`) => `${count} ${count === 1 ? one : several}`;
export const listed = (names) => new Intl.ListFormat("en-GB").format(names);
export const button = (text, onclick, style = "", more = {}) => h(`button${style}`, { type: "button", onclick, ...more }, text);
export const field = (text, control, style = "") => h(`label${style}`, h("span", text), control);
export const card = (title, ...children) => h("section.card", h("h2", title), children);
export const figures = (pairs) => pairs.map(([name, value]) => h("div", h("b", value ?? "–"), h("span.quiet", name)));

// Options are names, or [value, text] pairs.
export const options = (list) => list.map((item) => {
  const [value, text] = Array.isArray(item) ? item : [item, titled(item)];
  return h("option", { value }, text);
});

export const select = (list, onchange = () => {}) => h("select", { onchange: ({ target }) => onchange(target.value) }, options(list));

export function setOptions(menu, list) {
  if (menu.dataset.list === JSON.stringify(list)) return;
  const chosen = menu.value;
  menu.dataset.list = JSON.stringify(list);
  fill(menu, options(list)).value = chosen;
  if (menu.selectedIndex < 0) menu.selectedIndex = 0;
}

// Shows a value, unless somebody is in the middle of changing it.
export function setValue(control, value) {
  if (control !== document.activeElement || control.tagName === "SELECT") control.value = value;
}

export function toggle(text, onchange) {
  const element = button(text, () => onchange(!element.on));
  element.show = (on) => element.setAttribute("aria-pressed", (element.on = Boolean(on)));
  element.show(false);
  return element;
}

// A toggle whose state is the page's own, and so is shown at once.
export function switched(text, onchange = () => {}) {
  const element = toggle(text, (on) => { element.show(on); return onchange(); });
  return element;
}

// Sends while it is dragged, with one request under way at a time.
export function slider(min, max, step, onchange) {
  let sent, busy;
  const input = h("input", { type: "range", min, max, step, oninput: async () => {
    if (busy) return;
    busy = true;
    try {
      while (sent !== input.value) await onchange(Number((sent = input.value)));
    } finally {
      [busy, sent] = [false, undefined];
    }
  } });
  return input;
}

// The page behind is switched off by hand. A modal dialog would cover Silence all and the messages.
export function dialog(title, ...children) {
  const [behind, opener] = [document.querySelectorAll("main, nav"), document.activeElement];
  const setInert = (inert) => behind.forEach((part) => { part.inert = inert; });
  const closed = () => {
    shade.remove();
    setInert(Boolean(document.querySelector("dialog[open]")));
    opener?.focus();
  };
  const box = h("dialog", { "aria-label": title, onclose: closed },
    h("div.stack", h("div.row.spread", h("h2", title), button("Close", () => box.close())), children));
  const shade = h("div.shade", box);
  shade.style.top = `${document.querySelector("header").getBoundingClientRect().bottom}px`;
  document.body.append(shade);
  setInert(true);
  box.show();
  return box;
}

// Takes each file, even after one has failed. The failures are told together at the end, where no news covers them.
export async function eachFile(files, onfile) {
  const problems = [];
  for (const file of files) {
    try {
      await onfile(file);
    } catch ({ message }) {
      problems.push(files.length > 1 && !message.includes(file.name) ? `${file.name}: ${message}` : message);
    }
  }
  const others = files.length > 1 ? ` ${files.length - problems.length} of the ${files.length} files went in.` : "";
  if (problems.length) throw new Error(problems.join(" ") + others);
}

export function filePicker(text, onfile, more = {}) {
  const input = h("input", { type: "file", ...more, onchange: async () => {
    const files = [...input.files];
    input.value = "";
    await eachFile(files, onfile);
  } });
  return field(text, input);
}

// Keeps a button from being pressed again while its action runs.
export const once = (action) => async ({ currentTarget: pressed }) => {
  pressed.disabled = true;
  try {
    await action();
  } finally {
    pressed.disabled = false;
  }
};
