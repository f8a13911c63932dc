// Runs a script in real MicroPython, with a folder's files as its flash: node host.mjs FOLDER SCRIPT
// What it asks of the hardware goes out as a line, and the answer comes back as one.
import fs from "node:fs";
import path from "node:path";
import { loadMicroPython } from "@micropython/micropython-webassembly-pyscript/micropython.mjs";

const [folder, script] = process.argv.slice(2);
const print = (line) => fs.writeSync(2, `${line}\n`);
const python = await loadMicroPython({ stdout: print, stderr: print, heapsize: 64 << 20 });
const answer = Buffer.alloc(1 << 16), never = new Int32Array(new SharedArrayBuffer(4));

function switchOff() {
  for (const name of python.FS.readdir("/flash").filter((name) => name[0] !== ".")) {
    fs.writeFileSync(path.join(folder, name), python.FS.readFile(`/flash/${name}`));
  }
  process.exit();
}

function ask(question) {
  fs.writeSync(1, `${question}\n`);
  let length = 0;
  while (!length || answer[length - 1] !== 10) {
    length += fs.readSync(0, answer, length, answer.length - length) || switchOff();
  }
  return answer.toString("utf8", 0, length);
}

python.FS.mkdir("/flash");
python.FS.chdir("/flash");
for (const name of fs.readdirSync(folder)) python.FS.writeFile(name, fs.readFileSync(path.join(folder, name)));
python.registerJsModule("host", {
  ask,
  ms: () => Math.floor(performance.now()),
  sleep: (ms) => void Atomics.wait(never, 0, 0, ms),
});
try {
  python.runPython(fs.readFileSync(script, "utf8"));
} catch (error) {
  print(error.message);
}
switchOff();
