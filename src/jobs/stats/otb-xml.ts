// The statistics file of Orfeo ToolBox's ComputeImagesStatistics, which its classifiers take as -imstat.

import { InputError, type Notify } from '../../base/errors.js';
import { counted, listed } from '../../base/wording.js';
import { checkOutputs, writingOutputs } from '../../formats/output-file.js';
import { sum } from '../../math/matrix.js';
import type { BandStats, StatsResult } from './result.js';

/** In the order of the file. */
const FIGURES = ['mean', 'min', 'max', 'stddev'] as const;

type Figures = Record<(typeof FIGURES)[number], number>;

/** Refuses an output that cannot be written, before any pixel is read. */
export function checkOtbXml(
  otbXml: string | undefined,
  read: readonly string[],
  overwrite?: boolean,
  notify?: Notify,
): void {
  if (otbXml === undefined) return;
  if (typeof otbXml !== 'string') throw new InputError('bad-option', 'In the options, otbXml should be a path.');
  const inputs = read.flatMap((path) => [path, `${path}.aux.xml`]);
  checkOutputs([otbXml], inputs, overwrite, 'XML', notify);
}

/** As in Orfeo, the variance is that within the scenes: it leaves out the differences between their means. */
function pool(bands: readonly BandStats[]): Figures | undefined {
  const parts = bands.filter((band): band is BandStats & Figures => band.count > 0);
  if (parts.length === 0) return undefined;
  const count = sum(parts.map((part) => part.count));
  const squares = sum(parts.map((part) => part.count * part.stddev ** 2));
  return {
    mean: sum(parts.map((part) => part.count * part.mean)) / count,
    min: parts.reduce((least, { min }) => Math.min(least, min), Infinity),
    max: parts.reduce((most, { max }) => Math.max(most, max), -Infinity),
    stddev: Math.sqrt(squares / Math.max(1, count - parts.length)),
  };
}

/** Writes each band's figures, pooled over the scenes. */
export async function writeOtbXml(scenes: readonly StatsResult[], path: string): Promise<void> {
  const [first] = scenes;
  const odd = scenes.find(({ bands }) => bands.length !== first.bands.length);
  if (odd) {
    throw new InputError(
      'band-count',
      `Cannot pool ${path}: ${odd.path} has ${counted(odd.bands.length, 'band')}, but ${first.path} has ${first.bands.length}. ` +
        'Give scenes with the same bands, or pass --stack if the files are the bands of one.',
    );
  }
  const pooled = first.bands.map(({ name }, band) => {
    const figures = pool(scenes.map(({ bands }) => bands[band]));
    if (figures) return figures;
    const paths = listed(
      scenes.map((scene) => scene.path),
      3,
    );
    throw new InputError(
      'all-nodata',
      `Cannot write ${path}: band ${name} has no valid pixel in ${paths}. Leave it out with --bands.`,
    );
  });
  const blocks = FIGURES.flatMap((figure) => [
    `    <Statistic name="${figure}">`,
    ...pooled.map((figures) => `        <StatisticVector value="${figures[figure]}" />`),
    '    </Statistic>',
  ]);
  const lines = ['<?xml version="1.0" ?>', '<FeatureStatistics>', ...blocks, '</FeatureStatistics>', ''];
  await writingOutputs((create) => create(path).write(lines.join('\n')));
}
