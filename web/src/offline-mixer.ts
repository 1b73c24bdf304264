/** A mixer that renders on the calling thread. */

import { dictionary, seconds } from "./arguments.js";
import type { Transport } from "./connection.js";
import { Host, type Report } from "./host.js";
import { newEngine, newMixer, setupOf } from "./mixer.js";
import type { OfflineMixer, OfflineMixerOptions } from "./types.js";

/** Makes a mixer that needs no Web Audio, for Node, a worker or a page. */
export async function createOfflineMixer(options: OfflineMixerOptions = {}): Promise<OfflineMixer> {
  const setup = await setupOf(dictionary(options), options.sampleRate ?? 48_000);
  const { sampleRate, channels } = setup;
  const reports: Report[] = [];
  const host = new Host(await newEngine(setup), (report) => reports.push(report));
  // Afterwards, so that a listener never calls the mixer in the middle of its work.
  const deliver = (): void => {
    for (const report of reports.splice(0)) connection.receive(report);
  };
  const transport: Transport = {
    send(request): void {
      host.handle(request);
      deliver();
    },
    close: () => Promise.resolve(),
  };
  let [askedSeconds, renderedFrames] = [0, 0];
  const currentTime = (): number => renderedFrames / sampleRate;
  const [mixer, connection] = newMixer(EventTarget, [], {
    sampleRate,
    checker: await newEngine(setup),
    transport,
    currentTime,
  });

  function render(time: number): Float32Array[] {
    connection.checkOpen();
    // Parts of a frame are carried over, so that many short stretches add up to the right length.
    const until = askedSeconds + seconds("the time to render", time);
    const frames = Math.round(until * sampleRate) - renderedFrames;
    const outputs = Array.from({ length: channels }, () => new Float32Array(frames));
    connection.flush();
    host.render(outputs);
    [askedSeconds, renderedFrames] = [until, renderedFrames + frames];
    deliver();
    return outputs;
  }
  return Object.assign(mixer, { render });
}
