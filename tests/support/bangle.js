// A Bangle.js 2 as its UART sees it: a console that runs what it is sent, and the hardware around it.
// The sensor's samples come from a JSON file; what the hardware was told goes to standard error.
// The byte 0 stands for a dropped link, and 1 for the button being held.
const fs = require("fs"), vm = require("vm"), { EventEmitter } = require("events");
const samples = JSON.parse(fs.readFileSync(process.argv[2]));
const tell = (...event) => process.stderr.write(JSON.stringify([performance.timeOrigin / 1000 + performance.now() / 1000, ...event]) + "\n");
const chip = { 0x18: 0xac, 0x1b: 0 };
let context, timers = [], pollMs = 80, taken = 0, due = performance.now(), line = "", received = 0;

function reset() {
  context?.E.emit("kill");
  timers.forEach(clearTimeout);
  const kept = (start) => (action, ms) => { timers.push(start(action, ms)); return timers.at(-1); };
  const screen = new Proxy({}, { get: () => () => screen });
  const Bangle = Object.assign(new EventEmitter(), {
    accelWr(register, value) {
      if (register === 0x1b && chip[0x18] & 0x80) throw new Error("the rate was set while running");
      chip[register] = value;
    },
    setPollInterval(ms) { pollMs = ms; },
    setOptions() {},
    buzz: (ms) => tell("buzz", ms),
  });
  context = vm.createContext({
    Bangle, reset, btoa, clearTimeout, g: screen, setTimeout: kept(setTimeout), setInterval: kept(setInterval),
    NRF: Object.assign(new EventEmitter(), { setConnectionInterval() {} }),
    E: Object.assign(new EventEmitter(), { getBattery: () => 77, toString: (bytes) => String.fromCharCode(...bytes) }),
    Bluetooth: { println: (text) => process.stdout.write(`${text.slice(0, 9)}\x11${text.slice(9)}\r\n`) },
    getTime: () => 1e9 + performance.now() / 1000,
    load() { reset(); tell("load", chip[0x18], chip[0x1b], pollMs); },
  });
  context.global = context;
  process.stdout.write("\r\n Espruino 2v25 (c) 2024\r\n>");
}

setInterval(() => {
  const stepMs = Math.max(pollMs, (chip[0x1b] & 15) === 3 ? 10 : 80), range = (chip[0x18] & 0x18) === 0x10 ? 2 : 1;
  for (; due < performance.now(); due += stepMs) {
    if (!context.Bangle.listenerCount("accel")) continue;
    const [x, y, z] = samples[taken++ % samples.length].map((value) => value / range);
    context.Bangle.emit("accel", { x, y, z });
  }
}, 2);

process.stdin.on("data", (bytes) => {
  for (const letter of bytes.toString("latin1")) {
    if (++received % 500 === 0) {
      process.stdout.write("\x13");
      setTimeout(() => process.stdout.write("\x11"), 30);
    }
    if (letter === "\x00") context.NRF.emit("disconnect");
    else if (letter === "\x01") context.load();
    else if (letter === "\x03") line = "";
    else if (letter !== "\n") line += letter;
    else {
      if (line[0] !== "\x10") process.stdout.write(`${line}\r\n`);
      try { vm.runInContext(line.replace("\x10", ""), context); } catch (error) { tell("error", error.message); }
      line = "";
    }
  }
}).on("end", () => process.exit());
reset();
