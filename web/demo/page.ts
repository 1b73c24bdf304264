/** Joins the page's parts to the scene. */

import type { Samples, Sound } from "aulos";
import { Animation } from "./animation.js";
import { Controls } from "./controls.js";
import { byId, messageOf } from "./dom.js";
import type { FileTarget } from "./file-panel.js";
import { Scene } from "./scene.js";
import { Source } from "./source.js";
import type { Part } from "./sources.js";
import { FILE_SOURCE, PARTS } from "./sources.js";
import { renderLoop } from "./synthesis.js";

interface Loop {
  readonly source: Source;
  readonly samples: Promise<Samples>;
}

/** The scene is made on the first Play or file, since browsers refuse an audio context before a gesture. */
export class Page implements FileTarget {
  readonly #loops = PARTS.map((part: Part): Loop => ({ source: new Source(part), samples: renderLoop(part.notes()) }));
  readonly #animation = new Animation(this.#loops.map((loop: Loop): Source => loop.source));
  readonly #controls = new Controls();
  #context: AudioContext | null = null;
  #opening: Promise<Scene> | null = null;
  /** What `#opening` has resolved to. */
  #scene: Scene | null = null;
  #fileSource: Source | null = null;

  constructor() {
    this.#controls.addEventListener("change", (): void => {
      this.#followControls().catch(this.#fail.bind(this));
    });
  }

  async load(file: File): Promise<Sound> {
    return (await this.#open()).mixer.load(file);
  }

  use(sound: Sound): void {
    if (sound.duration === 0) {
      throw new Error("it holds no sound");
    }
    this.#fileSource ??= new Source(FILE_SOURCE);
    this.#scene?.setSound(this.#fileSource, sound);
    this.#fileSource.unmute();
  }

  async #followControls(): Promise<void> {
    if (this.#controls.settings.playing) {
      const opening = this.#open();
      // The system may have suspended it, and some browsers resume only within the gesture itself.
      await Promise.all([opening, this.#context?.resume()]);
    }
    const { settings } = this.#controls;
    this.#scene?.apply(settings);
    if (this.#scene && settings.playing) {
      this.#animation.start(this.#scene.mixer);
    } else {
      this.#animation.stop();
    }
  }

  #open(): Promise<Scene> {
    this.#opening ??= this.#createScene().catch((error: unknown): never => {
      this.#fail(error);
      throw error;
    });
    return this.#opening;
  }

  async #createScene(): Promise<Scene> {
    byId("failure", HTMLElement).textContent = "";
    // Nothing here must answer within milliseconds, and a longer buffer is safer on a slow phone.
    this.#context = new AudioContext({ latencyHint: "playback" });
    const scene = await Scene.create(this.#context);
    scene.mixer.addEventListener("error", (event: Event): void => {
      this.#fail(event instanceof ErrorEvent ? event.message : "the mixer has stopped");
    });
    // The scene is paused, so the loops will start together.
    await Promise.all(
      this.#loops.map(async ({ source, samples }: Loop): Promise<void> => {
        scene.setSound(source, await scene.mixer.load(await samples));
      }),
    );
    this.#scene = scene;
    return scene;
  }

  /** Shows the cause and drops the scene, so that Play starts afresh. */
  #fail(error: unknown): void {
    byId("failure", HTMLElement).textContent = `Aulos could not make sound: ${messageOf(error)}`;
    this.#controls.setPlaying(false);
    this.#animation.stop();
    void this.#context?.close();
    this.#context = this.#opening = this.#scene = null;
  }
}
