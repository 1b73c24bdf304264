/** An `OfflineAudioContext` does not wait for messages, so its methods are wrapped to keep the mixer exact. */

/**
 * Has it start and resume only after `flush`, which takes all commands to the worklet, and call `onSuspend` before a
 * suspension is planned.
 */
export function keepInStep(context: OfflineAudioContext, flush: () => Promise<unknown>, onSuspend: () => void): void {
  function afterFlush<T>(proceed: () => Promise<T>): () => Promise<T> {
    return () => flush().then(proceed, proceed);
  }
  context.startRendering = afterFlush(context.startRendering.bind(context));
  // Firefox cannot suspend one.
  if (typeof context.suspend !== "function") return;
  context.resume = afterFlush(context.resume.bind(context));
  const suspend = context.suspend.bind(context);
  context.suspend = (time): Promise<void> => {
    onSuspend();
    return suspend(time);
  };
}
