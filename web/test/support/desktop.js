// Chromium, playing to a private PulseAudio server whose monitor can be recorded.

import assert from "node:assert/strict";
import { execFileSync, spawn, spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";

import { chromium } from "playwright-core";

import { RATE, breaks, fitTone, floatsOf, splitStereo } from "./measure.js";
import { temporaryFolder } from "./site.js";
import { watchStalls } from "./stalls.js";

const PATIENCE_MS = 30_000;
/** How closely a place in a recording can be matched to the clock. */
const SLACK_MS = 300;
/** Servers fade a stream in, and resamplers ring at its start. */
const ONSET_FRAMES = 2048;

export async function waitUntil(what, isSo) {
  for (const deadline = Date.now() + PATIENCE_MS; !(await isSo()); await sleep(20)) {
    assert.ok(Date.now() < deadline, `gave up waiting for ${what}`);
  }
}

/** `CHROMIUM` names another than the one on the path. */
export function launchChromium(env = process.env) {
  const found = () => execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim();
  return chromium.launch({
    executablePath: process.env.CHROMIUM ?? found(),
    env,
    ignoreDefaultArgs: ["--mute-audio"],
    args: ["--autoplay-policy=document-user-activation-required", "--disable-gpu", "--disable-quic"],
  });
}

/** A page whose `problems` are its uncaught errors, and those in its console. */
export async function openPage(browser, url, options = {}) {
  const page = await browser.newPage(options);
  page.problems = [];
  page.on("pageerror", (error) => page.problems.push(error.message));
  page.on("console", (message) => message.type() === "error" && page.problems.push(message.text()));
  await page.goto(url);
  return page;
}

class Recorder {
  #chunks = [];
  #bytes = 0;
  #lastChunkMs = 0;
  #process;
  #stalls;

  constructor(env, stalls) {
    const options = ["--format=float32le", `--rate=${RATE}`, "--channels=2", "--raw", "--latency-msec=20"];
    this.#process = spawn("parec", [...options, "--device=speakers.monitor"], { env });
    this.#process.stdout.on("data", (chunk) => {
      this.#chunks.push(chunk);
      [this.#bytes, this.#lastChunkMs] = [this.#bytes + chunk.length, Date.now()];
    });
    this.#stalls = stalls;
  }

  get frames() {
    return Math.floor(this.#bytes / 8);
  }

  /** The left and the right of all that has been recorded from a frame on. */
  planes(from = 0) {
    return splitStereo(floatsOf(Buffer.concat(this.#chunks).subarray(8 * from)));
  }

  /** Waits for so much more sound, and gives that. */
  async next(seconds) {
    const from = this.frames;
    await waitUntil("the recording", () => this.frames > from + seconds * RATE);
    return this.planes(from);
  }

  /** Waits until a channel has sounded and has settled, and gives the frame at which it had. */
  async onset(channel = 0) {
    const find = () => this.planes()[channel].findIndex((sample) => Math.abs(sample) > 0.01);
    await waitUntil("sound", async () => (await sleep(100), find() >= 0));
    return find() + ONSET_FRAMES;
  }

  /**
   * Judges all that has been recorded from a frame on: each channel must be a clean tone of its frequency. Only a
   * stall of the machine excuses a break, and even then no gap may last much over half a second.
   */
  expectTones(from, hertz, amplitude, noiseDb = -96) {
    for (const [channel, plane] of this.planes(from).entries()) {
      const edges = breaks(plane, hertz[channel]);
      for (const frame of edges) {
        const timeMs = this.#lastChunkMs - (1000 * (plane.length - frame)) / RATE;
        assert.ok(this.#stalls.isNear(timeMs, SLACK_MS), `frame ${frame} of ${plane.length} is a break of ours`);
      }
      const pieces = [0, ...edges].map((edge, index) => plane.subarray(edge + 2, (edges[index] ?? plane.length) - 2));
      const long = pieces.filter((piece) => piece.length > ONSET_FRAMES && piece.some((it) => Math.abs(it) > 1e-3));
      const missing = plane.length - long.reduce((sum, piece) => sum + piece.length, 0);
      // Each excused break can leave a piece that is too short to measure.
      const allowed = RATE / 2 + edges.length * ONSET_FRAMES;
      assert.ok(long.length > 0 && missing < allowed, `${missing} of ${plane.length} frames have no tone`);
      for (const tone of long.map((piece) => fitTone(piece, hertz[channel]))) {
        assert.ok(Math.abs(tone.amplitude / amplitude - 1) < 0.01 && tone.noiseDb < noiseDb, JSON.stringify(tone));
      }
    }
  }

  close() {
    this.#process.kill();
  }
}

export async function startDesktop() {
  const home = temporaryFolder();
  // Nothing in it leads to the user's own servers.
  const env = { PATH: process.env.PATH, HOME: home, XDG_RUNTIME_DIR: home, PULSE_SERVER: `unix:${home}/server` };
  env.DBUS_SESSION_BUS_ADDRESS = env.DBUS_SYSTEM_BUS_ADDRESS = `unix:path=${home}/bus`;
  // Chromium plays at the server's default rate, and the server's resampler would be all that is measured.
  env.PULSE_CONFIG = `${home}/daemon.conf`;
  writeFileSync(env.PULSE_CONFIG, `default-sample-rate = ${RATE}\n`);
  const server = spawn(
    "pulseaudio",
    [
      ...["-n", "--daemonize=no", "--exit-idle-time=-1", "--disable-shm", "--use-pid-file=no"],
      ...["-L", `module-null-sink sink_name=speakers format=float32le rate=${RATE} channels=2 norewinds=1`],
      ...["-L", `module-native-protocol-unix auth-anonymous=1 socket=${home}/server`],
    ],
    { env, stdio: "ignore" },
  );
  process.on("exit", () => server.kill());
  await waitUntil("PulseAudio to start", () => spawnSync("pactl", ["info"], { env }).status === 0);
  const [browser, stalls] = [await launchChromium(env), watchStalls()];
  return {
    /** The page is closed at the end of the test, so that the next begins in silence. */
    async open(test, url, options) {
      const page = await openPage(browser, url, options);
      test.after(() => page.close());
      return page;
    },
    /** Records until the end of the test. It returns once the recording flows, and is silent. */
    async record(test) {
      const isSilent = (planes) => planes.every((plane) => plane.every((sample) => sample === 0));
      const first = new Recorder(env, stalls);
      await waitUntil("silence", async () => isSilent(await first.next(0.05))).finally(() => first.close());
      const recorder = new Recorder(env, stalls);
      test.after(() => recorder.close());
      await recorder.next(0.01);
      return recorder;
    },
    async close() {
      await browser.close();
      stalls.close();
      server.kill();
    },
  };
}
