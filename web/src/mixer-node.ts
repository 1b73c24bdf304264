/** A mixer in an audio worklet. */

import { dictionary } from "./arguments.js";
import { processorUrl } from "./assets.js";
import { resumeOnGesture } from "./autoplay.js";
import { LONGEST_BLOCK_FRAMES, QUANTUM_FRAMES } from "./blocks.js";
import type { Transport } from "./connection.js";
import { AulosError, messageOf } from "./errors.js";
import type { Report } from "./host.js";
import { newEngine, newMixer, setupOf } from "./mixer.js";
import { keepInStep } from "./offline-context.js";
import type { ProcessorMessage, ProcessorOptions } from "./processor.js";
import type { MixerNode, MixerOptions } from "./types.js";

/**
 * Makes a mixer, and connects it to the speakers. It does not wait for the user's first gesture: what is played before
 * that begins then.
 */
export async function createMixer(options: MixerOptions = {}): Promise<MixerNode> {
  if (typeof AudioWorkletNode !== "function") {
    const reason = "there is no AudioWorklet here. A page needs HTTPS or localhost, and Node createOfflineMixer";
    throw new AulosError("unsupported", reason);
  }
  // Before anything is awaited, while a gesture that led here still counts.
  const given = dictionary(options).context ?? options.destination?.context;
  const context = given ?? new AudioContext();
  const stopListening = resumeOnGesture(context);
  const release = async (): Promise<void> => {
    stopListening();
    if (!given && context.state !== "closed") await (context as AudioContext).close();
  };
  try {
    return await start(context, options, release);
  } catch (error) {
    await release();
    throw error;
  }
}

async function start(
  context: BaseAudioContext,
  options: MixerOptions,
  release: () => Promise<void>,
): Promise<MixerNode> {
  if (context.state === "closed") throw new AulosError("invalid-state", "the audio context has been closed");
  const [setup] = await Promise.all([setupOf(options, Math.round(context.sampleRate)), addProcessor(context)]);
  const processorOptions: ProcessorOptions = { ...setup, blockFrames: blockFramesFor(context) };
  const post = (message: ProcessorMessage, ...transfer: ArrayBuffer[]): void =>
    node.port.postMessage(message, transfer);
  const transport: Transport = {
    send(request): void {
      post(request, (request.piece ?? request.commands).buffer);
    },
    close(): Promise<void> {
      post("close");
      node.disconnect();
      return release();
    },
  };
  const [node, connection] = newMixer(
    AudioWorkletNode,
    [context, "aulos-mixer", { numberOfInputs: 0, outputChannelCount: [setup.channels], processorOptions }],
    {
      sampleRate: setup.sampleRate,
      checker: await newEngine(setup),
      transport,
      currentTime: () => context.currentTime,
    },
  );
  node.port.onmessage = ({ data }: MessageEvent<Report>): void => connection.receive(data);
  node.addEventListener("processorerror", () => {
    connection.receive({ failure: { code: "internal", message: "the audio worklet has stopped" } });
  });
  context.addEventListener("statechange", () => {
    // A closed context's worklet would never answer.
    if (context.state === "closed") void connection.close();
  });
  await connection.ask();
  if (context instanceof OfflineAudioContext) {
    // What is done during a suspension must be heard from that very quantum on.
    const stopRenderingAhead = (): void => post({ blockFrames: QUANTUM_FRAMES });
    keepInStep(context, () => connection.ask(), stopRenderingAhead);
  }
  if (options.destination !== null) node.connect(options.destination ?? context.destination);
  return node;
}

async function addProcessor(context: BaseAudioContext): Promise<void> {
  try {
    await context.audioWorklet.addModule(processorUrl());
  } catch (cause) {
    throw new AulosError("network", `cannot load ${processorUrl().href}: ${messageOf(cause)}`, { cause });
  }
}

/** About what the device takes at once, since a longer block would have to be mixed in less time than it lasts. */
function blockFramesFor(context: BaseAudioContext): number {
  if (!(context instanceof AudioContext)) return LONGEST_BLOCK_FRAMES;
  const quanta = Math.round((context.baseLatency * context.sampleRate) / QUANTUM_FRAMES) || 1;
  return Math.min(quanta * QUANTUM_FRAMES, LONGEST_BLOCK_FRAMES);
}
