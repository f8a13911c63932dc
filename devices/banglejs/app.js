// Ensemble on a Bangle.js 2. `ensemble bridge` uploads this as one line, so every statement ends
// in a semicolon. It prints three kinds of line, with times in ms since it started:
//   @M<base64>  a batch: its number (uint8), the last sample's time (uint32), then x, y, z (int16,
//               2048 to the g) for each sample, all little-endian
//   @P<id>,<ms> the answer to ens.p(id)
//   @B<percent> the battery
global.ens = (function () {
  var SAMPLES = 3;
  var began = getTime();
  var batch = new DataView(new ArrayBuffer(5 + 6 * SAMPLES));
  var filled = 0, number = 0, lastBeat = -1, timer;

  function now() { return getTime() - began; }

  // The chip must be stopped while its rate is set. Polling faster alone gives no more samples.
  function setChip(range, rate, pollMs) {
    Bangle.accelWr(0x18, range);
    Bangle.accelWr(0x1B, rate);
    Bangle.accelWr(0x18, range | 0x80);
    Bangle.setPollInterval(pollMs);
  }

  // At a range of 8 g the events report half the true value.
  function onAccel(a) {
    var at = 5 + 6 * filled;
    batch.setInt16(at, Math.round(a.x * 4096), true);
    batch.setInt16(at + 2, Math.round(a.y * 4096), true);
    batch.setInt16(at + 4, Math.round(a.z * 4096), true);
    if (++filled < SAMPLES) return;
    filled = 0;
    batch.setUint8(0, number++ & 255);
    batch.setUint32(1, Math.round(now() * 1000), true);
    Bluetooth.println("@M" + btoa(E.toString(new Uint8Array(batch.buffer))));
  }

  function silence() {
    if (timer) clearTimeout(timer);
    timer = undefined;
  }

  // Beat number `beat` falls at `t`, and so on until `until`: with no new cue, the buzzing ends.
  function cue(beat, t, period, until, bar) {
    silence();
    var next = beat + Math.ceil((now() - 0.02 - t) / period);
    if (next === lastBeat) next++;
    var at = t + (next - beat) * period;
    if (at > until) return;
    timer = setTimeout(function () {
      timer = undefined;
      lastBeat = next;
      Bangle.buzz(next % bar ? 50 : 90, 1);
      cue(beat, t, period, until, bar);
    }, Math.max((at - now()) * 1000, 1));
  }

  function battery() { Bluetooth.println("@B" + E.getBattery()); }

  // The firmware sets the chip up only at its first boot, so it has to be put back by hand.
  function restore() {
    silence();
    Bangle.removeListener("accel", onAccel);
    setChip(0x6C, 0x00, 80);
    Bangle.setOptions({ powerSave: true });
    NRF.setConnectionInterval("auto");
  }

  function stop() { load(); }

  // "kill" comes however the app ends: by load(), by reset(), or by the button being held.
  E.on("kill", restore);
  NRF.setConnectionInterval(7.5);
  NRF.on("disconnect", stop);
  setChip(0x74, 0x43, 10);
  Bangle.on("accel", onAccel);
  setInterval(battery, 30000);
  battery();
  g.clear().setFont("Vector", 30).setFontAlign(0, 0).drawString("Ensemble", 88, 88);

  return {
    p: function (id) { Bluetooth.println("@P" + id + "," + Math.round(now() * 1000)); },
    c: cue,
    stop: stop
  };
})();
