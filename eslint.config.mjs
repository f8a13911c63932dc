// ESLint's recommended rules, on every JavaScript file in the project.
import js from "@eslint/js";
import globals from "globals";

const NOT_OURS = [".venv*/", "build/", "dist/", "benchmarks/out/"];
const ESPRUINO = ["Bangle", "E", "NRF", "g", "getTime", "global", "load"];

export default [
  { ignores: NOT_OURS },
  js.configs.recommended,
  { languageOptions: { globals: globals.browser } },
  {
    files: ["tests/**/*.js", "benchmarks/**/*.js", "**/*.cjs", "**/*.mjs"],
    languageOptions: { globals: globals.node },
  },
  {
    files: ["devices/banglejs/**/*.js"],
    languageOptions: { globals: Object.fromEntries(ESPRUINO.map((name) => [name, "readonly"])) },
  },
];
