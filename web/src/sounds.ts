/** Gives a mixer its sounds. */

import type { Connection } from "./connection.js";
import type { Source } from "./sources.js";
import type { Sound } from "./types.js";

/** The pieces that are under way at once. A quantum may wait behind them all, and new memory can be slow to touch. */
const PIECES_IN_FLIGHT = 2;

export class Sounds {
  readonly #connection: Connection;
  readonly #unreachable = new FinalizationRegistry<number>((id) => this.#free(id));
  /** All loads take turns, so that the limit holds however many there are. */
  #lastTurn: Promise<unknown> = Promise.resolve();

  constructor(connection: Connection) {
    this.#connection = connection;
  }

  async add(source: Source): Promise<Sound> {
    const { sampleRate, channels, sampleBytes, frames } = source;
    const [connection, id] = [this.#connection, this.#connection.newId()];
    try {
      connection.checker.call("sound_outline", id, sampleRate, frames);
      await connection.ask(["sound_begin", id, sampleRate, channels, sampleBytes, frames]);
      await this.#upload(id, source.pieces);
      connection.run(["sound_finish", id]);
    } catch (error) {
      this.#free(id);
      throw error;
    }
    const sound = Object.freeze({ ...describe(source), dispose: this.#disposer(id) });
    connection.register(sound, "sound", id);
    this.#unreachable.register(sound, id);
    return sound;
  }

  async #upload(id: number, pieces: Source["pieces"]): Promise<void> {
    let batch: Uint8Array<ArrayBuffer>[] = [];
    for (const piece of pieces) {
      if (batch.push(piece) < PIECES_IN_FLIGHT) continue;
      await this.#send(id, batch);
      batch = [];
    }
    await this.#send(id, batch);
  }

  #send(id: number, batch: Uint8Array<ArrayBuffer>[]): Promise<unknown> {
    const send = (): Promise<unknown> =>
      Promise.all(
        batch.map(async (piece) => void (await this.#connection.ask(["sound_extend", id, piece.length], piece))),
      );
    return (this.#lastTurn = this.#lastTurn.then(send, send));
  }

  /** Made apart, so that it keeps nothing else of the load alive. */
  #disposer(id: number): () => void {
    return () => this.#free(id);
  }

  #free(id: number): void {
    if (!this.#connection.isClosed) this.#connection.run(["sound_free", id]);
  }
}

function describe({ format, sampleRate, channels, frames, loopFrames, tags }: Source): Omit<Sound, "dispose"> {
  const [start, end] = [loopFrames[0] / sampleRate, Math.min(loopFrames[1], frames) / sampleRate];
  return {
    duration: frames / sampleRate,
    sampleRate,
    numberOfChannels: channels,
    format,
    tags: Object.freeze(Object.fromEntries(tags.map(([name, value]) => [name.toLowerCase(), value]))),
    loop: start < end ? Object.freeze({ start, end }) : null,
  };
}
