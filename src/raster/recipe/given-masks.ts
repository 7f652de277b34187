// The masks that a user names with --mask.

import { basename } from 'node:path';
import { bytesPerSample, isFloat } from '../../../kernels/samples.js';
import { InputError, type Notify, warning } from '../../base/errors.js';
import { listed } from '../../base/wording.js';
import type { NamedGrid } from '../alignment.js';
import { bandsOf } from '../bands.js';
import { isLeftOut } from '../mask-rule.js';
import { flagsForQualityBand } from '../quality-bands.js';
import type { Mask, Raster } from '../scene.js';
import { maskBy } from '../steps.js';
import type { ParsedMask } from './options.js';
import { overlay } from './overlay.js';
import { probeValues } from './probe.js';

async function warnIfQualityBand(file: Raster, notify: Notify): Promise<void> {
  const kept = [...(await probeValues(bandsOf(file)[0])).keys()].filter((value) => value !== 0);
  const flags = flagsForQualityBand(basename(file.path));
  const isYesOrNo = kept.length <= 1 && (!flags || kept[0] === 1 || kept[0] === 255);
  if (isYesOrNo) return;
  const values = listed(
    kept.sort((a, b) => a - b),
    8,
  );
  const found =
    kept.length > 0 ? `looks like a quality band, with the values ${values}` : 'is named like a quality band';
  const remedy = flags
    ? `For clouds, add ${flags} after it`
    : 'Say what to leave out with --mask-values or --mask-bits after it';
  notify(warning('quality-band', `The mask ${file.path} ${found}, but only its 0 and nodata are left out. ${remedy}.`));
}

function checkBits({ path, image: { dataType } }: Raster, bits: readonly number[] = []): void {
  const most = isFloat(dataType) ? Infinity : 8 * bytesPerSample(dataType) - 1;
  if (bits.some((bit) => bit > most))
    throw new InputError(
      'bad-option',
      `--mask-bits has ${Math.max(...bits)}, but ${path} is ${dataType}, with bits 0 to ${most}. For values, pass --mask-values.`,
    );
}

/** Without `notify`, no pixel is looked at. */
export async function givenMask(
  scene: NamedGrid,
  file: Raster,
  { leavesOut }: ParsedMask,
  notify?: Notify,
): Promise<Mask> {
  const { channel, coversAll } = await overlay(scene, file, notify ?? (() => {}));
  if (!coversAll)
    notify?.(warning('mask-partial', `${file.path} covers only part of the scene. Pixels outside it are left out.`));
  if (!leavesOut) {
    if (notify) await warnIfQualityBand(file, notify);
    return channel;
  }
  checkBits(file, leavesOut.bits);
  if (channel.nodata === 0 && !isLeftOut(0, leavesOut))
    notify?.(
      warning(
        'mask-nodata',
        `${file.path} declares 0 as nodata, so its 0 is left out too. If 0 means clear, give the file another nodata value.`,
      ),
    );
  return maskBy(channel, leavesOut);
}
