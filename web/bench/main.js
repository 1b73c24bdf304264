// 64 moving voices in Chromium, beside the native mixer and beside Chromium's own HRTF panners.

import { serve } from "../scripts/serve.js";
import { launchChromium, openPage } from "../test/support/desktop.js";
import { renderNatively } from "../test/support/native.js";
import { installSite } from "../test/support/site.js";

const [SECONDS, ROUNDS] = [4, 15];

/** These run in the page, and give milliseconds. */
const IN_PAGE = {
  async worklet([scene, seconds]) {
    const context = new OfflineAudioContext(2, seconds * 48_000, 48_000);
    const mixer = await window.aulos.createMixer({ context });
    await window.scenes[scene](mixer, seconds);
    await mixer.getMemoryBytes();
    const start = performance.now();
    await context.startRendering();
    return performance.now() - start;
  },

  async offlineMixer([scene, seconds]) {
    const mixer = await window.aulos.createOfflineMixer();
    await window.scenes[scene](mixer, seconds);
    const start = performance.now();
    mixer.render(seconds);
    return performance.now() - start;
  },

  async panners([panningModel, seconds]) {
    const { CHORDS, VOICES, chord } = window.scenes;
    const context = new OfflineAudioContext(2, seconds * 48_000, 48_000);
    const buffers = CHORDS.map((hertz) => {
      const buffer = new AudioBuffer({ length: 44_100, sampleRate: 44_100 });
      buffer.copyToChannel(chord(hertz).channels[0], 0);
      return buffer;
    });
    const output = new GainNode(context, { gain: 0.1 });
    output.connect(context.destination);
    for (const { chord, playbackRate, from, to } of VOICES) {
      const source = new AudioBufferSourceNode(context, { buffer: buffers[chord], playbackRate, loop: true });
      const panner = new PannerNode(context, { panningModel });
      for (const [axis, parameter] of [panner.positionX, panner.positionY, panner.positionZ].entries()) {
        // Once a block is all that the ear needs, and costs Chromium less.
        parameter.automationRate = "k-rate";
        parameter.setValueAtTime(from[axis], 0).linearRampToValueAtTime(to[axis], seconds);
      }
      source.connect(panner).connect(output);
      source.start();
    }
    // Chromium loads its responses meanwhile.
    await new Promise((resolve) => setTimeout(resolve, 300));
    const start = performance.now();
    await context.startRendering();
    return performance.now() - start;
  },
};

const [server, browser] = [await serve(installSite().folder), await launchChromium()];
const page = await openPage(browser, server.url);
const inPage = (name, scene) => () => page.evaluate(IN_PAGE[name], [scene, SECONDS]);
const native = (scene) => () => renderNatively(scene, SECONDS, { profile: "release" }).ms;

const median = (numbers) => numbers.sort((a, b) => a - b)[numbers.length >> 1];
console.log("| 64 moving voices | beside | the peer | Aulos | time over the peer's |\n|---|---|--:|--:|--:|");
for (const [name, peerName, ours, peer] of [
  ["in the worklet", "the native mixer", inPage("worklet", "moving"), native("moving")],
  ["by `render`", "the native mixer", inPage("offlineMixer", "moving"), native("moving")],
  ["on headphones", "the native mixer", inPage("worklet", "headphones"), native("headphones")],
  ["in the worklet", "equal-power `PannerNode`s", inPage("worklet", "moving"), inPage("panners", "equalpower")],
  ["on headphones", "HRTF `PannerNode`s", inPage("worklet", "headphones"), inPage("panners", "HRTF")],
]) {
  const rounds = [];
  for (let round = 0; round < ROUNDS; round++) rounds.push([(await peer()) / SECONDS, (await ours()) / SECONDS]);
  const times = [0, 1].map((side) => median(rounds.map((round) => round[side])).toFixed(0));
  const ratio = median(rounds.map(([peer, ours]) => ours / peer)).toFixed(2);
  console.log(`| ${name} | ${peerName} | ${times.join(" | ")} | ${ratio} |`);
}
await browser.close();
server.close();
