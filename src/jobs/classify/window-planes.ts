// The planes of a window's outputs, which its pieces fill one after another.

import type { Layers } from '../../../kernels/layers.js';
import { writeCodes } from '../../../kernels/output/codes.js';
import { writeSteps } from '../../../kernels/output/steps.js';
import { copyRows, type DataType, newPlane, type Plane } from '../../../kernels/samples.js';
import { range } from '../../math/integers.js';
import { pixelCountOf, type Window } from '../../raster/grid.js';
import type { Classifier } from './classifier.js';
import { type LayerChoice, layerBandCount, layerType } from './layers.js';

/** A plane that is kept from use to use, and grows as needed. */
class GrowingPlane {
  private readonly dataType: DataType;
  private plane: Plane;

  constructor(dataType: DataType) {
    this.dataType = dataType;
    this.plane = newPlane(dataType, 0);
  }

  take(length: number): Plane {
    if (this.plane.length < length) this.plane = newPlane(this.dataType, length);
    return this.plane.subarray(0, length);
  }
}

/** One band of an output. A piece as wide as its window is made in place, and any other is copied there. */
class OutputBand {
  private readonly whole: GrowingPlane;
  private readonly apart: GrowingPlane;

  constructor(dataType: DataType) {
    this.whole = new GrowingPlane(dataType);
    this.apart = new GrowingPlane(dataType);
  }

  of(window: Window): Plane {
    return this.whole.take(pixelCountOf(window));
  }

  planeFor(piece: Window, window: Window): Plane {
    const count = pixelCountOf(piece);
    return piece.width === window.width ? this.from(piece, window).subarray(0, count) : this.apart.take(count);
  }

  /** Follows the filling of `planeFor`. */
  place(piece: Window, window: Window): void {
    if (piece.width === window.width) return;
    copyRows(
      this.planeFor(piece, window),
      piece.width,
      this.from(piece, window),
      window.width,
      piece.width,
      piece.height,
    );
  }

  private from(piece: Window, window: Window): Plane {
    return this.of(window).subarray((piece.y - window.y) * window.width + piece.x - window.x);
  }
}

interface LayerBand {
  output: OutputBand;
  /** For scaled probabilities: what the predictor fills. */
  unscaled?: GrowingPlane;
}

export class WindowPlanes {
  private readonly classifier: Classifier;
  private readonly choice: LayerChoice;
  private readonly classMap: OutputBand;
  /** By layer. */
  private readonly bands: LayerBand[][];

  constructor(classifier: Classifier, choice: LayerChoice) {
    this.classifier = classifier;
    this.choice = choice;
    this.classMap = new OutputBand(classifier.dataType);
    this.bands = choice.layers.map((layer) => {
      const dataType = layerType(layer, choice);
      return range(layerBandCount(layer, classifier)).map(() => ({
        output: new OutputBand(dataType),
        unscaled: dataType === 'float32' ? undefined : new GrowingPlane('float32'),
      }));
    });
  }

  /** For the predictor to fill. */
  layersFor(piece: Window, window: Window): Layers {
    const planeOf = ({ output, unscaled }: LayerBand): Float32Array =>
      (unscaled?.take(pixelCountOf(piece)) ?? output.planeFor(piece, window)) as Float32Array;
    const [confidence, distance, probabilities] = (['confidence', 'distance', 'probabilities'] as const).map((layer) =>
      this.bands[this.choice.layers.indexOf(layer)]?.map(planeOf),
    );
    return { confidence: confidence?.[0], distance: distance?.[0], probabilities };
  }

  /** Takes in a piece's verdicts and filled layers, and counts the verdicts. */
  place(piece: Window, window: Window, verdicts: Uint16Array, pixelCounts: Float64Array): void {
    writeCodes(verdicts, this.classifier.codes, this.classMap.planeFor(piece, window), pixelCounts);
    this.classMap.place(piece, window);
    for (const { output, unscaled } of this.bands.flat()) {
      if (unscaled)
        writeSteps(
          unscaled.take(verdicts.length) as Float32Array,
          output.planeFor(piece, window) as Uint8Array | Uint16Array,
        );
      output.place(piece, window);
    }
  }

  /** The class map's, then each layer's. */
  of(window: Window): Plane[][] {
    return [[this.classMap.of(window)], ...this.bands.map((bands) => bands.map(({ output }) => output.of(window)))];
  }
}
