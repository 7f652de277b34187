// RBF machines on a GPU. A thread works out its pixel's likeness to a group of vectors, and adds it to each machine
// that uses the group. Groups are summed as integers, so the error does not grow with their number. A machine's vote
// counts only if its decision is farther from zero than its error, and the leader must win however the others fall.
import { clamp, range } from '../../src/math/integers.js';
import { sum } from '../../src/math/matrix.js';
import { GPU_BUFFER_BYTES, GPU_ROUNDOFF } from '../gpu/gpu.js';
import type { SearchForm } from '../gpu/search.js';
import { FARTHEST_ON_GPU, literal, SPARE, standardForm } from '../scaled/gpu.js';
import { standardPoint } from '../scaled/scaling.js';
import { IN_DOUBT, verdictOf } from '../verdict.js';
import { radialWork } from './cost.js';
import type { RadialMachines } from './reference.js';

const QUADS = range(4);
const GROUP_VECTORS = 4 * QUADS.length;
/** A machine's coefficients and intercept are scaled so that their sizes add up to this. */
const WHOLE_SIZE = 2 ** 30;
/** Beyond this squared distance, a whole machine's terms add up to far less than one step. */
const LARGEST_EXPONENT = 60;
/** Of a term: exp, its coefficient, their product, and the sum of its group. */
const TERM_ROUNDINGS = 3 + 2 + GROUP_VECTORS;

/** For each vector, its scaled coefficient in each machine that uses it. */
function usesOf({ vectors, machines }: RadialMachines, scales: readonly number[]): Map<number, number>[] {
  const uses = vectors.map(() => new Map<number, number>());
  for (const [machine, { support, coefficients }] of machines.entries()) {
    for (const [term, vector] of support.entries())
      uses[vector].set(machine, (uses[vector].get(machine) ?? 0) + coefficients[term] * scales[machine]);
  }
  return uses;
}

/** The vectors' indices, class by class, since those of one class serve the same few machines. */
function inClassOrder({ vectors, machines, classes = [] }: RadialMachines): number[] {
  const pairs = range(classes.length).flatMap((i) => range(classes.length - i - 1).map((gap) => [i, i + 1 + gap]));
  const owners = vectors.map(() => 0);
  for (const [machine, { support, coefficients }] of machines.entries())
    for (const [term, vector] of support.entries()) owners[vector] = pairs[machine][coefficients[term] > 0 ? 0 : 1];
  return range(vectors.length).sort((a, b) => owners[a] - owners[b]);
}

/** Each group is its vectors, band by band, and then their coefficients in each machine that `users` lists for it. */
function packGroups(svm: RadialMachines, scales: readonly number[]): { groups: Float32Array; users: Uint32Array } {
  const uses = usesOf(svm, scales);
  const reach = 2 * FARTHEST_ON_GPU;
  // A vector that is cut to this reach is still too far from any pixel to count.
  const points = svm.vectors.map((vector) =>
    standardPoint(vector, svm).map((value) => clamp(value * Math.sqrt(svm.gamma), -reach, reach)),
  );
  const order = inClassOrder(svm);
  const groups: number[] = [];
  const users: number[] = [];
  for (let first = 0; first < points.length; first += GROUP_VECTORS) {
    // The last group is filled up with vectors that no machine uses.
    const members = range(GROUP_VECTORS).map((place) => order[first + place] ?? -1);
    const machines = [...new Set(members.flatMap((vector) => [...(uses[vector]?.keys() ?? [])]))];
    for (const band of svm.means.keys()) groups.push(...members.map((vector) => points[vector]?.[band] ?? 0));
    for (const machine of machines) groups.push(...members.map((vector) => uses[vector]?.get(machine) ?? 0));
    users.push(machines.length, ...machines);
  }
  return { groups: Float32Array.from(groups), users: Uint32Array.from(users) };
}

function decisionSource({ means, vectors, machines }: RadialMachines): string {
  const eachQuad = (statement: (quad: number) => string, between = '\n'): string => QUADS.map(statement).join(between);
  return `
var<private> point: array<f32, ${means.length}>;
var<private> decisions: array<i32, ${Math.max(1, machines.length)}>;
var<private> errors: array<f32, ${Math.max(1, machines.length)}>;

fn sumDecisions(size: f32, pointError: f32) {
  // A term's relative error is at most fixed + growing * its squared distance.
  let drift = pointError + ${literal(GPU_ROUNDOFF)} * size;
  let fixed = drift + drift * drift + ${literal(TERM_ROUNDINGS * GPU_ROUNDOFF)};
  let growing = drift + ${literal((means.length + 8) * GPU_ROUNDOFF)};
  for (var machine = 0u; machine < ${machines.length}u; machine++) {
    decisions[machine] = intercepts[machine];
    errors[machine] = 1.0;
  }
  var at = 0u;
  var usersAt = 0u;
  for (var first = 0u; first < ${vectors.length}u; first += ${GROUP_VECTORS}u) {
    ${eachQuad((quad) => `var squares${quad} = vec4f();`)}
    for (var band = 0u; band < ${means.length}u; band++) {
      let value = point[band];
      ${eachQuad((quad) => `let gap${quad} = groups[at + ${quad}u] - value; squares${quad} += gap${quad} * gap${quad};`)}
      at += ${QUADS.length}u;
    }
    ${eachQuad((quad) => `squares${quad} = min(squares${quad}, vec4f(${LARGEST_EXPONENT}.0));`)}
    ${eachQuad((quad) => `let like${quad} = exp(-squares${quad});`)}
    ${eachQuad((quad) => `let off${quad} = like${quad} * (fixed + growing * squares${quad});`)}
    let lastUser = usersAt + users[usersAt];
    for (usersAt++; usersAt <= lastUser; usersAt++) {
      let machine = users[usersAt];
      ${eachQuad((quad) => `let weights${quad} = groups[at + ${quad}u];`)}
      decisions[machine] += i32(${eachQuad((quad) => `dot(weights${quad}, like${quad})`, ' + ')});
      // The 1 is for the fraction that is dropped.
      errors[machine] += 1.0 + ${eachQuad((quad) => `dot(abs(weights${quad}), off${quad})`, ' + ')};
      at += ${QUADS.length}u;
    }
  }
}`;
}

function voteSource(classCount: number): string {
  return `
fn decide(size: f32, pointError: f32) -> u32 {
  sumDecisions(size, pointError);
  var sure: array<u32, ${classCount}>;
  var possible: array<u32, ${classCount}>;
  var machine = 0u;
  var leader = 0u;
  for (var i = 0u; i < ${classCount}u; i++) {
    for (var j = i + 1u; j < ${classCount}u; j++) {
      let decision = f32(decisions[machine]);
      let error = ${literal(SPARE)} * errors[machine];
      sure[i] += u32(decision > error);
      sure[j] += u32(decision < -error);
      possible[i] += u32(decision >= -error);
      possible[j] += u32(decision <= error);
      machine++;
    }
    if (sure[i] > sure[leader]) { leader = i; }
  }
  for (var k = 0u; k < ${classCount}u; k++) {
    // Equal votes go to the earlier class.
    if (k != leader && possible[k] + u32(k < leader) > sure[leader]) { return ${IN_DOUBT}u; }
  }
  return verdicts[leader];
}`;
}

/** Undefined if float32 cannot hold the model's numbers. */
export function radialForm(svm: RadialMachines): SearchForm | undefined {
  const { classes = [], machines, intercepts } = svm;
  const sizes = machines.map(
    ({ coefficients }, index) => Math.abs(intercepts[index]) + sum(coefficients.map(Math.abs)),
  );
  const scales = sizes.map((size) => WHOLE_SIZE / (size || 1));
  if (!scales.every((scale) => scale > 0 && scale < Infinity)) return undefined;
  const { groups, users } = packGroups(svm, scales);
  if (groups.byteLength > GPU_BUFFER_BYTES) return undefined;
  return standardForm(svm, {
    shader: {
      wgsl: decisionSource(svm) + voteSource(classes.length),
      constants: {
        groups: ['vec4f', groups],
        users: ['u32', users],
        intercepts: ['i32', Int32Array.from(intercepts, (value, index) => Math.round(value * scales[index]))],
        verdicts: ['u32', Uint32Array.from(classes, (index) => verdictOf(index))],
      },
    },
    // Vectors that serve the machines of several classes take more than usual.
    work: Math.max(radialWork(svm), 2 * groups.length),
    factor: Math.sqrt(svm.gamma),
    point: 'point',
  });
}
