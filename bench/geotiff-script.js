// What a JavaScript user would write with the geotiff package alone: read the bands, then loop over the pixels.
// It is plain JavaScript, so that Node.js runs it with no compiler to start.
// Usage: node bench/geotiff-script.js stats SCENE OUTPUT.json
//        node bench/geotiff-script.js classify SCENE OUTPUT.tif MODEL.json
import { readFileSync, writeFileSync } from 'node:fs';
import { fromFile, writeArrayBuffer } from 'geotiff';

/** @typedef {{ code: number, prior: number, mean: number[], covariance: number[][] }} Signature */

/**
 * @param {ArrayLike<number>} band
 * @param {number} nodata
 */
function bandStatistics(band, nodata) {
  let count = 0;
  let sum = 0;
  let squares = 0;
  let min = Infinity;
  let max = -Infinity;
  for (let i = 0; i < band.length; i++) {
    const value = band[i];
    if (value === nodata) continue;
    count++;
    sum += value;
    squares += value * value;
    if (value < min) min = value;
    if (value > max) max = value;
  }
  const mean = sum / count;
  return { count, min, max, mean, stddev: Math.sqrt(squares / count - mean * mean) };
}

/**
 * The covariance's Cholesky factor, row after row, and the part of the score that no pixel changes.
 * @param {Signature} signature
 */
function prepare({ code, prior, mean, covariance }) {
  const size = mean.length;
  const factor = new Float64Array(size * size);
  let constant = -2 * Math.log(prior);
  for (let row = 0; row < size; row++) {
    for (let column = 0; column <= row; column++) {
      let rest = covariance[row][column];
      for (let k = 0; k < column; k++) rest -= factor[row * size + k] * factor[column * size + k];
      factor[row * size + column] = row === column ? Math.sqrt(rest) : rest / factor[column * size + column];
    }
    constant += 2 * Math.log(factor[row * size + row]);
  }
  return { code, mean: Float64Array.from(mean), factor, constant };
}

/**
 * Gaussian maximum likelihood. Nodata becomes 0.
 * @param {ArrayLike<number>[]} bands
 * @param {number} nodata
 * @param {Signature[]} signatures
 */
function classify(bands, nodata, signatures) {
  const classes = signatures.map(prepare);
  const size = bands.length;
  const pixel = new Float64Array(size);
  const whitened = new Float64Array(size);
  const map = new Uint8Array(bands[0].length);
  for (let i = 0; i < map.length; i++) {
    for (let band = 0; band < size; band++) pixel[band] = bands[band][i];
    if (pixel.includes(nodata)) continue;
    let best = Infinity;
    for (const { code, mean, factor, constant } of classes) {
      let score = constant;
      for (let row = 0; row < size; row++) {
        let rest = pixel[row] - mean[row];
        for (let k = 0; k < row; k++) rest -= factor[row * size + k] * whitened[k];
        whitened[row] = rest / factor[row * size + row];
        score += whitened[row] * whitened[row];
      }
      if (score < best) {
        best = score;
        map[i] = code;
      }
    }
  }
  return map;
}

const [job, scene, output, model] = process.argv.slice(2);
const tiff = await fromFile(scene);
const image = await tiff.getImage();
const bands = await image.readRasters();
const nodata = image.getGDALNoData() ?? Number.NaN;
if (job === 'stats') {
  writeFileSync(output, JSON.stringify(bands.map((band) => bandStatistics(band, nodata))));
} else {
  const map = classify(bands, nodata, JSON.parse(readFileSync(model, 'utf8')).classes);
  const [x, y] = image.getOrigin();
  const [across, down] = image.getResolution();
  const metadata = {
    width: image.getWidth(),
    height: image.getHeight(),
    ModelPixelScale: [across, -down, 0],
    ModelTiepoint: [0, 0, 0, x, y, 0],
    GTModelTypeGeoKey: 1,
    ProjectedCSTypeGeoKey: image.getGeoKeys().ProjectedCSTypeGeoKey,
  };
  writeFileSync(output, Buffer.from(writeArrayBuffer(map, metadata)));
}
await tiff.close();
