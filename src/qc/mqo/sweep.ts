// The objective over a grid of alpha and beta.
import { InputError, type Notify } from '../../base/errors.js';
import { formatCount } from '../../base/wording.js';
import { range } from '../../math/integers.js';
import { OutputFolder, REPORT_NAME } from '../output-folder.js';
import type { SiteType } from './default-parameters.js';
import { agreementOf, completePairs, rmsuOf, rootMeanSquare, stringency, uncertaintyAt } from './indicators.js';
import { checkMqoOptions, type RunOptions } from './options.js';
import { csvOf } from './outputs.js';
import { checkParameter } from './parameters.js';
import { sweepChart } from './plots/sweep-chart.js';
import { sweepReport } from './report.js';
import { type Run, startRun } from './run.js';
import type { MqoSweep } from './sweep-result.js';
import { parametersFor, typesOf, verdictOf, warnIfFew } from './tables.js';

const MOST_POINTS = 20_000;
const USUAL_ALPHAS = range(11).map((step) => step / 10);
const USUAL_BETAS = range(16).map((step) => (step + 1) / 4);

export interface MqoSweepOptions extends Omit<RunOptions, 'curve'> {
  /** By default 0 to 1 in tenths. */
  alpha?: readonly number[];
  /** By default 0.25 to 4 in quarters. */
  beta?: readonly number[];
  /** The type of site whose parameters vary: both by default. The other type keeps its own. */
  vary?: SiteType | 'both';
}

function axisOf(name: 'a' | 'b', values: readonly number[]): number[] {
  if (values.length === 0) checkParameter(name, undefined);
  for (const value of values) checkParameter(name, value);
  return [...new Set(values)].sort((a, b) => a - b);
}

/** For each site, its MQI at any alpha and beta, in constant time. */
function mqiFunctions(
  { sites, inputs }: Run,
  varies: (type: SiteType) => boolean,
): ((a: number, b: number) => number)[] {
  return sites.map((site) => {
    const pairs = completePairs(site);
    const own = parametersFor(inputs, site.type);
    const { rmse } = agreementOf(pairs, 'short');
    if (!varies(site.type)) {
      const mqi = rmse / (stringency(own) * rmsuOf(pairs.obs, own));
      return () => mqi;
    }
    // The squared uncertainty is linear in the squared observation, so the RMSU is the uncertainty at their RMS.
    const typical = rootMeanSquare(pairs.obs);
    return (a, b) => rmse / (stringency({ ...own, b }) * uncertaintyAt(typical, { ...own, a }));
  });
}

export async function sweepMqo(options: MqoSweepOptions): Promise<MqoSweep> {
  checkMqoOptions(options, ['data', 'pollutant']);
  const { output, vary = 'both' } = options;
  const [alphas, betas] = [axisOf('a', options.alpha ?? USUAL_ALPHAS), axisOf('b', options.beta ?? USUAL_BETAS)];
  if (alphas.length * betas.length > MOST_POINTS) {
    const problem = `The sweep has ${formatCount(alphas.length * betas.length)} points, and the limit is ${formatCount(MOST_POINTS)}`;
    throw new InputError('too-large', `${problem}. Take longer steps.`);
  }
  const varies = (type: SiteType): boolean => vary === 'both' || vary === type;
  const folder = output === undefined ? undefined : new OutputFolder({ ...options, output });
  const notify: Notify = folder?.notify ?? ((notice) => options.onNotice?.(notice));
  // What is swept needs no default.
  const swept = (type: SiteType): object => (varies(type) ? { a: alphas[0], b: betas[0] } : {});
  const paramsFixed = { ...options.paramsFixed, ...swept('fixed') };
  const paramsIndicative = { ...options.paramsIndicative, ...swept('indicative') };
  const names = ['sweep.csv', 'sweep.png', REPORT_NAME];
  const run = await startRun({ ...options, curve: 'alpha', paramsFixed, paramsIndicative }, notify, folder, names);
  const types = typesOf(run.sites);
  if (!types.some(varies))
    throw new InputError('bad-option', `--vary is ${vary}, and no site is of that type. Leave it out.`);
  warnIfFew(run.sites.length, notify);

  const mqis = mqiFunctions(run, varies);
  const points = alphas.flatMap((alpha) =>
    betas.map((beta) => ({ alpha, beta, ...verdictOf(mqis.map((mqi) => mqi(alpha, beta))) })),
  );
  const heldFor = (type: SiteType): object => {
    const own = parametersFor(run.inputs, type);
    return varies(type) ? { rv: own.rv, u_rv: own.u_rv } : own;
  };
  const result = { points, term: run.term, held: Object.fromEntries(types.map((type) => [type, heldFor(type)])) };
  if (!folder) return { ...result, outputs: [] };

  const chart = sweepChart(result, options.pollutant);
  const files = {
    'sweep.csv': csvOf(points),
    'sweep.png': await (await import('../../report/chart-png.js')).chartPng(chart.spec),
    [REPORT_NAME]: await folder.page(sweepReport(points, chart, run, options), ['sweep.csv']),
  };
  return { ...result, outputs: await folder.write(files) };
}
