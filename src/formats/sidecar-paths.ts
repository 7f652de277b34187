import { basename, dirname, join, parse } from 'node:path';
import { isUrl } from '../base/url.js';

type SidecarKind = 'aux' | 'erdas' | 'world' | 'tab' | 'prj' | 'rpc' | 'dimap' | 'mask' | 'header';

/** An image of Pleiades or SPOT, or a tile of one. */
const DIMAP_IMAGE = /^IMG_(.+?)(_R\d+C\d+)?$/;

export function withoutExtension(path: string): string {
  return path.slice(0, path.length - parse(path).ext.length);
}

export function inBothCases(bases: readonly string[], extensions: readonly string[]): string[] {
  return bases.flatMap((base) => extensions.flatMap((extension) => [base + extension, base + extension.toUpperCase()]));
}

/** The paths at which each kind of sidecar is looked for, in order. None is beside a URL. */
export function sidecarCandidates(path: string): Record<SidecarKind, string[]> {
  if (isUrl(path)) return { aux: [], erdas: [], world: [], tab: [], prj: [], rpc: [], dimap: [], mask: [], header: [] };
  const stem = withoutExtension(path);
  const extension = path.slice(stem.length).toLowerCase();
  const worldExtensions =
    extension.length > 2 ? [`.${extension[1]}${extension.at(-1)}w`, `${extension}w`, '.wld'] : ['.wld'];
  const product = DIMAP_IMAGE.exec(basename(stem))?.[1];
  return {
    aux: [`${path}.aux.xml`],
    erdas: inBothCases([stem, path], ['.aux']),
    world: inBothCases([stem], worldExtensions),
    tab: inBothCases([stem], ['.tab']),
    prj: inBothCases([stem], ['.prj']),
    rpc: [...inBothCases([stem], ['.rpb', '_rpc.txt', '.rpc']), `${stem}_RPC.txt`],
    dimap: product ? [join(dirname(path), `RPC_${product}.XML`)] : [],
    // GDAL names a mask scene.tif.msk, and pyeo scene.msk.
    mask: inBothCases([path, stem], ['.msk']).filter((candidate) => candidate !== path),
    header: inBothCases([path, stem], ['.hdr']),
  };
}
