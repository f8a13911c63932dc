// The chosen person's figures for Pace. Each is saved as it is typed, and only what is typed.
import { post } from "../api.js";
import { field, h } from "../ui.js";

// Each figure's label, and the least and most that it can be.
const FIGURES = {
  age: ["Age", 5, 110], weight_kg: ["Weight in kg", 15, 300], resting_bpm: ["Resting heart rate", 30, 130],
  maximum_bpm: ["Maximum heart rate", 70, 220], cadence_ceiling: ["Most steps a minute", 50, 210],
};

export function profileForm(who) {
  const unsaved = new Set();
  const input = (name, min, max) => h("input", { type: "number", min, max, step: "any", oninput: () => unsaved.add(name), onchange: save });
  const inputs = Object.entries(FIGURES).map(([name, [, min, max]]) => [name, input(name, min, max)]);
  let saving = Promise.resolve();

  // An emptied figure is sent as null. That takes a maximum away, and leaves any other as it is stored.
  function save() {
    const typed = inputs.filter(([name, box]) => unsaved.has(name) && box.checkValidity()).map(([name, box]) => [name, box, box.value]);
    const request = { device: who.device, profile: Object.fromEntries(typed.map(([name, , text]) => [name, text ? Number(text) : null])) };
    const send = async () => {
      if (!typed.length || !request.device || request.device !== who.device) return;
      await post("pace/profile", request);
      for (const [name, box, text] of typed) if (box.value === text) unsaved.delete(name);
    };
    saving = saving.then(send, send);
    return saving;
  }

  return {
    element: h("div.row", inputs.map(([name, box]) => field(FIGURES[name][0], box))),
    save,
    isValid: () => inputs.every(([, box]) => box.reportValidity()),
    show(stored, defaults) {
      for (const [name, box] of inputs) {
        box.placeholder = defaults[name] ?? "";
        if (!unsaved.has(name) && box.value !== String(stored[name] ?? "")) box.value = stored[name] ?? "";
      }
    },
    clear() {
      unsaved.clear();
      for (const [, box] of inputs) box.value = "";
    },
    disable(off) {
      for (const [, box] of inputs) box.disabled = off;
    },
  };
}
