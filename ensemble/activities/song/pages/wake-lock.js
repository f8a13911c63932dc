// Keeps the screen on while it is wanted. A browser lets go of the lock whenever its tab is hidden.
export function wakeLock() {
  let request;
  function release() {
    request?.then((lock) => lock?.release());
    request = undefined;
  }
  return (wanted) => {
    if (!wanted || document.hidden) return release();
    if (request || !navigator.wakeLock) return;
    // A refusal, as from a battery saver, stands until the next song.
    const asked = (request = navigator.wakeLock.request("screen").catch(() => null));
    asked.then((lock) => lock?.addEventListener("release", () => {
      if (request === asked) request = undefined;
    }));
  };
}
