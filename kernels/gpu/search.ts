// A float32 search on a GPU: a thread for each pixel, which gives a verdict that it can prove, or else a doubt.
import type { Pixels, Plane } from '../samples.js';
import { IN_DOUBT, markNodata } from '../verdict.js';
import { batchesOf, mostBatchPixels } from './batches.js';
import type { Dispatch, Gpu, Shader } from './gpu.js';

/** Fills `verdicts`, leaving in doubt what float32 cannot prove. A GPU may say more in the high halves of `answers`. */
export type Search = (pixels: Pixels, verdicts: Uint16Array, answers?: Uint32Array) => void | Promise<void>;

export interface SearchForm {
  /** Its WGSL defines `fn verdictAt(pixel: u32) -> u32`. */
  shader: Shader;
  /** For a pixel, in multiply-adds. */
  work: number;
  feed(bands: readonly Plane[], start: number, end: number): Pick<Dispatch, 'planes' | 'parameter'>;
}

/** Without a form, as for a model whose numbers float32 cannot hold, every pixel is left in doubt. */
export function searchOn(gpu: Gpu, form: SearchForm | undefined, classCount: number): Search {
  if (!form) return (pixels, verdicts) => markNodata(verdicts.fill(IN_DOUBT, 0, pixels.count), pixels, classCount);
  const { shader, work, feed } = form;
  const wgsl = `${shader.wgsl}\nfn work(pixel: u32) { answer.results[pixel] = verdictAt(pixel); }`;
  const kernel = gpu.compile({ ...shader, wgsl });
  return async (pixels, verdicts, answers) => {
    const mostPixels = mostBatchPixels(gpu, { work, words: pixels.bands.length });
    for (const { start, end } of batchesOf(pixels, mostPixels)) {
      const dispatch = { ...feed(pixels.bands, start, end), threadCount: end - start, resultWords: end - start };
      await kernel(dispatch, (results) => {
        verdicts.set(results, start);
        answers?.set(results, start);
      });
    }
    markNodata(verdicts, pixels, classCount);
  };
}
