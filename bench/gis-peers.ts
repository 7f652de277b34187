// GRASS and Orfeo ToolBox, each set up and trained beforehand so that only its classifier is timed.
import { execFileSync } from 'node:child_process';
import { existsSync, writeFileSync } from 'node:fs';
import { range } from '../src/math/integers.js';
import { type Contender, run } from './measure.js';
import { at, BAND_COUNT, deflatedScene, made, ON_TWO_CORES } from './scenes.js';

export function grassPeer(): Contender {
  const home = execFileSync('grass', ['--config', 'path'], { encoding: 'utf8' }).trim();
  writeFileSync(at('gisrc'), `GISDBASE: ${at('')}\nLOCATION_NAME: grass\nMAPSET: PERMANENT\n`);
  // Without its launcher, which would add Python's start-up.
  const env = {
    ...process.env,
    GISBASE: home,
    GISRC: at('gisrc'),
    LD_LIBRARY_PATH: `${home}/lib`,
    PATH: `${home}/bin:${process.env.PATH}`,
  };
  const group = ['group=scene', 'subgroup=scene'];
  if (!existsSync(at('grass'))) run(['grass', '-e', '-c', deflatedScene(), at('grass')]);
  made('grass.done', (path) => {
    run(['r.in.gdal', '--overwrite', `input=${deflatedScene()}`, 'output=band'], env);
    run(['r.in.gdal', '--overwrite', `input=${at('training.tif')}`, 'output=labels'], env);
    run(['r.null', 'map=labels', 'setnull=0'], env);
    run(['i.group', ...group, `input=${range(BAND_COUNT).map((band) => `band.${band + 1}`)}`], env);
    run(['i.gensig', '--overwrite', 'trainingmap=labels', ...group, 'signaturefile=scene'], env);
    writeFileSync(path, '');
  });
  const command = [
    ...ON_TWO_CORES,
    'i.maxlik',
    '--overwrite',
    '--quiet',
    ...group,
    'signaturefile=scene',
    'output=classes',
  ];
  return { name: 'GRASS i.maxlik', command, env };
}

export function orfeoPeer(): Contender {
  const model = made('bayes.txt', (path) => {
    const everySample = ['-sample.mt', '-1', '-sample.mv', '-1', '-sample.bm', '0', '-sample.vtr', '0'];
    const inputs = ['-io.il', deflatedScene(), '-io.vd', at('training.geojson'), '-sample.vfn', 'code'];
    run(['otbcli_TrainImagesClassifier', ...inputs, ...everySample, '-classifier', 'bayes', '-io.out', path]);
  });
  const files = ['-in', deflatedScene(), '-model', model, '-out', at('orfeo.tif')];
  return { name: 'Orfeo bayes', command: [...ON_TWO_CORES, 'otbcli_ImageClassifier', ...files, '-ram', '1024'] };
}
