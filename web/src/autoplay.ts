/** Browsers keep an audio context suspended until the user has done something on the page. */

/** Which of these counts as a gesture varies with the browser, and with whether it is a mouse or a finger. */
const GESTURES = ["click", "keydown", "mousedown", "pointerup", "touchend"];

/** Tries at each gesture until the context has run, or the function that this returns is called. */
export function resumeOnGesture(context: BaseAudioContext): () => void {
  const listening = new AbortController();
  const stop = (): void => listening.abort();
  // One that has run before is suspended because its owner wants it so.
  if (!(context instanceof AudioContext) || context.state !== "suspended" || context.currentTime > 0) return stop;
  const resume = (): void => void context.resume().catch(stop);
  for (const gesture of GESTURES) addEventListener(gesture, resume, { capture: true, signal: listening.signal });
  context.addEventListener("statechange", () => context.state !== "suspended" && stop(), { signal: listening.signal });
  if ((navigator as Partial<Navigator>).userActivation?.hasBeenActive) resume();
  return stop;
}
