// The shader of the float32 search, on the same plan as the SIMD form. gpu.js compiles the loop over the classes with
// their first rows. The rest are in WGSL, as they need vectors and an array for each thread.
import { joined } from '../../src/math/columns.js';
import { range, roundUp } from '../../src/math/integers.js';
import { BLOCK_ROWS, multiplyBlock, packBlocks, type Row } from '../gpu/blocks.js';
import type { Gpu, Script, Shader } from '../gpu/gpu.js';
import { IN_DOUBT, REJECTED } from '../verdict.js';
import { RIVAL_SHIFT } from './duels.js';
import { type Float32Plan, HUGE, SCORE_LIMIT, SLOT } from './plan.js';
import { rowOffset } from './rows.js';

/** Whole blocks. */
const UNROLLED_ROWS = 16;
const PRUNE_AFTER_ROWS = [2, 5, 9, 13];

function unrolledRowCount({ bandCount }: Float32Plan): number {
  return Math.min(bandCount, UNROLLED_ROWS);
}

/** The slots and the unrolled rows. */
function headLength(plan: Float32Plan): number {
  return SLOT.rows + rowOffset(unrolledRowCount(plan));
}

function searchScript(plan: Float32Plan): Script {
  const rows = range(unrolledRowCount(plan));
  const slot = (at: number): string => `head(index, ${at})`;
  const prune = 'if (sum > upper) { continue; }';
  const addRow = (row: number): string => {
    const at = SLOT.rows + rowOffset(row);
    const terms = range(row + 1).map((feature) => `total += ${slot(at + 1 + feature)} * y${feature};`);
    return `total = ${slot(at)}; ${terms.join(' ')} sum += total * total; ${PRUNE_AFTER_ROWS.includes(row + 1) ? prune : ''}`;
  };
  const statements = `
    ${rows.map((row) => `const y${row} = feature(${row});`).join(' ')}
    let lower = ${HUGE};
    let upper = ${HUGE};
    let runnerUp = ${HUGE};
    let third = ${HUGE};
    let leader = 0.0;
    let rival = 0.0;
    let verdict = 0;
    let total = 0;
    for (let index = 0; index < ${plan.classCount}; index++) {
      let sum = ${slot(SLOT.start)};
      ${rows.map(addRow).join('\n')}
      ${plan.bandCount > UNROLLED_ROWS ? `sum = addLaterRows(index, sum, upper); ${prune}` : ''}
      third = Math.min(third, Math.max(runnerUp, sum));
      if (sum < runnerUp) {
        rival = ${slot(SLOT.verdict)};
      }
      runnerUp = Math.min(runnerUp, Math.max(lower, sum));
      if (sum < lower) {
        rival = leader;
        leader = ${slot(SLOT.verdict)};
        lower = sum;
        upper = sum * ${slot(SLOT.slope)} + ${slot(SLOT.intercept)};
        verdict = leader;
        if (sum > ${slot(SLOT.rejectAbove)}) {
          verdict += ${REJECTED};
        } else if (upper >= ${slot(SLOT.keepBelow)}) {
          verdict += ${IN_DOUBT};
        }
      }
    }
    if (upper >= Math.min(runnerUp, ${SCORE_LIMIT.toExponential()})) {
      verdict = leader + ${IN_DOUBT};
    }
    if (upper < Math.min(third, ${SCORE_LIMIT.toExponential()})) {
      total = nameRival(rival);
    }
    return verdict;`;
  const calls: Script['calls'] = {
    feature: ['Integer'],
    head: ['Integer', 'Integer'],
    nameRival: ['Number'],
    addLaterRows: ['Integer', 'Number', 'Number'],
  };
  return { name: 'search', statements, calls };
}

function laterBlocksOf(record: Float32Array, bandCount: number): Float64Array {
  const rows = range(bandCount).map((row): Row => {
    const at = SLOT.rows + rowOffset(row);
    return { start: record[at], weights: record.subarray(at + 1, at + 2 + row) };
  });
  return packBlocks(rows.slice(UNROLLED_ROWS), (firstRow) => UNROLLED_ROWS + firstRow + BLOCK_ROWS);
}

/** WGSL for `search()`, which gives the verdict and any duel. The staged bands lie in `features`, after room for the axes. */
export function searchShader(plan: Float32Plan, gpu: Gpu): Required<Shader> {
  const { bandCount, classCount, recordLength, coefficients } = plan;
  const axisCount = plan.space.axes.length;
  const records = range(classCount).map((index) => coefficients.subarray(index * recordLength));
  const heads = records.map((record) => record.subarray(0, headLength(plan)));
  const blocks = records.map((record) => laterBlocksOf(record, bandCount));
  const sumAxis = (axis: number): string =>
    range(bandCount)
      .map((band) => `axes[${axis * bandCount + band}] * features[${axisCount + band}]`)
      .join(' + ');
  const wgsl = `
var<private> features: array<f32, ${roundUp(axisCount + bandCount, BLOCK_ROWS)}>;

var<private> contest = 0u;

fn fn_nameRival(rival: f32) -> f32 {
  contest = (u32(rival) | ${IN_DOUBT}u) << ${RIVAL_SHIFT}u;
  return rival;
}
fn fn_feature(index: i32) -> f32 { return features[index]; }
fn fn_head(index: i32, at: i32) -> f32 { return heads[index * ${headLength(plan)} + at]; }

fn fn_addLaterRows(index: i32, start: f32, upper: f32) -> f32 {
  var sum = start;
  var at = u32(index) * ${blocks[0].length / 4}u;
  for (var row = ${UNROLLED_ROWS}u; row < ${bandCount}u && sum <= upper; row += ${BLOCK_ROWS}u) {
    ${multiplyBlock('blocks', 'features', `row + ${BLOCK_ROWS}u`)}
    sum += dot(low, low) + dot(high, high);
  }
  return sum;
}

${gpu.translate(searchScript(plan))}

fn search() -> u32 {
  ${range(axisCount)
    .map((axis) => `features[${axis}] = ${sumAxis(axis)};`)
    .join('\n')}
  let verdict = u32(fn_search());
  return verdict | contest;
}`;
  return {
    wgsl,
    constants: {
      heads: ['f32', joined(Float32Array, heads)],
      blocks: ['vec4f', joined(Float32Array, blocks)],
      ...(axisCount > 0 && { axes: ['f32', coefficients.subarray(classCount * recordLength)] }),
    },
  };
}
