/** A spectrogram that scrolls to the left, with frequency on a log scale. */

import { byId, create } from "./dom.js";

const LOW_HERTZ = 40;
const HIGH_HERTZ = 18_000;
const LABELS = { "100": 100, "300": 300, "1k": 1000, "3k": 3000, "10k": 10_000 };
const COLUMNS_PER_SECOND = 60;

/** From quiet to loud, in about even steps of lightness, so that it also reads without colour. */
const COLOURS = ["#0b0d1a", "#2c2260", "#6b2f86", "#b04778", "#e5745c", "#f9b35f", "#fdf3c0"];

function drawingContext(canvas: HTMLCanvasElement): CanvasRenderingContext2D {
  const context = canvas.getContext("2d");
  if (!context) {
    throw new Error("the browser cannot draw on a canvas");
  }
  return context;
}

/** Four bytes of colour for each of the analyser's 256 levels. */
function createPalette(): Uint8ClampedArray {
  const channel = (stop: number, index: number): number =>
    parseInt(COLOURS[stop]?.slice(1 + 2 * index, 3 + 2 * index) ?? "0", 16);
  return new Uint8ClampedArray(4 * 256).map((_: number, byte: number): number => {
    const position = (Math.floor(byte / 4) / 255) * (COLOURS.length - 1);
    const [stop, share, index] = [Math.floor(position), position % 1, byte % 4];
    return index === 3 ? 255 : (1 - share) * channel(stop, index) + share * channel(stop + 1, index);
  });
}

export class Spectrogram {
  readonly #context = drawingContext(byId("spectrogram", HTMLCanvasElement));
  readonly #column = this.#context.createImageData(1, this.#context.canvas.height);
  readonly #palette = createPalette();
  readonly #bins = new Uint8Array(2048);
  #analyser: AnalyserNode | null = null;
  /** The part of a column by which the picture is behind time. */
  #owedColumns = 0;

  constructor() {
    for (const [label, hertz] of Object.entries(LABELS)) {
      const height = Math.log(hertz / LOW_HERTZ) / Math.log(HIGH_HERTZ / LOW_HERTZ);
      byId("frequencies", HTMLElement).append(create("span", { style: `bottom: ${String(100 * height)}%` }, label));
    }
  }

  listenTo(node: Pick<AudioNode, "context" | "connect">): void {
    const options = { fftSize: 2 * this.#bins.length, minDecibels: -90, maxDecibels: -30, smoothingTimeConstant: 0 };
    this.#analyser = new AnalyserNode(node.context, options);
    node.connect(this.#analyser);
  }

  /** Scrolls by this much time, and fills the gap with the spectrum of now. */
  advance(seconds: number): void {
    this.#owedColumns += seconds * COLUMNS_PER_SECOND;
    const columns = Math.floor(this.#owedColumns);
    this.#owedColumns -= columns;
    if (!this.#analyser || columns === 0) {
      return;
    }
    this.#fillColumn(this.#analyser);
    const { canvas } = this.#context;
    this.#context.drawImage(canvas, -columns, 0);
    for (let x = canvas.width - columns; x < canvas.width; x++) {
      this.#context.putImageData(this.#column, x, 0);
    }
  }

  #fillColumn(analyser: AnalyserNode): void {
    analyser.getByteFrequencyData(this.#bins);
    const { data, height } = this.#column;
    const binHertz = analyser.context.sampleRate / analyser.fftSize;
    const binAt = (y: number): number => (HIGH_HERTZ * (LOW_HERTZ / HIGH_HERTZ) ** (y / height)) / binHertz;
    for (let y = 0; y < height; y++) {
      const level = this.#levelBetween(binAt(y + 1), binAt(y));
      data.set(this.#palette.subarray(4 * level, 4 * level + 4), 4 * y);
    }
  }

  /** A low row lies between two bins, and blends them. A high one covers many, and takes the loudest. */
  #levelBetween(low: number, high: number): number {
    const levelOf = (bin: number): number => this.#bins[bin] ?? 0;
    const [below, share] = [Math.floor(low), low % 1];
    let level = Math.round((1 - share) * levelOf(below) + share * levelOf(below + 1));
    for (let bin = below + 1; bin <= high; bin++) {
      level = Math.max(level, levelOf(bin));
    }
    return level;
  }
}
